package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat/trace"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Finder looks for dead resources. It keeps what it learns of a function from one shader to the next, and serves one goroutine.
type Finder struct {
	// Verify also flattens the shaders for which tracing has proved every resource live, and panics if the two disagree.
	Verify bool

	flattener Flattener
	tracer    trace.Tracer
	// resources is room for those of one shader.
	resources []*ir.Variable
}

// DeadResources lists the resources of a shader whose values reach no output. It lists none for a shader too large to tell.
func (f *Finder) DeadResources(s *ir.Shader) []*ir.Variable {
	resources := f.resources[:0]
	for _, v := range s.Globals {
		if v.IsResource() && v.Type.Class != types.State {
			resources = append(resources, v)
		}
	}
	f.resources = resources
	if len(resources) == 0 {
		return nil
	}
	if !f.tracer.AllReachOutputs(s, resources) {
		return f.unused(s, resources)
	}
	if f.Verify && f.unused(s, resources) != nil {
		panic("a resource that was traced to an output is dead")
	}
	return nil
}

func (f *Finder) unused(s *ir.Shader, resources []*ir.Variable) (dead []*ir.Variable) {
	p, _ := f.flattener.Flatten(s)
	for _, v := range resources {
		if p != nil && !p.Used[slices.Index(s.Globals, v)] {
			dead = append(dead, v)
		}
	}
	return dead
}
