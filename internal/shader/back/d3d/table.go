package d3d

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Model is a shader model.
type Model uint8

// The models.
const (
	Model4 Model = 4
	Model5 Model = 5
)

// Profile returns the name that Microsoft's compiler has for a kind of shader, as in ps_5_0.
func (m Model) Profile(kind bgfx.Kind) string {
	prefix := map[bgfx.Kind]string{bgfx.Vertex: "vs", bgfx.Fragment: "ps", bgfx.Compute: "cs"}[kind]
	return fmt.Sprintf("%s_%d_0", prefix, m)
}

// IsWritable reports whether Direct3D binds a resource as an unordered access view.
func IsWritable(v *ir.Variable) bool { return v.IsResource() && v.Access&ir.Write != 0 }

// Describe fills in a binary's tables from the globals in use.
func Describe(b *bgfx.Binary, globals []*ir.Variable, block *back.Block, in Signature) {
	b.Uniforms = block.Table(0)
	if b.HasOldTable {
		// HARFANG's shaderc lists a sampler's state and its texture apart, under one name.
		b.Uniforms = appendSamplers(b.Uniforms, globals, types.State)
	}
	b.Uniforms = appendSamplers(b.Uniforms, globals, types.Texture)
	for i := 0; b.HasOldTable && i < len(b.Uniforms); i++ {
		b.Uniforms[i].TexDimension = 0
	}
	for _, v := range globals {
		if v.IsRaw && IsWritable(v) {
			b.RawWritable |= 1 << v.Register
		} else if v.IsRaw {
			b.RawReadOnly |= 1 << v.Register
		}
	}
	block.Finish(b, nil)
	if b.Kind == bgfx.Vertex {
		b.Tail.Attributes = in.Attributes()
	}
}

// appendSamplers appends, in order of stage, a row for each sampler that has a half of one class in use.
func appendSamplers(table []bgfx.Uniform, globals []*ir.Variable, class types.Class) []bgfx.Uniform {
	start := len(table)
	for _, v := range globals {
		if v.Type.Class == class && v.Owner != "" || v.Type.Class == types.Combined {
			table = append(table, bgfx.Uniform{
				Name: v.BoundName(), Type: bgfx.Sampler | bgfx.SamplerBit, Num: 1,
				RegIndex: uint16(v.Register), RegCount: 1, TexDimension: back.TextureDimensions[v.Type.Shape],
			})
		}
	}
	slices.SortStableFunc(table[start:], func(a, b bgfx.Uniform) int { return cmp.Compare(a.RegIndex, b.RegIndex) })
	return table
}

// maxSharedMemory is the size in bytes of a group's memory.
const maxSharedMemory = 32768

// Check reports what Direct3D, or bgfx's renderer for it, cannot do with the globals in use.
func Check(s *ir.Shader, model Model, version bgfx.Version, reports *back.Reports) {
	reports.CheckStages(s)
	if s.Kind == bgfx.Compute && model == Model4 {
		reports.Errorf(s.Main.Pos, "bgfx's compute shaders need shader model 5")
	}
	if s.EarlyTests && model == Model4 {
		reports.Warnf(diag.NoEffect, s.Main.Pos, "[earlydepthstencil] has no effect in shader model 4")
	}
	targets := 0
	for _, v := range s.Globals {
		if v.Builtin == ir.Color {
			targets = max(targets, v.Register+1)
		}
	}
	shared := 0
	for _, v := range s.Globals {
		switch {
		case v.Builtin == ir.PointCoord || v.Builtin == ir.NumWorkGroups:
			reports.Errorf(s.Main.FirstUse(v), "Direct3D has no %s", v.Name)
		case v.IsRaw && version < bgfx.Version12:
			reports.Errorf(v.Pos, "on Direct3D %s needs a bgfx that binds raw buffers, which is one from late August 2026 on; "+
				"give -binary 12 for that, or use a plain buffer of scalars or vectors", v.Name)
		case model == Model4 && (IsWritable(v) || v.IsRaw || v.Type.Shape == types.CubeArray || v.Type.Shape.IsMultisampled()):
			reports.Errorf(v.Pos, "%s needs shader model 5", v.BoundName())
		case IsWritable(v) && v.Register >= 0 && v.Register < targets:
			reports.Errorf(v.Pos, "%s is at stage %d, which on Direct3D is the slot of a colour target; take a stage from %d up", v.Name, v.Register, targets)
		case v.Type.Class == types.Image && (v.Type.Shape == types.Cube || v.Type.Shape > types.PlaneArray):
			reports.Errorf(v.Pos, "Direct3D has no image of type %s", v.Type)
		case v.Space == ir.Shared:
			shared += 4 * v.Type.Scalars()
			if shared > maxSharedMemory {
				reports.Errorf(v.Pos, "the shared memory up to %s takes %d bytes, and Direct3D's limit is %d", v.Name, shared, maxSharedMemory)
			}
		}
	}
	for _, use := range s.Main.Uses {
		if message := fault(s, model, use); message != "" {
			reports.Errorf(use.Pos, "%s", message)
		}
	}
}

func fault(s *ir.Shader, model Model, use ir.Use) string {
	op := use.Op
	isBitOperation := op >= ir.BitCount && op <= ir.UnpackHalves
	isFineOrCoarse := op >= ir.DerivXFine && op <= ir.DerivYCoarse
	isLateAddition := slices.Contains([]ir.Op{ir.Gather, ir.Samples, ir.QueryLevel, ir.BufferLength, ir.DeviceFence}, op)
	needsModel5 := isBitOperation || isFineOrCoarse || isLateAddition
	isSizeOfImage := op == ir.Size && use.Var != nil && IsWritable(use.Var)
	// bgfx rewrites the bytecode of vertex and fragment shaders, and its parser loses the operands of these.
	breaksInBgfx := op.IsAtomic() || op == ir.Samples || op == ir.BufferLength || isSizeOfImage
	switch {
	case model == Model4 && needsModel5:
		return fmt.Sprintf("%s needs shader model 5", op)
	case model == Model4 && use.Compare && use.Type.Shape.IsLayered():
		return "comparing with an array of textures needs shader model 5"
	case op.IsInterpolation():
		return fmt.Sprintf("%s is not supported on Direct3D; the qualifier centroid works on every API", op)
	case use.Compare && (op == ir.SampleBias || op == ir.SampleGrad):
		return "Direct3D cannot compare with a bias or with gradients"
	case breaksInBgfx && s.Kind != bgfx.Compute:
		return fmt.Sprintf("on Direct3D bgfx can load this use of %s only in a compute shader", op)
	case op >= ir.Sample && op <= ir.SampleGrad && use.Type.Elem.IsInteger():
		return "Direct3D cannot filter a texture of integers; use texelFetch"
	}
	return ""
}
