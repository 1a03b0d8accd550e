package dxbc

import (
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file spells the operations that take their operands as whole vectors, such as those on textures, images, buffers and shared memory.

// What a device may lack, as the chunk SFI0 lists it.
const (
	featureViewsEverywhere = 0x4
	featureManyViews       = 0x8
	featureWideLoads       = 0x800
	featureLayerFromVertex = 0x2000
)

var dimensions = map[types.Shape]uint32{
	types.Line: 2, types.Plane: 3, types.Multisample: 4, types.Volume: 5, types.Cube: 6, types.PlaneArray: 8, types.MultisampleArray: 9, types.CubeArray: 10,
}

func dimensionOf(v *ir.Variable) uint32 {
	const typedBuffer, rawBuffer = 1, 11
	if v.IsRaw {
		return rawBuffer
	}
	if v.Space == ir.Buffer {
		return typedBuffer
	}
	return dimensions[v.Type.Shape]
}

// returnTypes holds the type of each of the four components of a resource's elements.
func returnTypes(v *ir.Variable) uint32 {
	const unorm, snorm, sint, uint, float, mixed = 1, 2, 3, 4, 5, 6
	if v.IsRaw {
		return mixed * 0x1111
	}
	t := [...]uint32{types.Int: sint, types.Uint: uint, types.Float: float}[v.Type.Elem.Kind]
	if v.Format != nil && v.Format.Normalized > 0 {
		t = unorm
	} else if v.Format != nil && v.Format.Normalized < 0 {
		t = snorm
	}
	return t * 0x1111
}

func (e *Emitter) registerOf(v *ir.Variable) register {
	switch {
	case v.Space == ir.Shared:
		return numbered(fileShared, e.places[slices.Index(e.Globals, v)].register)
	case d3d.IsWritable(v):
		return numbered(fileView, v.Register)
	}
	return numbered(fileResource, v.Register)
}

// beginOn starts an instruction that reads a resource. Shader model 5 repeats the resource's type there.
func (e *Emitter) beginOn(op opcode, controls uint32, v *ir.Variable, offset [3]int8) {
	const sampleControls, dimension, returnType = 1, 2, 3
	e.begin(op, controls)
	extend := func(word uint32) {
		e.code[len(e.code)-1] |= isExtended
		e.code = append(e.code, word)
	}
	if offset != [3]int8{} {
		extend(sampleControls | uint32(offset[0]&15)<<9 | uint32(offset[1]&15)<<13 | uint32(offset[2]&15)<<17)
	}
	if e.model == d3d.Model5 && v.Space != ir.Shared && op != opLod && op != opSampleInfo {
		extend(dimension | dimensionOf(v)<<6)
		extend(returnType | returnTypes(v)<<6)
	}
}

// vectorOperand adds an operand that is taken whole.
func (e *Emitter) vectorOperand(s *source) {
	v, mask := e.vectorOf(s)
	e.code.vector(v.register, &v.picks, mask)
}

// vectorOf returns where an operand lies, and which components it has.
func (e *Emitter) vectorOf(s *source) (v vector, mask uint8) {
	v.register = literal
	for i, r := range s.lanes() {
		if r != flat.Undefined {
			c := e.cellOf(r)
			v.register = c.register
			v.picks[i] = c.pick
			mask |= 1 << i
		}
	}
	return v, mask
}

func (e *Emitter) scalarOperand(s *source) { e.code.scalar(e.cellOf(s.refs[0])) }

// resultOperand adds an instruction's destination, and returns the swizzle that brings each channel to its place there.
func (e *Emitter) resultOperand(in *instruction) (picks [4]uint8) {
	var to cell
	mask := uint8(0)
	picks = inOrder
	for i, r := range in.results.lanes() {
		to = e.cellOf(r)
		picks[to.pick] = in.channels[i]
		mask |= 1 << to.pick
	}
	e.code.destination(to.register, mask)
	return picks
}

func (e *Emitter) wholeOperation(in *instruction) {
	switch n := in.node; {
	case n.Op == ir.Dot:
		e.begin(opDot2+opcode(in.operands[0].size-2), in.controls()|e.preciseControls(1<<e.cellOf(in.results.refs[0]).pick))
		e.resultOperand(in)
		e.vectorOperand(&in.operands[0])
		e.vectorOperand(&in.operands[1])
	case n.Op == ir.Texel:
		e.store(e.LookUps[n.Bits].Texture, in)
	case n.Op == flat.StoreBuffer || n.Op == flat.StoreShared:
		e.store(e.Globals[n.Bits], in)
	case n.Op == flat.LoadBuffer || n.Op == flat.LoadShared:
		e.load(e.Globals[n.Bits], in)
	case n.Op == ir.Fetch:
		e.load(e.LookUps[n.Bits].Texture, in)
	case n.Op == ir.BufferLength:
		e.beginOn(opBufferInfo, 0, e.Globals[n.Bits], [3]int8{})
		e.code.operand(e.registerOf(e.Globals[n.Bits]), swizzling(e.resultOperand(in)))
	case n.Op == ir.QueryLevel:
		e.queryLevel(in)
		return
	case n.Op >= ir.Size && n.Op <= ir.Samples:
		e.query(in)
	case n.Op.IsTexture():
		e.sample(in)
	case n.Op.IsAtomic():
		e.atomic(in)
	default:
		e.begin(opSync, e.syncControls(n.Op))
	}
	e.finish()
}

func (e *Emitter) syncControls(op ir.Op) uint32 {
	switch {
	case op == ir.Barrier:
		return syncShared | syncThreads
	case op == ir.GroupFence:
		return syncShared
	case e.shader.Kind == bgfx.Compute:
		return syncGlobal | syncShared
	}
	return syncGlobal
}

func (e *Emitter) store(v *ir.Variable, in *instruction) {
	address := &in.operands[0]
	value := &in.operands[1]
	if v.Space == ir.Shared || v.IsRaw {
		e.begin(opStoreRaw, 0)
		e.code.operand(e.registerOf(v), masking(1<<value.size-1))
		e.scalarOperand(address)
		if value.size == 1 {
			e.scalarOperand(value)
		} else {
			e.vectorOperand(value)
		}
		return
	}
	e.begin(opStoreView, 0)
	e.code.operand(e.registerOf(v), masking(0xf))
	e.vectorOperand(address)
	e.vectorOperand(value)
}

func (e *Emitter) load(v *ir.Variable, in *instruction) {
	op := opLoad
	switch {
	case v.Space == ir.Shared || v.IsRaw:
		op = opLoadRaw
	case d3d.IsWritable(v):
		op = opLoadView
		if v.Space == ir.Buffer && v.Type.Elem.Size > 1 || v.Format != nil && v.Format.Channels > 1 {
			e.features |= featureWideLoads
		}
	case in.count == 2:
		op = opLoadSample
	}
	e.beginOn(op, 0, v, [3]int8{})
	picks := e.resultOperand(in)
	if op == opLoadRaw {
		// A component that the swizzle names counts as read, and must not lie past the end.
		for i := range picks {
			picks[i] = min(picks[i], slices.Max(in.channels[:in.results.size]))
		}
		e.scalarOperand(&in.operands[0])
	} else {
		e.vectorOperand(&in.operands[0])
	}
	e.code.operand(e.registerOf(v), swizzling(picks))
	if op == opLoadSample {
		e.scalarOperand(&in.operands[1])
	}
}

func (e *Emitter) query(in *instruction) {
	const sizeAsUint, samplesAsUint, levels = 2 << controlShift, 1 << controlShift, 3
	v := e.LookUps[in.node.Bits].Texture
	if in.node.Op == ir.Samples {
		e.beginOn(opSampleInfo, samplesAsUint, v, [3]int8{})
		e.resultOperand(in)
		e.code.operand(e.registerOf(v), selecting(0))
		return
	}
	if in.node.Op == ir.Levels {
		in.channels[0] = levels
	}
	e.beginOn(opResourceInfo, sizeAsUint, v, [3]int8{})
	picks := e.resultOperand(in)
	e.scalarOperand(&in.operands[0])
	e.code.operand(e.registerOf(v), swizzling(picks))
}

// queryLevel takes an instruction for each result. One that would overwrite the coordinate goes to a spare register first.
func (e *Emitter) queryLevel(in *instruction) {
	look := e.LookUps[in.node.Bits]
	spare := numbered(fileTemp, len(e.freeAt))
	e.temps = max(e.temps, len(e.freeAt)+1)
	for _, channel := range in.channels[:in.results.size] {
		e.begin(opLod, 0)
		e.code.destination(spare, 1<<channel)
		e.vectorOperand(&in.operands[0])
		e.code.operand(e.registerOf(look.Texture), selecting(channel))
		e.code.operand(numbered(fileSampler, look.State.Register), 0)
		e.finish()
	}
	e.begin(opMov, 0)
	e.code.operand(spare, swizzling(e.resultOperand(in)))
	e.finish()
}

func (e *Emitter) sampleOpcode(op ir.Op, compare bool) opcode {
	hasGradients := e.shader.Kind == bgfx.Fragment
	switch {
	case op == ir.Gather && compare:
		return opGatherCompare
	case op == ir.Gather:
		return opGather
	case compare && op == ir.Sample && hasGradients:
		return opSampleCompare
	case compare:
		return opSampleCompareZero
	case op == ir.SampleBias:
		return opSampleBias
	case op == ir.SampleGrad:
		return opSampleGradient
	case op == ir.Sample && hasGradients:
		return opSample
	}
	return opSampleLevel
}

func (e *Emitter) sample(in *instruction) {
	look := e.LookUps[in.node.Bits]
	op := e.sampleOpcode(in.node.Op, look.Compare)
	e.beginOn(op, 0, look.Texture, look.Offset)
	picks := e.resultOperand(in)
	if op == opSampleCompare || op == opSampleCompareZero {
		picks = [4]uint8{}
	}
	e.vectorOperand(&in.operands[0])
	e.code.operand(e.registerOf(look.Texture), swizzling(picks))
	if sampler := numbered(fileSampler, look.State.Register); in.node.Op == ir.Gather {
		e.code.operand(sampler, selecting(look.Channel))
	} else {
		e.code.operand(sampler, 0)
	}
	for k := 1; k < int(in.count); k++ {
		if op == opSampleGradient {
			e.vectorOperand(&in.operands[k])
		} else {
			e.scalarOperand(&in.operands[k])
		}
	}
}

func (e *Emitter) atomic(in *instruction) {
	n := in.node
	e.begin(atomics[n.Op][2*int(in.results.size)+int(n.Kind-types.Int)], 0)
	if in.results.size > 0 {
		e.resultOperand(in)
	}
	e.code.operand(e.registerOf(e.Globals[n.Bits]), 0)
	if in.operands[0].size == 1 {
		e.scalarOperand(&in.operands[0])
	} else {
		e.vectorOperand(&in.operands[0])
	}
	for k := 1; k < int(in.count); k++ {
		e.scalarOperand(&in.operands[k])
	}
}
