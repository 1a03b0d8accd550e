package driver

import (
	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/shader"
)

// Declarations lists the uniforms, samplers, images, buffers and attributes of a program's sources.
type Declarations = shader.Declarations

// programID is the same for a program in every build.
type programID struct {
	path string
	kind program.Kind
}

// setInterfaces keeps what a build has found. A program that has failed keeps what the last project, which may be nil, had of it.
func (p *Project) setInterfaces(built map[*program.Program][]byte, last *Project) {
	p.interfaces = map[programID][]byte{}
	for _, own := range p.programs.Programs {
		id := programID{own.Path, own.Kind}
		p.interfaces[id] = built[own]
		if built[own] == nil && last != nil {
			p.interfaces[id] = last.interfaces[id]
		}
	}
}

// interfaceOf is empty for a program that has never been built without an error.
func (p *Project) interfaceOf(id programID) (found program.Interface) {
	_ = json.Unmarshal(p.interfaces[id], &found) // we wrote it, if it is there
	return found
}

// Declarations returns what a program's sources declared when they were last built without an error.
func (p *Project) Declarations(of *Program) Declarations {
	found := p.interfaceOf(programID{of.Path, program.Kind(of.Kind)})
	return shader.Join(found.Declarations)
}
