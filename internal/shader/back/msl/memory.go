package msl

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints uniforms and buffers. The engine fills them in GLSL's layout, which is not Metal's own, so each gets a type
// that has the right offsets, and values are converted as they are loaded and stored.

// memoryTypes prints the struct of the uniforms, and one for each buffer. bgfx binds a buffer only if it is a struct.
func (p *Printer) memoryTypes() {
	if len(p.block.Members) > 0 {
		p.Write("struct ", uniformsType, " {\n")
		for _, v := range p.block.Members {
			p.Write("\t", p.storedName(v.Type), " ", v.Name, v.Type.Dimensions(), ";\n")
		}
		p.Write("};\n")
	}
	for _, v := range p.shader.Globals {
		if v.Space == ir.Buffer {
			p.storedStruct(v.Type.Base())
			p.Write("struct ", p.bufferType(v), " { ", p.storedName(v.Type), " at[1]", v.Type.Elem.Dimensions(), "; };\n")
		}
	}
}

func (p *Printer) bufferType(v *ir.Variable) string { return p.TopName(v.Name+"Buffer", true) }

// storedName spells a type, less its array sizes, as it lies in memory. A matrix lies there transposed.
func (p *Printer) storedName(t *types.Type) string {
	t = t.Base()
	switch {
	case t.Kind == types.Struct:
		return p.TopName(t.Name+"Stored", true)
	case t.IsMatrix():
		return p.TypeName(t.Transposed())
	}
	return p.TypeName(t)
}

// storedStruct prints a struct with the offsets of std430. There a vector of three takes 12 bytes, where Metal's takes 16.
func (p *Printer) storedStruct(t *types.Type) {
	if t.Kind != types.Struct || slices.Contains(p.stored, t) {
		return
	}
	p.stored = append(p.stored, t)
	for _, f := range t.Fields {
		p.storedStruct(f.Type.Base())
	}
	end := 0
	padTo := func(offset int) {
		if offset > end {
			p.Printf(" char %spad%d[%d];", clike.Made, end, offset-end)
		}
	}
	p.Write("struct ", p.storedName(t), " {")
	for i, offset := range back.Offsets(t, true) {
		f := t.Fields[i]
		padTo(offset)
		p.Write(" ")
		if isPacked(f.Type) {
			p.Write("packed_")
		}
		p.Write(p.storedName(f.Type), " ", p.Safe(f.Name), f.Type.Dimensions(), ";")
		size, _ := back.Std430(f.Type, true)
		end = offset + size
	}
	size, _ := back.Std430(t, true)
	padTo(size)
	p.Write(" };\n")
}

func isPacked(member *types.Type) bool { return member.IsPlain() && member.Size == 3 }

// place prints the path to a variable's part. In memory it must not go below a matrix.
func (l *language) place(e *ir.Expr) {
	switch e.Op {
	case ir.Var:
		l.Write(l.GlobalName(e.Var))
	case ir.Member:
		l.place(e.Args[0])
		l.Write(".", l.Safe(e.Args[0].Type.Fields[e.Bits].Name))
	default:
		whole := e.Args[0]
		l.place(whole)
		isWrapped := whole.Type.Kind == types.Array && (!back.IsMemory(whole) || whole.Type.Len == 0)
		if isWrapped || whole.Type.IsMatrix() && isShared(whole) {
			l.Write(".at")
		}
		l.Pattern("[$0]", nil, l.indexOf(e))
	}
}

// indexOf returns the index of an element, or of a swizzle's one component.
func (l *language) indexOf(e *ir.Expr) *ir.Expr {
	if e.Op == ir.Swizzle {
		return l.Int(int(e.Picks[0]))
	}
	return e.Args[1]
}

// load prints a read from a uniform or a buffer.
func (l *language) load(e *ir.Expr) {
	switch {
	case !e.Type.IsNumeric():
		l.Value(back.ByParts(&l.Builder, e))
	case e.Type.IsMatrix():
		l.around("transpose(", e, ")")
	case e.Op == ir.Member && isPacked(e.Type):
		l.around(l.TypeName(e.Type)+"(", e, ")")
	default:
		l.place(e)
	}
}

func (l *language) around(before string, place *ir.Expr, after string) {
	l.Write(before)
	l.place(place)
	l.Write(after)
}

// store prints a write to a buffer or to shared memory. The checker has split those of structs, arrays and rows.
func (l *language) store(target, value *ir.Expr) {
	switch {
	case target.Op == ir.Swizzle && !target.Type.IsScalar():
		// Another thread may be writing the other components.
		const held = clike.Made + "value"
		l.Pattern("{ @ "+held+" = $0;", value.Type, value)
		for i := range target.Type.Size {
			l.around(" ", l.Part(target, i), fmt.Sprintf(" = %s[%d];", held, i))
		}
		l.Write(" }")
	case isShared(target) && target.Type.HoldsMatrix():
		l.storeShared(target, value)
	case !back.IsMemory(target):
		l.place(target)
		l.Pattern(" = $0;", nil, value)
	case target.Type.IsMatrix():
		l.place(target)
		l.Pattern(" = transpose($0);", nil, value)
	case target.Type.IsScalar() && target.Args[0].Op == ir.Index && target.Args[0].Args[0].Type.IsMatrix():
		row := target.Args[0]
		l.place(row.Args[0])
		l.Pattern("[$0][$1] = $2;", nil, l.indexOf(target), row.Args[1], value)
	default:
		l.place(target)
		l.Pattern(" = $0;", nil, value)
	}
}

var atomicNames = map[ir.Op]string{
	ir.AtomicAdd: "fetch_add", ir.AtomicAnd: "fetch_and", ir.AtomicOr: "fetch_or", ir.AtomicXor: "fetch_xor",
	ir.AtomicMin: "fetch_min", ir.AtomicMax: "fetch_max", ir.AtomicExchange: "exchange",
}

// compareExchange tries again where Metal's weak form fails for no reason.
const compareExchange = `static inline %[2]s ` + clike.Made + `exchange(%[1]s atomic_%[2]s* place, %[2]s expected, %[2]s value) {
	%[2]s found = expected;
	while (!atomic_compare_exchange_weak_explicit(place, &found, value, memory_order_relaxed, memory_order_relaxed) && found == expected) {}
	return found;
}
`

func (l *language) atomic(e *ir.Expr) {
	place := e.Args[0]
	space := "device"
	last := ", memory_order_relaxed)"
	if place.Root().Space == ir.Shared {
		space = "threadgroup"
	}
	if e.Op == ir.AtomicCompareExchange {
		l.Helper(fmt.Sprintf(compareExchange, space, e.Type))
		l.Write(clike.Made, "exchange")
		last = ")"
	} else {
		l.Write("atomic_", atomicNames[e.Op], "_explicit")
	}
	l.Printf("((%s atomic_%s*)&", space, e.Type)
	if place.Op != ir.Var && place.Args[0].Type.IsPlain() {
		// A component has no address of its own.
		l.place(place.Args[0])
		l.Pattern(" + $0", nil, l.indexOf(place))
	} else {
		l.place(place)
	}
	l.MoreArguments(e.Args[1:]...)
	l.Write(last)
}
