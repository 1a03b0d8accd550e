// Package check resolves names and types, and makes IR. Where GLSL and HLSL
// give one source two meanings, it is here that one is chosen.
//
// It works on one top-level declaration at a time, and caches each result. So a header is checked once, not once per variant.
//
// Invariant: a cached declaration is reused only if its tokens are the very same, with their positions and flags, and every
// global name that it looked up still resolves to the same object, or still to none. All look-ups go through Checker.global,
// which records them. A result that depends on anything more, such as a "did you mean", is not cached.
// The function main differs in nearly every variant, so stmtcache.go caches its statements instead.
package check

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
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

// Options say how to read a source for a target.
type Options struct {
	Dialect Dialect
	// Direct3D says that bgfx can also set a vec2 or vec3, and that both sides of && and || always run.
	Direct3D bool
	// IsText says that a driver compiles the code again, and takes no hint for a branch.
	IsText bool
	// Lacks reports whether the target lacks an operation, which is then made of simpler ones.
	Lacks func(ir.Op) bool
	// Portability also warns of what means different things in the two dialects.
	Portability bool
	// NoTruncation makes an error of an implicit truncation, which Microsoft's compiler warns of.
	NoTruncation bool
}

// Checker keeps results from one shader to the next. It serves one goroutine.
type Checker struct {
	Options
	set    *token.Set
	parser *syntax.Parser
	names  []name // by symbol
	// bound lists each global name as it is declared.
	bound []token.Sym
	// boundVariables lists those of their objects that have variables.
	boundVariables []*object
	memo           map[memoKey][]*result
	statements     []statementCache // by the number of a statement
	size           int              // entries in memo and statements
	serial         int              // of the declaration being checked
	pass           int              // of the shader being checked
	// library holds the built-in functions that are written in the shading language.
	library map[libraryKey]*ir.Function
	// These are of the shader being checked.
	isCompute, hasVariants bool
	suggestionsLeft        int
	// unwritten lists the globals that nothing assigns in this shader.
	unwritten []*object
	// openArrays holds the arrays that are declared with no size, by the positions of their names.
	openArrays map[token.Pos]*openArray
	// kept holds what is remembered, and scratch the main of one shader.
	kept, scratch ir.Builder
	locals        []local
	// key stands for the interface in memo, and the others are buffers for what a shader uses and declares.
	key                         []token.Token
	globalBuffer, uniformBuffer []*ir.Variable
	reached                     []*object
	// out holds the statements of all the lists being built.
	out []*ir.Stmt
	context
}

// context is the state of one declaration.
type context struct {
	b      *ir.Builder
	res    *result
	object *object // collects uses
	fn     *function
	scope  int // index in locals where the innermost scope starts
	floor  int // locals below it are hidden
	// system says that this is bgfx's header, and inLibrary that it is ours, which sees no global.
	system, inLibrary bool
	// isFolding says that the definition at hand is only for working out constants.
	isFolding bool
	// namespace is the name of the namespace or struct that the declaration stands in, with :: after it, or "".
	namespace string
	reading
	statementCaching
}

// result is one checked declaration.
type result struct {
	tokens    []token.Token
	reads     []binding
	binds     []binding
	reports   []token.Report
	fatal     bool // a syntax error, after which later declarations are not worth checking
	groupSize []int
	early     bool
	invariant bool
	precise   bool
	// varyings are those that it declares with in or out.
	varyings []*object
	inferred []Inferred
	io       *stageInterface
	// dependsOnAllNames keeps the result out of the cache. A "did you mean" depends on every name in scope, and reads does not hold those.
	dependsOnAllNames bool
	// next is the declaration that last followed this one, and so most likely does again.
	next *result
}

type binding struct {
	sym    token.Sym
	object *object
}

type memoKey struct {
	first token.Token
	n     int
}

// New returns a checker for the tokens of a set.
func New(set *token.Set, options Options) *Checker {
	c := &Checker{Options: options, set: set, parser: syntax.NewParser(set), memo: map[memoKey][]*result{}, library: map[libraryKey]*ir.Function{}}
	c.parser.IsType = func(sym token.Sym) bool { return c.typeNamed(sym) != nil }
	return c
}

// IsFull reports whether the checker remembers so much that a new one should take over.
func (c *Checker) IsFull() bool {
	const maxMemo = 20_000
	return c.size > maxMemo
}

// Source is a preprocessed shader.
type Source struct {
	Kind bgfx.Kind
	// Start is where to report what is missing altogether.
	Start                     token.Pos
	Varyings, Interface, Code []token.Token
	// HasVariants says that other shaders are likely to share statements of its main.
	HasVariants bool
}

// Shader is a checked shader. It is valid until the next Check.
type Shader struct {
	ir.Shader
	// Hash covers the names that pass from the vertex to the fragment shader.
	Hash     uint32
	Inferred []Inferred
	reports  []token.Report
	// ownVaryings are those that the code declares with in or out.
	ownVaryings []*object
}

// Check checks a shader. The Shader is incomplete if there are errors.
func (c *Checker) Check(src Source) (*Shader, []token.Report) {
	c.unwritten = nil
	c.isCompute = src.Kind == bgfx.Compute
	c.hasVariants = src.HasVariants
	c.openArrays = nil
	shader, reports := c.declareAll(src)
	if len(c.openArrays) > 0 {
		// Now their uses have shown their sizes.
		c.closeArrays()
		c.unwritten = nil
		shader, reports = c.declareAll(src)
	}
	if len(c.unwritten) > 0 {
		// They turn out to be uniforms, which changes all that uses them.
		shader, reports = c.declareAll(src)
	}
	return shader, reports
}

func (c *Checker) declareAll(src Source) (*Shader, []token.Report) {
	c.pass++
	c.suggestionsLeft = maxSuggestions
	c.scratch.Reset()
	c.unbindAll()
	shader := &Shader{Shader: ir.Shader{Kind: src.Kind}}

	// The interface is cached like a declaration, under its tokens and one that stands for the kind of shader.
	c.key = append(c.key[:0], token.Token{Sym: token.Sym(src.Kind), Pos: src.Start})
	c.key = append(c.key, src.Varyings...)
	c.key = append(c.key, src.Interface...)
	res := c.memoized(c.key, func() { c.declareInterface(src) })
	io := res.io
	c.bindAll(res)
	shader.add(res)

	for code := src.Code; len(code) > 0 && !res.fatal; {
		var length int
		res, length = c.declaration(res, code)
		c.bindAll(res)
		shader.add(res)
		code = code[length:]
	}
	if token.Failed(shader.reports) {
		return shader, c.blameInterface(shader.reports, io)
	}
	return shader, append(shader.reports, c.reach(shader, io, src.Start)...)
}

// declaration checks the first one in some code, given the result of the one before it. It also returns the count of its tokens.
func (c *Checker) declaration(before *result, code []token.Token) (res *result, length int) {
	// Most often it is the one that came next in the last shader, and then there is no need to look for its end.
	if next := before.next; next != nil && len(next.tokens) <= len(code) && c.holds(next, code[:len(next.tokens)]) {
		return next, len(next.tokens)
	}
	length, isMain := syntax.Split(code)
	check := func() { c.topLevel(code[:length]) }
	if isMain {
		// Hardly two variants have the same main, so only its statements are cached.
		return c.fresh(&c.scratch, check), length
	}
	res = c.memoized(code[:length], check)
	// The last declaration may be cut short, and then its tokens could be the start of a longer one.
	if res.tokens != nil && length < len(code) {
		before.next = res
	}
	return res, length
}

func (c *Checker) bindAll(res *result) {
	for _, b := range res.binds {
		o := b.object
		if o.standIn != nil && slices.Contains(c.unwritten, o) {
			o = o.standIn
		}
		c.setGlobal(b.sym, o)
		o.order = len(c.bound)
		if len(o.variables) > 0 {
			c.boundVariables = append(c.boundVariables, o)
		}
	}
}

func (s *Shader) add(res *result) {
	s.reports = append(s.reports, res.reports...)
	s.Inferred = append(s.Inferred, res.inferred...)
	s.EarlyTests = s.EarlyTests || res.early
	s.Invariant = s.Invariant || res.invariant
	s.Precise = s.Precise || res.precise
	s.ownVaryings = append(s.ownVaryings, res.varyings...)
	copy(s.GroupSize[:], res.groupSize)
}

// holds reports whether a result is what checking some tokens would give now.
func (c *Checker) holds(res *result, tokens []token.Token) bool {
	return c.meanTheSame(res.reads) && token.Same(res.tokens, tokens)
}

func (c *Checker) meanTheSame(globals []binding) bool {
	for _, b := range globals {
		if c.names[b.sym].global != b.object {
			return false
		}
	}
	return true
}

func (c *Checker) memoized(tokens []token.Token, check func()) *result {
	const maxCandidates = 16
	key := memoKey{tokens[0], len(tokens)}
	candidates := c.memo[key]
	for _, res := range candidates {
		if c.holds(res, tokens) {
			return res
		}
	}
	res := c.fresh(&c.kept, check)
	c.size++
	if res.dependsOnAllNames {
		return res
	}
	res.tokens = slices.Clone(tokens)
	c.memo[key] = append(candidates[max(0, len(candidates)-maxCandidates):], res)
	return res
}

func (c *Checker) fresh(b *ir.Builder, check func()) *result {
	c.serial++
	c.context = context{b: b, res: &result{}, object: &object{}}
	c.out = c.out[:0]
	check()
	return c.res
}

// isTemporary reports whether the declaration being checked will not be remembered.
func (c *Checker) isTemporary() bool { return c.b == &c.scratch }

func (c *Checker) topLevel(tokens []token.Token) {
	c.system = tokens[0].Flags&token.System != 0
	c.b.Pos = tokens[0].Pos
	if name, content := syntax.Namespace(tokens); name != token.None {
		c.declareNamespace(name, content)
		return
	}
	c.isVariant = c.isTemporary() && c.hasVariants
	d, reports := c.parse(tokens)
	switch {
	case len(reports) > 0:
		c.res.reports = reports
		c.res.fatal = true
	case d == nil:
	case d.Function:
		c.functionAttributes(d.Attributes)
		c.function(d)
	default:
		c.ignoreAttributes(d.Attributes)
		c.globals(d)
	}
}

// parse returns a tree that is valid until the next call.
func (c *Checker) parse(tokens []token.Token) (*syntax.Decl, []token.Report) {
	if c.isVariant {
		return c.parser.ParseVariant(tokens)
	}
	return c.parser.Parse(tokens, true)
}

// maxReports bounds the messages about one declaration.
const maxReports = 200

func (c *Checker) errorf(pos token.Pos, format string, args ...any) {
	if len(c.res.reports) < maxReports || !token.Failed(c.res.reports) {
		c.res.reports = append(c.res.reports, token.Errorf(pos, format, args...))
	}
}

// clashf is errorf for a message that ends with the place of an earlier declaration, if that has one.
func (c *Checker) clashf(pos, earlier token.Pos, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if earlier != 0 {
		path, line := c.set.Line(earlier)
		message += fmt.Sprintf(", at %s:%d", path, line)
	}
	c.errorf(pos, "%s", message)
}

// warnf gives one warning per place, and none in bgfx's own headers.
func (c *Checker) warnf(code diag.Code, pos token.Pos, format string, args ...any) {
	if c.system || len(c.res.reports) >= maxReports {
		return
	}
	if !slices.ContainsFunc(c.res.reports, func(r token.Report) bool { return r.Pos == pos }) {
		c.res.reports = append(c.res.reports, token.Warnf(code, pos, format, args...))
	}
}

func (c *Checker) warnOfTruncation(pos token.Pos, format string, args ...any) {
	if c.NoTruncation && !c.system {
		c.errorf(pos, "implicit truncation of "+format+", which --Werror forbids on Direct3D", args...)
	} else {
		c.warnf(diag.Truncation, pos, "implicit truncation of "+format, args...)
	}
}

// hlslOnly warns of something that only Direct3D accepts, unless the source is read as HLSL anyway.
func (c *Checker) hlslOnly(pos token.Pos, format string, args ...any) {
	if c.Dialect == GLSL {
		c.notGLSL = true
		c.warnf(diag.HLSLOnly, pos, format, args...)
	}
}

// TwoMeanings starts each warning that Options.Portability adds. One counts only where both dialects give it.
const TwoMeanings = "the APIs differ here: "

// twoMeanings warns, if asked to, of something that both languages accept and read differently.
func (c *Checker) twoMeanings(pos token.Pos, format string, args ...any) {
	if c.Portability && !c.system {
		c.res.reports = append(c.res.reports, token.Warnf(diag.TwoMeanings, pos, TwoMeanings+format, args...))
	}
}

// readsOwnDialect is false while an expression that is invalid in the target's dialect is read in the other.
func (c *Checker) readsOwnDialect() bool { return c.readsAsHLSL() == (c.Dialect == HLSL) }

// invalid reports an error and returns an expression that causes no further ones.
func (c *Checker) invalid(pos token.Pos, format string, args ...any) *ir.Expr {
	c.errorf(pos, format, args...)
	return bad
}

var bad = &ir.Expr{Op: ir.Zero, Type: types.Bad}

func anyBad(list ...*ir.Expr) bool {
	for _, e := range list {
		if e.Type.Base() == types.Bad {
			return true
		}
	}
	return false
}
