// Package simplify turns the checker's IR into what a back end can take: every
// handle names its resource, every argument that must be constant is, and
// nothing is left that main cannot reach.
//
// Each function goes through these passes, once for each set of bound arguments:
//
//	fold.go    follows constants, drops the branches that they rule out, and drives the next three
//	inline.go  puts small wrappers in place of their calls
//	bind.go    makes a version of a function for the handles and constants that it is given
//	unroll.go  unrolls a loop whose counter must be a constant
//	power.go   finds the powers that are to be multiplied out
//	dead.go    drops stores that nothing reads, and zeroes what is read before it is set
//	summary.go lists what the function uses
//
// For GLES, split.go then takes the structs of the whole shader apart.
//
// The result is cached, so a header's function is simplified once for all variants.
//
// Invariant: a version of a function depends only on the checker's IR of that function, which never changes, and on the values
// that are bound to its parameters. One that also depends on its shader, since it calls a prototype or has lost a dead
// resource, is kept for that shader alone.
package simplify

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Options are what a back end asks for.
type Options struct {
	// SamplerParameters says that the target can pass a combined sampler to a function.
	SamplerParameters bool
	// UnrollShort also unrolls the loops that cost more than their bodies.
	UnrollShort bool
	// Split asks for code with no struct, no array of arrays and no constructor of an array.
	Split bool
	// Plain leaves out what is not needed for a right result, to keep the code close to its source.
	Plain bool
	// Verify checks the IR before and after each pass, and panics if it is broken.
	Verify bool
}

// Simplifier keeps its work from one shader to the next. It serves one goroutine.
type Simplifier struct {
	Options
	// kept holds the versions, and scratch the main of one shader.
	kept, scratch ir.Builder
	versions      map[*ir.Function][]*version
	// linked holds the versions that call a prototype, and so fit only this shader.
	linked map[*ir.Function][]*version
	shader *ir.Shader
	// dead lists the resources whose values reach no output.
	dead []*ir.Variable
	// addedStates lists the sampler states that this shader needs and does not declare.
	addedStates []*ir.Variable
	splits      splits
	budget      int
	summarizer  summarizer
	stack       []*ir.Stmt // the lists being built
}

// New returns a simplifier that remembers nothing yet.
func New(options Options) *Simplifier {
	return &Simplifier{Options: options, versions: map[*ir.Function][]*version{}, linked: map[*ir.Function][]*version{}}
}

// maxGrowth bounds the statements and expressions that unrolling and binding may make in one shader.
const maxGrowth = 2_000_000

// Simplify returns a shader that is valid until the next call, or nil after an error.
// What is read from the dead resources becomes zero.
func (s *Simplifier) Simplify(in *ir.Shader, dead []*ir.Variable) (out *ir.Shader, reports []token.Report) {
	defer token.Catch(&reports)
	s.scratch.Reset()
	clear(s.linked)
	s.shader = in
	s.dead = dead
	s.addedStates = nil
	s.budget = maxGrowth
	s.stack = s.stack[:0]
	s.verify(in.Main, false)
	main := s.runPasses(in.Main, nil)
	if len(main.unmet) > 0 {
		return nil, main.unmet
	}
	shader := *in
	shader.Main = main.function
	shader.Globals = usedGlobals(&shader, s.addedStates)
	if s.Split && shader.Main.HasAggregates {
		s.splitShader(&shader)
	}
	shader.Functions = shader.Main.Callees()
	reports = slices.Concat(main.warnings, validate(&shader))
	if token.Failed(reports) {
		return nil, reports
	}
	return &shader, reports
}

// runPasses runs the passes on a function, with some of its parameters bound to values.
func (s *Simplifier) runPasses(source *ir.Function, bound []*ir.Expr) *version {
	f := s.newFolder(source, bound)
	f.function.Body = f.list(source.Body, f.prologue...)
	f.leave()
	if len(f.unmet) > 0 {
		return f.version
	}
	s.verify(f.function, true)
	s.dropDead(f.Builder, f.function, source == s.shader.Main)
	s.verify(f.function, true)
	s.summarizer.summarize(f.function)
	return f.version
}

func (s *Simplifier) verify(f *ir.Function, simplified bool) {
	if !s.Verify {
		return
	}
	if err := ir.Verify(f, simplified); err != nil {
		panic(err)
	}
}

func usedGlobals(s *ir.Shader, added []*ir.Variable) []*ir.Variable {
	used := make([]*ir.Variable, 0, len(s.Main.Globals)+len(s.Outputs))
	ofMain := ordered.Of(s.Main.Globals)
	for _, list := range [...][]*ir.Variable{s.Globals, added} {
		for _, v := range list {
			if ofMain.Has(v) || slices.Contains(s.Outputs, v) {
				used = append(used, v)
			}
		}
	}
	return used
}
