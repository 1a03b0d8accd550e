package program

import (
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/shader"
)

// Interface is what a game must know of a program's binaries. It is the program's entry in the manifest's "interfaces" list.
type Interface struct {
	Program string `json:"program"`
	Kind    Kind   `json:"kind"`
	// Signature lets a generated header tell whether it matches the binaries. It is a hash of the API and of what the names of
	// the outputs mean. If all of the program was built, a dash follows, and a hash of its declarations, defaults and state.
	Signature string `json:"signature"`
	shader.Declarations
}

// interfaceOf describes what has been compiled of the task's program.
func (t *task) interfaceOf(result *shader.Result, isComplete bool) Interface {
	own := Interface{Program: t.Path, Kind: t.Kind, Declarations: result.Declarations()}
	target := t.owner.config.Compiler.Target
	api := target.Name
	if target.IsDirect3D {
		api = "Direct3D" // its versions take the same binaries
	}
	own.Signature = fmt.Sprintf("%016x", xxh3.Hash(fmt.Append(nil, t.Path, t.Kind, t.Prefixes, layoutOf(t.Program, api))))
	if isComplete && !target.External {
		details := fmt.Appendf(nil, "%v %s %s", own.Declarations, t.Matrix.Definition(), t.Matrix.Pipeline.Source())
		own.Signature += fmt.Sprintf("-%016x", xxh3.Hash(details))
	}
	return own
}

// OutputName returns the name of the binary that one of the program's Shaders gives in a slot.
func (p *Program) OutputName(variant, stage, shader int) string {
	names := pattern{Program: p.Path, Kind: p.Kind, Prefixes: p.Prefixes, Pipeline: p.Matrix.Pipeline.Name}
	return names.binaryName(variant, stage, shader)
}
