// Package back holds what the back ends share: their interface, the layout of memory, and bgfx's tables.
package back

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// End makes binaries for one API. It may remember the functions that it has seen, and serves one goroutine.
type End interface {
	// Lacks reports whether an operation must be made of simpler ones.
	Lacks(ir.Op) bool
	// Emit fills in a binary's code, which is valid until the next call, and its tables.
	Emit(s *ir.Shader, b *bgfx.Binary) []token.Report
}

// Reports collects what a back end finds.
type Reports []token.Report

// Errorf adds an error, once for each place.
func (r *Reports) Errorf(pos token.Pos, format string, args ...any) {
	if !slices.ContainsFunc(*r, func(old token.Report) bool { return old.Pos == pos && !old.Warning }) {
		*r = append(*r, token.Errorf(pos, format, args...))
	}
}

// Warnf adds a warning.
func (r *Reports) Warnf(code diag.Code, pos token.Pos, format string, args ...any) {
	*r = append(*r, token.Warnf(code, pos, format, args...))
}

// CheckStages reports the resources that an API which binds by stage cannot bind.
func (r *Reports) CheckStages(s *ir.Shader) {
	const usual = 32
	bound := make([]*ir.Variable, 0, usual)
	for _, v := range s.Globals {
		switch {
		case !v.IsResource():
			continue
		case v.Space == ir.Uniform && v.Type.Kind == types.Array:
			r.Errorf(v.Pos, "bgfx binds an array of samplers only on GL and GLES; declare each with a macro such as SAMPLER2D(name, 0)")
		case v.Register < 0:
			r.Errorf(v.Pos, "%s needs a stage; declare it with a macro such as SAMPLER2D(name, 0)", v.Name)
		case v.Type.Shape == types.Rectangle || v.Type.Shape == types.TexelBuffer:
			r.Errorf(v.Pos, "bgfx has no texture of type %s for this API", v.Type)
		}
		isState := v.Type.Class == types.State
		clashes := func(other *ir.Variable) bool {
			return other.Register == v.Register && (other.Type.Class == types.State) == isState
		}
		switch i := slices.IndexFunc(bound, clashes); {
		case i < 0 || isState || v.Register < 0:
		case mayShareStage(v, bound[i]):
			r.Warnf(diag.SharedStage, v.Pos, "%s, so they read one texture", SharedStage(bound[i].BoundName(), v.BoundName(), v.Register))
		default:
			r.Errorf(v.Pos, "%s", SharedStage(bound[i].BoundName(), v.BoundName(), v.Register))
		}
		bound = append(bound, v)
	}
}

// SharedStage words the clash of two resources.
func SharedStage(first, second string, stage int) string {
	return fmt.Sprintf("%s and %s are both used, and both at stage %d", first, second, stage)
}

// CheckSamplers is CheckStages for GL. There the program chooses a sampler's stage, so a clash in the source is only a warning.
func (r *Reports) CheckSamplers(s *ir.Shader) {
	var atStage [16]*ir.Variable
	for _, v := range s.Globals {
		if v.Type.Class != types.Combined || v.Register < 0 {
			continue
		}
		if other := atStage[v.Register]; other != nil {
			r.Warnf(diag.SharedStage, v.Pos, "%s, so they read one texture", SharedStage(other.Name, v.Name, v.Register))
		}
		atStage[v.Register] = v
	}
}

// mayShareStage reports whether one bound texture can serve two names.
func mayShareStage(a, b *ir.Variable) bool {
	return a.Type == b.Type && a.Space == ir.Uniform && a.Type.Class != types.Image
}

// Locations counts the places that a varying takes.
func Locations(t *types.Type) int { return max(1, t.Len) * max(1, t.Base().Columns) }

// Location returns the place of a varying or attribute among the sorted names.
func Location(list []*ir.Variable, v *ir.Variable) (location int) {
	for _, other := range list[:slices.Index(list, v)] {
		location += Locations(other.Type)
	}
	return location
}

// ClipDistances counts the clip distances up to the last that a shader sets.
func ClipDistances(s *ir.Shader) (n int) {
	for _, v := range s.Globals {
		if v.Builtin == ir.ClipDistance {
			n = v.Register + 1
		}
	}
	return n
}

// IsCompared reports whether a texture is looked up with a depth to compare with.
func IsCompared(s *ir.Shader, v *ir.Variable) bool {
	return v.Type.Shadow || slices.ContainsFunc(s.Main.Uses, func(use ir.Use) bool { return use.Var == v && use.Compare })
}

// IsMemory reports whether a place lies in a uniform or a buffer.
func IsMemory(place *ir.Expr) bool {
	v := place.Root()
	return v != nil && (v.Space == ir.Buffer || v.Space == ir.Uniform && !v.Type.HasHandles())
}

// ByParts spells a struct or array as made from its parts.
func ByParts(b *ir.Builder, whole *ir.Expr) *ir.Expr {
	parts := make([]*ir.Expr, whole.Type.Parts())
	for i := range parts {
		parts[i] = b.Part(whole, i)
	}
	return b.Construct(whole.Type, parts...)
}
