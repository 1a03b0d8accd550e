package check

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file resolves names. It needs no map, since a symbol is a small number: one table has the present meaning of each.
// A local notes the local that it shadows, which gets the name back when the scope closes.

// name holds what a symbol means.
type name struct {
	global   *object
	universe *object
	// pooled lists the variables that cached statements use for locals of this name.
	pooled   *pooledLocal
	local    int // 1 + index in locals, or 0
	read     int // serial of the last declaration that read global
	resolved bool
	reserved bool
	text     string
	// literal holds the value of a number, once it is parsed.
	literal types.Kind
	bits    uint32
}

// variable is what a name stands for in an expression.
type variable struct {
	// value is a reference to one variable of the IR, or is made of several.
	value    *ir.Expr
	readOnly string // why it cannot be assigned, or ""
	// input marks a stage input, which main may assign, as in HLSL.
	input bool
	// byRows marks a matrix declared the HLSL way in GLSL source: m[i] is a row.
	byRows bool
	// holdsBools marks a buffer whose uints stand for bools.
	holdsBools bool
	// isTransposed marks a uniform that is declared row_major, and so is the transpose of what value names.
	isTransposed bool
	// unsized is set while the size of an array is still to be found from its uses.
	unsized *openArray
}

type local struct {
	variable
	sym      token.Sym
	pos      token.Pos
	typ      *types.Type // for a local struct or typedef
	shadowed int
	// isPersistent says that its value outlives this shader, so that a cached statement may refer to it.
	isPersistent bool
}

// isReserved reports whether a source that declares a name is no longer valid GLSL.
func isReserved(name string) bool {
	if t := types.Named(name); t != nil && t.Class != types.Texture && t.Class != types.State {
		return t.Name == name || strings.HasPrefix(name, "mat")
	}
	prefixes := []string{"gl_", "GL_", "bgfx_Frag", "webgl_", "_webgl_"}
	hasPrefix := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
	return token.IsGLSLKeyword(name) || strings.Contains(name, "__") || slices.ContainsFunc(prefixes, hasPrefix)
}

func (c *Checker) name(sym token.Sym) *name {
	if int(sym) < len(c.names) && c.names[sym].resolved {
		return &c.names[sym]
	}
	return c.newName(sym)
}

func (c *Checker) newName(sym token.Sym) *name {
	if grow := int(sym) + 1 - len(c.names); grow > 0 {
		c.names = append(arena.Grow(c.names, grow+256), make([]name, grow+256)...)
	}
	n := &c.names[sym]
	n.text = c.set.Text(sym)
	n.resolved = true
	n.universe = c.universe(n.text)
	n.reserved = isReserved(n.text)
	return n
}

func (c *Checker) text(sym token.Sym) string { return c.name(sym).text }

// declaredName returns the text of a name that is being declared.
func (c *Checker) declaredName(name token.Token) string {
	n := c.name(name.Sym)
	if n.reserved && c.Dialect == GLSL {
		c.warnf(diag.ReservedName, name.Pos, "GLSL reserves the name %s", n.text)
	}
	return n.text
}

// global returns what the shader has declared under a name, and records that the result depends on it.
func (c *Checker) global(sym token.Sym) *object {
	n := c.name(sym)
	if c.inLibrary {
		return nil
	}
	if n.read != c.serial && !c.isTemporary() {
		n.read = c.serial
		c.res.reads = append(c.res.reads, binding{sym, n.global})
	}
	return n.global
}

// lookup returns the global or built-in meaning of a name.
func (c *Checker) lookup(sym token.Sym) *object {
	if o := c.visible(sym); o != nil {
		return o
	}
	return c.names[sym].universe
}

func (c *Checker) local(sym token.Sym) (l *local) {
	if i := c.name(sym).local; i > c.floor {
		l = &c.locals[i-1]
	}
	if c.recording != nil {
		c.noteLocal(sym, l)
	}
	return l
}

// laterNames came into bgfx's header after HARFANG's copy, so a source may have declared them itself.
var laterNames = strings.Fields("u_invModelView bgfx_ndc bgfx_indirectArgBase mtxFromRows mtxGetRow mtxGetColumn mtxGetElement")

// yields reports whether a declaration in bgfx's header gives way to the user's, which is being checked.
func (c *Checker) yields(old *object, name token.Token) bool {
	if c.system || !slices.Contains(laterNames, c.text(name.Sym)) {
		return false
	}
	file := c.set.File(old.pos)
	return file != nil && file.Tokens[0].Flags&token.System != 0
}

func (c *Checker) bindGlobal(name token.Token, o *object) {
	old := c.global(name.Sym)
	switch {
	case old == nil || old.class == functionName && o.class == functionName || c.yields(old, name):
	case old.isHalfOfSampler() != o.isHalfOfSampler():
		// The header calls the halves of the sampler uX uXTexture and uXSampler. A user's name may be the same.
		if o.isHalfOfSampler() {
			user := *old
			user.uses = ordered.Set[*object]{Items: []*object{old}}
			user.half = o
			o = &user
			o.variables = nil
			o.init = nil
			o.deferred = nil
			o.standIn = nil
		}
	default:
		c.clashf(name.Pos, old.pos, "%s is already declared", c.text(name.Sym))
	}
	o.pos = name.Pos
	o.isSystem = c.system
	c.setGlobal(name.Sym, o)
	c.res.binds = append(c.res.binds, binding{name.Sym, o})
}

func (c *Checker) setGlobal(sym token.Sym, o *object) {
	c.bound = append(c.bound, sym)
	c.names[sym].global = o
}

// unbindAll forgets the globals of the last shader.
func (c *Checker) unbindAll() {
	for _, sym := range c.bound {
		c.names[sym].global = nil
	}
	c.bound = c.bound[:0]
	c.boundVariables = c.boundVariables[:0]
}

// typeNamed returns the type that a name stands for, or nil.
func (c *Checker) typeNamed(sym token.Sym) *types.Type {
	if l := c.local(sym); l != nil {
		return l.typ
	}
	if o := c.lookup(sym); o != nil && o.class == typeName {
		return o.typ
	}
	return nil
}

func (c *Checker) use(o *object) { c.object.uses.Add(o) }

func (c *Checker) noteWrite(o *object) { c.object.writes.Add(o) }

func (c *Checker) openScope() (outer int) {
	outer = c.scope
	c.scope = len(c.locals)
	return outer
}

func (c *Checker) closeScope(outer int) {
	for _, l := range slices.Backward(c.locals[c.scope:]) {
		c.names[l.sym].local = l.shadowed
	}
	c.locals = c.locals[:c.scope]
	c.scope = outer
}

func (c *Checker) bindLocal(name token.Token, l local) {
	n := c.name(name.Sym)
	if n.local > c.scope {
		c.errorf(name.Pos, "%s is already declared in this scope", n.text)
	}
	l.sym = name.Sym
	l.pos = name.Pos
	l.shadowed = n.local
	c.locals = append(c.locals, l)
	n.local = len(c.locals)
}

// declaredNames lists the names in scope, for suggestions.
func (c *Checker) declaredNames() (names []string) {
	for _, l := range c.locals {
		names = append(names, c.text(l.sym))
	}
	for _, sym := range c.bound {
		if text := c.text(sym); text[0] != '<' {
			names = append(names, text)
		}
	}
	return names
}
