package spirv

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file declares the inputs, outputs, uniforms and resources, at the locations and bindings that bgfx expects.

// global is how code reaches a global.
type global struct {
	variable id
	storage  uint32
	// member is the index of a constant that selects it from its variable, or 0.
	member id
	layout layout
	// image is the type of a texture or image, and state the variable of its sampler if it is combined.
	image, state id
}

func (e *Emitter) variable(storage uint32, t id, initial ...id) id {
	return e.declareConstant(opVariable, e.pointerTo(storage, t), append([]uint32{storage}, initial...)...)
}

func (e *Emitter) bind(variable id, name string, binding int) {
	e.name(variable, name)
	e.decorate(variable, decorationDescriptorSet, 0)
	e.decorate(variable, decorationBinding, uint32(binding))
}

func layoutOf(v *ir.Variable) layout {
	if v.RowMajor {
		return rowMajor
	}
	return columnMajor
}

// checkResources reports what bgfx's Vulkan renderer would not bind.
func (e *Emitter) checkResources() {
	globals := e.shader.Globals
	for _, v := range globals {
		hasStage := func(t *ir.Variable) bool { return t.Type.Class == types.Texture && t.Register == v.Register }
		if v.Type.Class == types.State && v.Register >= 0 && !slices.ContainsFunc(globals, hasStage) {
			e.reports.Errorf(v.Pos, "on Vulkan bgfx binds the sampler %s only beside a texture of the same stage", v.Name)
		}
		if v.Type.Class == types.Image && v.Format == nil && e.shader.Main.HasAtomic(v) {
			e.reports.Errorf(v.Pos, "an atomic operation needs the format of %s; declare it with a macro such as UIMAGE2D_RW(name, r32ui, 0)", v.Name)
		}
	}
}

// declareBlock declares the uniform values. Their types lie alike in std140 and std430.
func (e *Emitter) declareBlock() {
	block := &e.uniforms
	if len(block.Members) == 0 {
		return
	}
	members := make([]id, len(block.Members))
	for i, v := range block.Members {
		members[i] = e.laidOut(v.Type, layoutOf(v))
	}
	t := e.declareType(opTypeStruct, members...)
	e.name(t, "UniformBlock")
	e.decorate(t, decorationBlock)
	variable := e.variable(storageUniform, t)
	e.bind(variable, "", back.VulkanBlockBinding(e.shader.Kind))
	for i, v := range block.Members {
		e.names.addText(opMemberName, []uint32{t, uint32(i)}, v.Name)
		e.placeMember(t, i, v.Type, block.Offsets[i], layoutOf(v))
		e.globals[v] = global{variable: variable, storage: storageUniform, member: e.scalar(types.Int, uint32(i)), layout: layoutOf(v)}
	}
}

var storages = [...]uint32{ir.Private: storagePrivate, ir.Shared: storageWorkgroup, ir.Input: storageInput, ir.Output: storageOutput}

func (e *Emitter) declareGlobals() {
	s := e.shader
	// bgfx takes an attribute's place in its table for the location, so none may be left out.
	for _, v := range s.Inputs {
		if s.Kind == bgfx.Vertex || slices.Contains(s.Globals, v) {
			e.declareVarying(v, back.Location(s.Inputs, v))
		}
	}
	for _, v := range s.Outputs {
		e.declareVarying(v, back.Location(s.Outputs, v))
	}
	var clipDistances id
	for _, v := range s.Globals {
		switch {
		case v.Builtin == ir.Color:
			e.declareVarying(v, v.Register)
		case v.Builtin == ir.ClipDistance:
			if clipDistances == 0 {
				clipDistances = e.declareBuiltin(v, types.ArrayOf(v.Type, back.ClipDistances(s)))
			}
			e.globals[v] = global{variable: clipDistances, storage: storageOutput, member: e.scalar(types.Int, uint32(v.Register))}
		case v.Builtin != ir.NotBuiltin:
			e.globals[v] = global{variable: e.declareBuiltin(v, v.Type), storage: storages[v.Space]}
		case v.Space == ir.Buffer:
			e.declareBuffer(v)
		case v.IsResource():
			e.declareHandle(v)
		case v.Space <= ir.Shared && v.Value == nil:
			g := global{variable: e.variable(storages[v.Space], e.typeOf(v.Type)), storage: storages[v.Space]}
			e.globals[v] = g
			if e.lines != nil {
				e.name(g.variable, v.Name)
			}
		}
	}
}

var interpolations = [...]struct {
	qualifier  ir.Interpolation
	decoration uint32
}{{ir.Flat, decorationFlat}, {ir.NoPerspective, decorationNoPerspective}, {ir.Centroid, decorationCentroid}}

func (e *Emitter) declareVarying(v *ir.Variable, location int) {
	variable := e.variable(storages[v.Space], e.typeOf(v.Type))
	e.globals[v] = global{variable: variable, storage: storages[v.Space]}
	e.stage = append(e.stage, variable)
	e.name(variable, strings.Replace(v.Name, "gl_", "bgfx_", 1))
	e.decorate(variable, decorationLocation, uint32(location))
	isAttribute := v.Space == ir.Input && e.shader.Kind == bgfx.Vertex
	for _, i := range interpolations {
		if v.Interpolation&i.qualifier != 0 && !isAttribute {
			e.decorate(variable, i.decoration)
		}
	}
}

func (e *Emitter) declareBuiltin(v *ir.Variable, t *types.Type) id {
	variable := e.variable(storages[v.Space], e.typeOf(t))
	e.stage = append(e.stage, variable)
	e.decorate(variable, decorationBuiltIn, builtins[v.Builtin])
	switch v.Builtin {
	case ir.Position:
		if e.shader.Invariant {
			e.decorate(variable, decorationInvariant)
		}
	case ir.ClipDistance:
		e.need(capabilityClipDistance)
	case ir.PrimitiveID:
		e.need(capabilityGeometry)
		e.decorate(variable, decorationFlat)
	case ir.Layer, ir.ViewportIndex:
		e.need(capabilityMultiViewport)
		e.need(capabilityViewportIndexLayer)
	}
	return variable
}

func (e *Emitter) declareBuffer(v *ir.Variable) {
	t := e.declareType(opTypeStruct, e.laidOut(v.Type, layoutOf(v)))
	e.name(t, v.Name+"Buffer")
	e.decorate(t, decorationBufferBlock)
	e.placeMember(t, 0, v.Type, 0, layoutOf(v))
	if v.Access&ir.Write == 0 {
		e.decorations.add(opMemberDecorate, t, 0, decorationNonWritable)
	}
	if v.Access&ir.Coherent != 0 {
		e.decorations.add(opMemberDecorate, t, 0, decorationCoherent)
	}
	variable := e.variable(storageUniform, t)
	e.bind(variable, v.Name, back.VulkanBinding(v))
	e.globals[v] = global{variable: variable, storage: storageUniform, member: e.scalar(types.Int, 0), layout: layoutOf(v)}
}

func (e *Emitter) declareHandle(v *ir.Variable) {
	g := global{storage: storageUniformConstant}
	if v.Type.Class == types.State {
		g.image = e.uniqueType(opTypeSampler)
	} else {
		g.image = e.imageType(v)
	}
	g.variable = e.variable(g.storage, g.image)
	e.bind(g.variable, v.Name, back.VulkanBinding(v))
	switch v.Type.Class {
	case types.Combined:
		g.state = e.variable(g.storage, e.uniqueType(opTypeSampler))
		e.bind(g.state, v.Name+"Sampler", back.VulkanSamplerBase+v.Register)
	case types.Image:
		if e.shader.Main.AccessOf(v)&ir.Read == 0 {
			e.decorate(g.variable, decorationNonReadable)
		}
		if v.Access&ir.Coherent != 0 {
			e.decorate(g.variable, decorationCoherent)
		}
	}
	e.globals[v] = g
}

var dimensions = map[types.Shape]uint32{
	types.Line: 0, types.Plane: 1, types.PlaneArray: 1, types.Multisample: 1, types.MultisampleArray: 1, types.Volume: 2, types.Cube: 3, types.CubeArray: 3,
}

// basicFormats need no capability.
var basicFormats = strings.Fields("rgba32f rgba16f r32f rgba8 rgba8_snorm rgba32i rgba16i rgba8i r32i rgba32ui rgba16ui rgba8ui r32ui")

func (e *Emitter) imageType(v *ir.Variable) id {
	const sampled, storage = 1, 2
	t := v.Type
	usage := uint32(sampled)
	format := uint32(0)
	switch t.Shape {
	case types.Line:
		e.need(capabilitySampled1D)
	case types.CubeArray:
		e.need(capabilitySampledCubeArray)
	}
	if t.Class == types.Image {
		usage = storage
		format = e.storageFormat(v)
	}
	word := func(b bool) uint32 { return uint32(token.Truth(b)) }
	return e.uniqueType(opTypeImage, e.typeOf(types.Scalar(t.Elem.Kind)), dimensions[t.Shape], word(back.IsCompared(e.shader, v)),
		word(t.Shape.IsLayered()), word(t.Shape.IsMultisampled()), usage, format)
}

func (e *Emitter) storageFormat(v *ir.Variable) uint32 {
	if v.Type.Shape == types.Line {
		e.need(capabilityImage1D)
	}
	if v.Format != nil {
		if !slices.Contains(basicFormats, v.Format.Name) {
			e.need(capabilityExtendedFormats)
		}
		return v.Format.Number
	}
	e.need(capabilityWriteWithoutFormat)
	if e.shader.Main.AccessOf(v)&ir.Read != 0 {
		e.need(capabilityReadWithoutFormat)
	}
	return 0
}
