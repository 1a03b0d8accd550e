// Package check resolves names and types, and rewrites what only Direct3D
// accepts into GLSL of the same meaning.
//
// It works on one top-level declaration at a time, and remembers each result
// with the global names that it looked up. Where the same tokens come again and
// those names still mean the same, the result is reused. So a header is checked
// once, not once per variant.
package check

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// Dialect is the language whose meaning the source has, where the two differ.
type Dialect uint8

const (
	// GLSL is for the GL targets: matrices are built and indexed by column.
	GLSL Dialect = iota
	// HLSL is for the others: matrices go by row, and * and == work on each
	// component. A matrix is held transposed, so that m[i] stays m[i].
	HLSL
)

// Checker keeps results from one shader to the next. It serves one goroutine.
type Checker struct {
	set     *token.Set
	dialect Dialect
	parser  *syntax.Parser
	names   []name // by symbol
	bound   []token.Sym
	memo    map[memoKey][]*result
	size    int // results in memo
	serial  int // of the declaration being checked
	pass    int // of the shader being checked
	helpers map[string]*Object
	last    Shader // whose lists the next one reuses
	// temporary says that the declaration being checked will not be remembered.
	temporary bool
	variables []syntax.Variable // of the temporary declaration

	res    *result
	object *Object // collects uses and needs
	fn     *function
	locals []local
	scope  int // index in locals where the innermost scope starts
	system bool
}

// name holds what a symbol means.
type name struct {
	global   *Object
	universe *Object
	local    int // 1 + index in locals, or 0
	read     int // serial of the last declaration that read global
	resolved bool
	reserved reservation
	text     string
	literal  *syntax.Expr
}

type local struct {
	sym      token.Sym
	v        *syntax.Variable
	typ      *types.Type // for a local struct or typedef
	shadowed int
}

type binding struct {
	sym    token.Sym
	object *Object
}

type memoKey struct {
	first token.Token
	n     int
}

// result is one checked declaration.
type result struct {
	tokens    []token.Token
	reads     []binding
	binds     []binding
	reports   []token.Report
	fatal     bool // a syntax error, after which later declarations are not worth checking
	groupSize []int
	inferred  []Inferred
	io        *Interface
}

// maxMemo bounds memory on matrices with very many distinct programs.
const maxMemo = 20_000

// New returns a checker for the tokens of a set.
func New(set *token.Set, dialect Dialect) *Checker {
	c := &Checker{set: set, dialect: dialect, parser: syntax.NewParser(set), memo: map[memoKey][]*result{}, helpers: map[string]*Object{}}
	c.parser.IsType = func(sym token.Sym) bool { return c.typeNamed(sym) != nil }
	return c
}

// Source is a preprocessed shader.
type Source struct {
	Kind container.Kind
	// Start is where to report what is missing altogether.
	Start                     token.Pos
	Varyings, Interface, Code []token.Token
}

// Shader is a checked shader. It is valid until the next Check.
type Shader struct {
	Kind    container.Kind
	Dialect Dialect
	Interface
	// Globals holds the types and variables that main can reach, in the order of their declarations.
	Globals []*Object
	// Functions holds the functions that main can reach, each after those it calls. The last is main.
	Functions []*Object
	Needs     []Need
	GroupSize []int
	Inferred  []Inferred
}

// Check checks a shader. The Shader is incomplete if there are errors.
func (c *Checker) Check(src Source) (*Shader, []token.Report) {
	for _, sym := range c.bound {
		c.names[sym].global = nil
	}
	c.bound = c.bound[:0]
	if c.size > maxMemo {
		c.memo, c.size = map[memoKey][]*result{}, 0
	}
	c.pass++
	c.variables = c.variables[:0]
	shader := &Shader{Kind: src.Kind, Dialect: c.dialect}
	var reports []token.Report
	order := 0
	apply := func(res *result) bool {
		for _, b := range res.binds {
			c.names[b.sym].global, c.bound = b.object, append(c.bound, b.sym)
			order++
			b.object.order = order
		}
		reports = append(reports, res.reports...)
		shader.Inferred = append(shader.Inferred, res.inferred...)
		if res.groupSize != nil {
			shader.GroupSize = res.groupSize
		}
		return !res.fatal
	}

	key := slices.Concat([]token.Token{{Sym: token.Sym(src.Kind), Pos: src.Start}}, src.Varyings, src.Interface)
	res := c.memoized(key, func() { c.declareInterface(src) })
	ok := apply(res)
	shader.Interface = *res.io
	for code := src.Code; len(code) > 0 && ok; {
		n, isMain := syntax.Split(code)
		tokens := code[:n]
		if code = code[n:]; isMain {
			// Hardly two variants have the same main, so remembering it would only cost.
			ok = apply(c.fresh(func() { c.topLevel(tokens, true) }))
		} else {
			ok = apply(c.memoized(tokens, func() { c.topLevel(tokens, false) }))
		}
	}
	if !token.Failed(reports) {
		reports = append(reports, c.reach(shader, src.Start)...)
	}
	return shader, reports
}

func (c *Checker) memoized(tokens []token.Token, check func()) *result {
	const maxCandidates = 16
	key := memoKey{tokens[0], len(tokens)}
	candidates := c.memo[key]
	changed := func(b binding) bool { return c.names[b.sym].global != b.object }
	for _, res := range candidates {
		if !slices.ContainsFunc(res.reads, changed) && slices.Equal(res.tokens, tokens) {
			return res
		}
	}
	res := c.fresh(check)
	res.tokens = slices.Clone(tokens)
	c.memo[key] = append(candidates[max(0, len(candidates)-maxCandidates):], res)
	c.size++
	return res
}

func (c *Checker) fresh(check func()) *result {
	c.serial++
	c.res, c.object, c.fn, c.system = &result{}, &Object{}, nil, false
	check()
	return c.res
}

func (c *Checker) topLevel(tokens []token.Token, temporary bool) {
	c.system, c.temporary = tokens[0].Flags&token.System != 0, temporary
	defer func() { c.temporary = false }()
	d, reports := c.parser.Parse(tokens, temporary)
	switch {
	case len(reports) > 0:
		c.res.reports, c.res.fatal = reports, true
	case d == nil:
	case d.Function:
		c.function(d)
	default:
		c.globals(d)
	}
}

func (c *Checker) name(sym token.Sym) *name {
	if grow := int(sym) + 1 - len(c.names); grow > 0 {
		c.names = append(c.names, make([]name, grow+256)...)
	}
	n := &c.names[sym]
	if !n.resolved {
		n.resolved, n.text = true, c.set.Text(sym)
		n.universe, n.reserved = universe(n.text, c.dialect), reservationOf(n.text)
	}
	return n
}

func (c *Checker) text(sym token.Sym) string { return c.name(sym).text }

// global returns what the shader has declared under a name, and records that the result depends on it.
func (c *Checker) global(sym token.Sym) *Object {
	n := c.name(sym)
	if n.read != c.serial && !c.temporary {
		n.read = c.serial
		c.res.reads = append(c.res.reads, binding{sym, n.global})
	}
	return n.global
}

// lookup returns the global or built-in meaning of a name.
func (c *Checker) lookup(sym token.Sym) *Object {
	if o := c.global(sym); o != nil {
		return o
	}
	return c.names[sym].universe
}

func (c *Checker) bindGlobal(name token.Token, o *Object) {
	if old := c.global(name.Sym); old != nil && (old.Class != Function || o.Class != Function) {
		path, line := c.set.Line(old.Pos)
		c.errorf(name.Pos, "%s is already declared, at %s:%d", c.text(name.Sym), path, line)
	}
	o.Pos = name.Pos
	c.names[name.Sym].global, c.bound = o, append(c.bound, name.Sym)
	c.res.binds = append(c.res.binds, binding{name.Sym, o})
}

// typeNamed returns the type that a name stands for, or nil.
func (c *Checker) typeNamed(sym token.Sym) *types.Type {
	if i := c.name(sym).local; i > 0 {
		return c.locals[i-1].typ
	}
	o := c.lookup(sym)
	if o == nil || o.Class != TypeName {
		return nil
	}
	c.use(o)
	return o.Type
}

func (c *Checker) use(o *Object) {
	if !slices.Contains(c.object.uses, o) {
		c.object.uses = append(c.object.uses, o)
	}
}

func (c *Checker) openScope() (outer int) {
	outer, c.scope = c.scope, len(c.locals)
	return outer
}

func (c *Checker) closeScope(outer int) {
	for _, l := range slices.Backward(c.locals[c.scope:]) {
		c.names[l.sym].local = l.shadowed
	}
	c.locals, c.scope = c.locals[:c.scope], outer
}

func (c *Checker) bindLocal(name token.Token, l local) {
	n := c.name(name.Sym)
	if n.local > c.scope {
		c.errorf(name.Pos, "%s is already declared in this scope", n.text)
	}
	l.sym, l.shadowed = name.Sym, n.local
	c.locals = append(c.locals, l)
	n.local = len(c.locals)
}

// maxReports bounds the messages about one declaration.
const maxReports = 200

func (c *Checker) errorf(pos token.Pos, format string, args ...any) {
	if len(c.res.reports) < maxReports || !token.Failed(c.res.reports) {
		c.res.reports = append(c.res.reports, token.Errorf(pos, format, args...))
	}
}

// warnf gives one warning per place, and none in bgfx's own headers.
func (c *Checker) warnf(pos token.Pos, format string, args ...any) {
	if !c.system && len(c.res.reports) < maxReports && !slices.ContainsFunc(c.res.reports, func(r token.Report) bool { return r.Pos == pos }) {
		c.res.reports = append(c.res.reports, token.Warnf(pos, format, args...))
	}
}

// hlslOnly warns of something that only Direct3D accepts, unless the source is read as HLSL anyway.
func (c *Checker) hlslOnly(pos token.Pos, format string, args ...any) {
	if c.dialect == GLSL {
		c.warnf(pos, format, args...)
	}
}

// invalid reports an error and returns an expression that causes no further ones.
func (c *Checker) invalid(pos token.Pos, format string, args ...any) *syntax.Expr {
	c.errorf(pos, "%s", fmt.Sprintf(format, args...))
	return bad(pos)
}

func bad(pos token.Pos) *syntax.Expr {
	return &syntax.Expr{Kind: syntax.Literal, Pos: pos, Type: types.Bad}
}

func anyBad(list ...*syntax.Expr) bool {
	return slices.ContainsFunc(list, func(e *syntax.Expr) bool { return e.Type.Base() == types.Bad })
}
