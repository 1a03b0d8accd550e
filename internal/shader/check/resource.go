package check

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file declares textures, samplers, images and buffers, in the forms that bgfx's macros expand to, and binds them to stages.

// The header declares the sampler uX as the texture uXTexture, with the state uXSampler or uXSamplerComparison.
var halfSuffixes = []string{"Texture", "SamplerComparison", "Sampler"}

func (c *Checker) declareResource(o *object, d *syntax.Decl, t *types.Type, n *syntax.Declarator) {
	v := c.newGlobal(o, n.Name, ir.Uniform, t)
	c.bind(v, d.Type, n)
	handle := t.Base()
	for _, suffix := range halfSuffixes {
		owner, found := strings.CutSuffix(v.Name, suffix)
		if found && owner != "" && v.Format == nil && o.isHalfOfSampler() {
			v.Owner = owner
			break
		}
	}
	if handle.Class != types.Image {
		v.Access = ir.Read
	}
	if f := v.Format; f != nil && handle.Elem != nil && f.Kind != handle.Elem.Kind {
		if c.Dialect == HLSL && t == handle {
			// For HLSL, bgfx's macros take the type of a texel from the format alone.
			v.Type = types.HandleOf(handle.Class, handle.Shape, f.Kind)
			o.value = c.b.Var(v)
			return
		}
		o.deferred = append(o.deferred, token.Errorf(n.Name.Pos, "the format %s does not hold the %s of a %s; for GL, a format of uints needs a macro such as UIMAGE2D_WR",
			f.Name, handle.Elem, handle))
	}
}

// bind gives a resource its stage, format and access.
func (c *Checker) bind(v *ir.Variable, t syntax.TypeName, n *syntax.Declarator) {
	if n.Register != nil {
		v.Register = c.constantInt(n.Register, "a register", 0, maxRegister)
	} else if v.Type.Class == types.State {
		c.warnWhereUsed(diag.UnsettableUniform, v.Pos, "%s has no stage, so bgfx cannot set it; each look-up uses the sampler of its texture instead", v.Name)
	}
	if n.State != 0 && n.Register != nil {
		c.warnWhereUsed(diag.NoEffect, n.State, "this state has no effect: the program gives the sampler of a stage with its texture")
	}
	if isNormalized := t.Qualifiers&(syntax.Unorm|syntax.Snorm) != 0; isNormalized && c.Direct3D && v.Type.Class == types.Image {
		// Direct3D needs to know that much of the format.
		v.Format = ir.FormatNamed(map[bool]string{false: "rgba8", true: "rgba8_snorm"}[t.Qualifiers&syntax.Snorm != 0])
	}
	for _, item := range t.Layout {
		switch word := c.text(item.Name.Sym); {
		case word == "binding" && item.Value != nil:
			v.Register = c.constantInt(item.Value, "a binding", 0, maxRegister)
		case word == preprocess.StageWord:
			c.keepStage(v, item.Value)
		case word == preprocess.RawWord:
			v.IsRaw = true
		case word == "set" || word == "location":
			c.ignoreLayout([]syntax.LayoutItem{item}, "bgfx binds by stage")
		case v.Space == ir.Buffer:
			c.checkBufferLayout(v, item)
		case ir.FormatNamed(word) != nil:
			v.Format = ir.FormatNamed(word)
		default:
			var known []string
			for _, f := range ir.Formats {
				known = append(known, f.Name)
			}
			c.errorf(item.Name.Pos, "unknown image format %s%s", word, diag.Suggest(word, known))
		}
	}
	// A resource that is declared write-only can still be read, as on Direct3D.
	v.Access = ir.Read | ir.Write
	if t.Qualifiers&syntax.ReadOnly != 0 {
		v.Access = ir.Read
	}
	if t.Qualifiers&syntax.Coherent != 0 {
		v.Access |= ir.Coherent
	}
}

// warnWhereUsed gives a warning in the shaders that use the global at hand.
func (c *Checker) warnWhereUsed(code diag.Code, pos token.Pos, format string, args ...any) {
	c.object.deferred = append(c.object.deferred, token.Warnf(code, pos, format, args...))
}

// keepStage notes the stage of a sampler on GL. There the code has no need of one, so it may be any text.
func (c *Checker) keepStage(v *ir.Variable, stage *syntax.Expr) {
	before := len(c.res.reports)
	_, isConstant := c.integer(c.expr(stage))
	c.res.reports = c.res.reports[:before]
	if isConstant {
		v.Register = c.constantInt(stage, "a stage", 0, maxRegister)
	}
}

// checkBufferLayout refuses a word that would make a buffer lie otherwise than in std430, by columns.
func (c *Checker) checkBufferLayout(v *ir.Variable, item syntax.LayoutItem) {
	element := v.Type.Base()
	switch word := c.text(item.Name.Sym); {
	case word == "std430" || word == "column_major":
	case word == "row_major" && !element.HoldsMatrix():
	case word == "std140" && element.Size == 4:
	default:
		c.errorf(item.Name.Pos, "layout(%s) is not supported on this buffer; it lies as std430, with matrices by columns", word)
	}
}

func holdsRowMajor(t *types.Type) bool {
	return slices.ContainsFunc(t.Base().Fields, func(f types.Field) bool { return f.IsRowMajor || holdsRowMajor(f.Type) })
}

// declareBlock handles the one form that bgfx's headers make: a block with a single array.
func (c *Checker) declareBlock(d *syntax.Decl) {
	members := d.Type.Members
	if len(members) != 1 || len(members[0].Names) != 1 || len(d.Names) > 0 {
		c.errorf(d.Type.Name.Pos, "a buffer must hold one array and have no name of its own, as BUFFER_RO and BUFFER_RW declare it")
		return
	}
	n := &members[0].Names[0]
	c.declareBuffer(d.Type, c.sized(c.resolve(members[0]), n.Sizes), n)
}

// bufferTypes holds HLSL's names for buffers.
var bufferTypes = map[string]ir.Access{"Buffer": ir.Read, "StructuredBuffer": ir.Read, "RWBuffer": ir.Write, "RWStructuredBuffer": ir.Write}

func (c *Checker) declareBufferObject(d *syntax.Decl) {
	declared := d.Type
	c.hlslOnly(declared.Name.Pos, "%s is HLSL; BUFFER_RO and BUFFER_RW work on every API", c.text(declared.Name.Sym))
	if bufferTypes[c.text(declared.Name.Sym)] == ir.Read {
		declared.Qualifiers |= syntax.ReadOnly
	}
	element := c.resolve(&syntax.Decl{Type: syntax.TypeName{Name: declared.Argument}})
	for i := range d.Names {
		n := d.Names[i]
		n.Name = c.qualified(n.Name)
		c.declareBuffer(declared, types.ArrayOf(element, 0), &n)
	}
}

func (c *Checker) declareBuffer(declared syntax.TypeName, t *types.Type, n *syntax.Declarator) {
	o := &object{}
	element := t
	if t.Kind == types.Array {
		element = t.Elem
	}
	element = c.complete(n.Name, element)
	// A bool has no size of its own, so it is kept as a uint.
	o.holdsBools = element.Kind == types.Bool && t.Kind == types.Array
	if o.holdsBools {
		element = element.With(types.Uint)
	}
	if element.HasHandles() || holdsBool(element) {
		c.errorf(n.Name.Pos, "what a buffer holds cannot have a bool or a sampler inside it")
	}
	if holdsRowMajor(element) || element.HoldsMatrix() && declared.Qualifiers&syntax.RowMajor != 0 {
		c.errorf(n.Name.Pos, "row_major is not supported in a buffer; write transpose()")
	}
	c.declaredName(n.Name)
	v := c.newGlobal(o, n.Name, ir.Buffer, types.ArrayOf(element, 0))
	if t.Kind != types.Array {
		o.value = c.b.Part(o.value, 0)
	}
	v.IsRaw = !element.IsPlain() || byteBufferTypes[c.text(declared.Name.Sym)] != 0
	c.bind(v, declared, n)
	if v.Access&ir.Write == 0 {
		o.readOnly = "a read-only buffer"
	}
	c.bindGlobal(n.Name, o)
}

func holdsBool(t *types.Type) bool {
	t = t.Base()
	return t.Kind == types.Bool || slices.ContainsFunc(t.Fields, func(f types.Field) bool { return holdsBool(f.Type) })
}
