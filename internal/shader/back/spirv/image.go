package spirv

import (
	"cmp"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

func (e *Emitter) image(x *ir.Expr) id {
	g := e.globals[x.Args[ir.ArgTexture].Var]
	return e.emit(opLoad, g.image, g.variable)
}

func (e *Emitter) sampledImage(x *ir.Expr) id {
	texture := e.globals[x.Args[ir.ArgTexture].Var]
	state := e.globals[x.Args[ir.ArgState].Var]
	sampler := e.emit(opLoad, e.uniqueType(opTypeSampler), cmp.Or(state.state, state.variable))
	return e.emit(opSampledImage, e.uniqueType(opTypeSampledImage, texture.image), e.image(x), sampler)
}

func (e *Emitter) lookUp(x *ir.Expr) id {
	// The arguments come first: one may need blocks of its own, and a sampled image cannot leave its block.
	var args [ir.TextureArgs]id
	for i := ir.ArgCoordinate; i < ir.TextureArgs; i++ {
		if x.Args[i] != ir.Nothing {
			args[i] = e.value(x.Args[i])
		}
	}
	t := e.typeOf(x.Type)
	handle := x.Args[ir.ArgTexture].Type
	level := args[ir.ArgLevel]
	if x.Op >= ir.Size {
		e.need(capabilityImageQuery)
	}
	switch coordinate := args[ir.ArgCoordinate]; {
	case x.Op == ir.Fetch && handle.Class == types.Image:
		return e.emit(opImageRead, t, e.image(x), coordinate)
	case x.Op == ir.Fetch && handle.Shape.IsMultisampled():
		return e.emit(opImageFetch, t, e.image(x), coordinate, operandSample, level)
	case x.Op == ir.Fetch:
		return e.emit(opImageFetch, t, e.image(x), coordinate, operandLod, level)
	case x.Op == ir.Size && level == 0:
		return e.emit(opImageQuerySize, t, e.image(x))
	case x.Op == ir.Size:
		return e.emit(opImageQuerySizeLod, t, e.image(x), level)
	case x.Op == ir.Levels:
		return e.emit(opImageQueryLevels, t, e.image(x))
	case x.Op == ir.Samples:
		return e.emit(opImageQuerySamples, t, e.image(x))
	case x.Op == ir.QueryLevel:
		return e.emit(opImageQueryLod, t, e.sampledImage(x), coordinate)
	}
	return e.sample(x, args)
}

func (e *Emitter) sample(x *ir.Expr, args [ir.TextureArgs]id) id {
	coordinate := args[ir.ArgCoordinate]
	level := args[ir.ArgLevel]
	var room, more [8]uint32
	operands := append(room[:0], 0, coordinate)
	if x.Compare {
		last := uint32(x.Args[ir.ArgCoordinate].Type.Size - 1)
		operands = append(operands, e.emit(opCompositeExtract, e.typeOf(types.Scalar(types.Float)), coordinate, last))
	}
	op := opImageSampleExplicitLod
	optional := append(more[:0], 0)
	switch {
	case x.Op == ir.Gather && x.Compare:
		op = opImageDrefGather
	case x.Op == ir.Gather:
		op = opImageGather
		operands = append(operands, level)
	case x.Op == ir.SampleBias:
		op = opImageSampleImplicitLod
		optional = append(more[:0], operandBias, level)
	case x.Op == ir.SampleGrad:
		optional = append(more[:0], operandGrad, level, args[ir.ArgGradientY])
	case x.Op == ir.SampleLevel:
		optional = append(more[:0], operandLod, level)
	case e.shader.Kind != bgfx.Fragment:
		optional = append(more[:0], operandLod, e.scalar(types.Float, 0))
	default:
		op = opImageSampleImplicitLod
	}
	if x.Compare && x.Op != ir.Gather {
		op += opImageSampleDrefImplicitLod - opImageSampleImplicitLod
	}
	if offset := args[ir.ArgOffset]; offset != 0 {
		optional[0] |= operandConstOffset
		optional = append(optional, offset)
	}
	if optional[0] != 0 {
		operands = append(operands, optional...)
	}
	operands[0] = e.sampledImage(x)
	return e.emit(op, e.typeOf(x.Type), operands...)
}
