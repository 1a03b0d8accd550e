package back

import (
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Description says what a shader's source declares for the program that draws with it. Unlike the tables
// of a binary, it has the same form for every API, and it has what the code never reads.
type Description struct {
	// Uniforms holds the values, textures, images and buffers, in the order of their declarations.
	// Of those in bgfx's own headers, it holds the ones in use.
	Uniforms []Declaration
	// Inputs and Outputs hold what $input and $output name, sorted by name.
	Inputs, Outputs []Declaration
	// GroupSize is zero but for a compute shader.
	GroupSize [3]int
}

// Declaration is one thing that a shader declares.
type Declaration struct {
	// Name is the one by which the engine knows it.
	Name string
	// Type is as bgfx's macros spell it for the API: a SAMPLER2D is a sampler2D on GL, and a Texture2D elsewhere.
	Type *types.Type
	// Stage is where a texture, image or buffer is bound, or -1.
	Stage int
	// IsBuffer and IsImage say that a resource is bound by setBuffer or setImage, and not by setTexture.
	IsBuffer, IsImage bool
	// IsUsed says that the code reads or writes it.
	IsUsed bool
	Pos    token.Pos
}

// Emit runs a back end on a simplified shader. That fills in a binary's code, which is valid
// until the back end's next call, and its tables. Emit also describes what the shader declares.
func Emit(end End, s *ir.Shader, b *bgfx.Binary) (Description, []token.Report) {
	reports := end.Emit(s, b)
	used := ordered.Of(s.Main.Globals)
	return Description{
		Uniforms:  describe(s.Declared, &used),
		Inputs:    describe(s.Inputs, &used),
		Outputs:   describe(s.Outputs, &used),
		GroupSize: s.GroupSize,
	}, reports
}

func describe(variables []*ir.Variable, used *ordered.Set[*ir.Variable]) []Declaration {
	list := make([]Declaration, 0, len(variables))
	for _, v := range variables {
		if v.Type.Class == types.State {
			continue // the engine binds a texture with its sampler state, under one name
		}
		d := Declaration{Name: v.BoundName(), Type: v.Type, Stage: -1, IsUsed: used.Has(v), Pos: v.Pos}
		if v.IsResource() {
			d.Stage = v.Register
			d.IsBuffer = v.Space == ir.Buffer
			d.IsImage = v.Type.Base().Class == types.Image || v.Format != nil
		}
		list = append(list, d)
	}
	return list
}
