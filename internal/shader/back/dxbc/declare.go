package dxbc

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// declaration adds an instruction with one operand, and some words after it.
func (w *words) declaration(op opcode, controls uint32, r register, components uint32, rest ...uint32) {
	start := len(*w)
	*w = append(*w, uint32(op)|controls)
	w.operand(r, components)
	*w = append(*w, rest...)
	(*w)[start] |= uint32(len(*w)-start) << lengthShift
}

// plain adds an instruction that has only words.
func (w *words) plain(op opcode, controls uint32, rest ...uint32) {
	*w = append(append(*w, uint32(op)|controls|uint32(1+len(rest))<<lengthShift), rest...)
}

// declarations are made after the code, which shows what is used. They have the order of Microsoft's compiler.
func (e *Emitter) declarations(w words) words {
	const refactoring, earlyTests, dynamicIndex, constantTable = 1 << 11, 1 << 13, 1 << 11, 3 << controlShift
	s := e.shader
	if e.model == d3d.Model5 {
		flags := uint32(refactoring)
		if s.EarlyTests && s.Kind == bgfx.Fragment {
			flags |= earlyTests
		}
		w.plain(opDeclareFlags, flags)
	}
	if e.usesTable {
		w = append(append(w, uint32(opCustomData)|constantTable, uint32(len(e.Table)+2)), e.Table...)
	}
	if e.block.Size > 0 {
		constants := rowOf(fileConstants, 0, e.block.Size/back.RegisterSize)
		w.declaration(opDeclareConstants, dynamicIndex*uint32(token.Truth(e.indexesConstants)), constants, swizzling(inOrder))
	}
	e.declareResources(&w)
	e.declareStage(&w)
	if e.temps > 0 {
		w.plain(opDeclareTemps, 0, uint32(e.temps))
	}
	number := uint32(0)
	for _, array := range e.Arrays {
		if array.Live {
			w.plain(opDeclareArray, 0, number, uint32(array.Rows), 4)
			number++
		}
	}
	for i, v := range e.Globals {
		if e.Used[i] && v.Space == ir.Shared {
			w.declaration(opDeclareShared, 0, e.registerOf(v), 0, uint32(4*v.Type.Scalars()))
		}
	}
	if s.Kind == bgfx.Compute {
		w.plain(opDeclareGroup, 0, uint32(s.GroupSize[0]), uint32(s.GroupSize[1]), uint32(s.GroupSize[2]))
	}
	return w
}

func (e *Emitter) declareResources(w *words) {
	const stages, comparison, coherent, basicViews = 16, 1 << controlShift, 1 << 16, 8
	var samplers, textures, views [stages]*ir.Variable
	for i, v := range e.Globals {
		if !e.Used[i] || !v.IsResource() {
			continue
		}
		if e.needsSampler(v) {
			samplers[v.Register] = v
		}
		if d3d.IsWritable(v) {
			views[v.Register] = v
		} else if v.Type.Class != types.State {
			textures[v.Register] = v
		}
	}
	for stage, v := range samplers {
		if v != nil {
			w.declaration(opDeclareSampler, comparison*uint32(token.Truth(v.Type.Shadow)), numbered(fileSampler, stage), 0)
		}
	}
	for _, v := range textures {
		if v != nil && v.IsRaw {
			w.declaration(opDeclareRawResource, 0, e.registerOf(v), 0)
		} else if v != nil {
			w.declaration(opDeclareResource, dimensionOf(v)<<controlShift, e.registerOf(v), 0, returnTypes(v))
		}
	}
	for stage, v := range views {
		if v == nil {
			continue
		}
		controls := coherent * uint32(token.Truth(v.Access&ir.Coherent != 0))
		if v.IsRaw {
			w.declaration(opDeclareRawView, controls, e.registerOf(v), 0)
		} else {
			w.declaration(opDeclareView, controls|dimensionOf(v)<<controlShift, e.registerOf(v), 0, returnTypes(v))
		}
		if stage >= basicViews {
			e.features |= featureManyViews
		}
		if e.shader.Kind == bgfx.Vertex {
			e.features |= featureViewsEverywhere
		}
	}
}

// checkSamplers wants the live ones at one stage to be of one kind, since they are declared as one.
func (e *Emitter) checkSamplers() {
	for i, v := range e.liveGlobals {
		if !v.IsResource() || !e.needsSampler(v) {
			continue
		}
		for _, other := range e.liveGlobals[:i] {
			if other.Register == v.Register && other.Type.Shadow != v.Type.Shadow && e.needsSampler(other) {
				e.reports.Errorf(v.Pos, "%s and %s are both at stage %d, and only one compares", other.BoundName(), v.BoundName(), v.Register)
				break
			}
		}
	}
}

func (e *Emitter) needsSampler(v *ir.Variable) bool {
	return v.Type.Class == types.State || v.Type.Class == types.Combined && e.isSampled(v)
}

func (e *Emitter) isSampled(v *ir.Variable) bool {
	return slices.ContainsFunc(e.LookUps, func(look flat.LookUp) bool { return look.State == v })
}

var threadOrder = []ir.Builtin{ir.LocalInvocationIndex, ir.WorkGroupID, ir.LocalInvocationID, ir.GlobalInvocationID}

func (e *Emitter) declareStage(w *words) {
	for _, builtin := range threadOrder {
		for i, v := range e.Globals {
			switch {
			case v.Builtin != builtin || e.places[i].touched[0] == 0:
			case builtin == ir.LocalInvocationIndex:
				w.declaration(opDeclareInput, 0, unnumbered(fileThreadIndex), 0)
			default:
				w.declaration(opDeclareInput, 0, unnumbered(threadFiles[builtin]), masking(e.places[i].touched[0]))
			}
		}
	}
	for _, r := range e.inRows {
		if r.touched != 0 {
			op, controls, rest := e.inputDeclaration(r)
			w.declaration(op, controls, numbered(fileInput, r.register), masking(r.touched), rest...)
		}
	}
	for _, r := range e.outRows {
		switch {
		case r.touched == 0:
		case r.register == d3d.NoRegister:
			w.declaration(opDeclareOutput, 0, unnumbered(fileDepth), oneComponent)
		case r.System != 0:
			w.declaration(opDeclareOutputSystem, 0, numbered(fileOutput, r.register), masking(r.touched), uint32(r.System))
			if r.Kind == types.Uint {
				e.features |= featureLayerFromVertex
			}
		default:
			w.declaration(opDeclareOutput, 0, numbered(fileOutput, r.register), masking(r.touched))
		}
	}
}

var interpolationModes = map[ir.Interpolation]uint32{ir.Flat: 1, 0: 2, ir.Centroid: 3, ir.NoPerspective: 4, ir.NoPerspective | ir.Centroid: 5}

func (e *Emitter) inputDeclaration(r row) (op opcode, controls uint32, rest []uint32) {
	if r.System != 0 {
		rest = []uint32{uint32(r.System)}
	}
	switch isPixel := e.shader.Kind == bgfx.Fragment; {
	case !isPixel && r.System == 0:
		return opDeclareInput, 0, nil
	case !isPixel:
		return opDeclareInputGenerated, 0, rest
	case r.System == 0:
		op = opDeclarePixelInput
	case r.System == d3d.Position:
		op = opDeclarePixelSystem
	default:
		op = opDeclarePixelGenerated
	}
	return op, interpolationModes[r.Interpolation] << controlShift, rest
}

// row is one register's part of an element.
type row struct {
	*d3d.Element
	index, register int
	// mask holds the components that it has, and touched those that the code reads or writes.
	mask, touched uint8
}

// rows fills an empty list with a signature, in the order of its registers.
func (e *Emitter) rows(rows []row, signature d3d.Signature) []row {
	for i := range signature {
		element := &signature[i]
		for n := range element.Rows {
			r := row{Element: element, index: element.Index + n, register: element.Register + n, mask: (1<<element.Size - 1) << element.Column}
			if at := slices.Index(e.Globals, element.Var); at >= 0 {
				r.touched = e.places[at].touched[n] << element.Column
			}
			// The clip distances of one register are one element.
			if last := len(rows) - 1; last >= 0 && r.System != 0 && rows[last].System == r.System && rows[last].index == r.index {
				rows[last].mask = rows[last].mask | r.mask
				rows[last].touched = rows[last].touched | r.touched
				continue
			}
			rows = append(rows, r)
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(uint32(a.register), uint32(b.register)) })
	return rows
}
