package msl

// This file prints shared memory that holds matrices. Before Metal 3 a matrix cannot lie there, so it is kept as an array of its columns.

import (
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

func isShared(place *ir.Expr) bool {
	v := place.Root()
	return v != nil && v.Space == ir.Shared
}

// sharedName spells a type as it lies in shared memory.
func (p *Printer) sharedName(t *types.Type) string {
	switch {
	case !t.HoldsMatrix():
		return p.TypeName(t)
	case t.Kind == types.Struct:
		return p.TopName(t.Name+"Shared", true)
	}
	return arrayName + "<" + p.sharedName(t.Part(0)) + ", " + strconv.Itoa(t.Parts()) + ">"
}

// sharedTypes prints that form of each struct with a matrix, if the shader may need it.
func (p *Printer) sharedTypes() {
	if !slices.ContainsFunc(p.shader.Globals, func(v *ir.Variable) bool { return v.Space == ir.Shared && v.Type.HoldsMatrix() }) {
		return
	}
	for _, t := range p.shader.Main.Structs {
		if !t.HoldsMatrix() {
			continue
		}
		p.Write("struct ", p.sharedName(t), " {")
		for _, f := range t.Fields {
			p.Write(" ", p.sharedName(f.Type), " ", p.Safe(f.Name), ";")
		}
		p.Write(" };\n")
	}
}

// storeShared prints a write of a value that holds a matrix, part by part.
func (l *language) storeShared(target, value *ir.Expr) {
	held := &ir.Variable{Name: "held", Made: true, Space: ir.Private, Type: value.Type}
	place := &ir.Variable{Name: "place", Made: true, Space: ir.Shared, Type: value.Type}
	l.Pattern("{ @ "+l.GlobalName(held)+" = $0;", value.Type, value)
	l.around(" threadgroup "+(*Printer)(l).sharedName(value.Type)+"& "+l.GlobalName(place)+" = ", target, ";")
	var storeParts func(to, from *ir.Expr)
	storeParts = func(to, from *ir.Expr) {
		if !to.Type.HoldsMatrix() {
			l.around(" ", to, "")
			l.Pattern(" = $0;", nil, from)
			return
		}
		for i := range to.Type.Parts() {
			storeParts(l.Part(to, i), l.Part(from, i))
		}
	}
	storeParts(l.Var(place), l.Var(held))
	l.Write(" }")
}
