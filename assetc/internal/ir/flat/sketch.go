package flat

import (
	"encoding/binary"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/ir"
)

// A sketch says what each component of a call's result depends on. That is all that the search for dead
// resources needs, so there a header's function is run once for each shape of arguments, not at every call.
type sketch struct {
	// outcomes is nil if the call must be inlined.
	outcomes []outcome
	work     int
}

// outcome is one component of a result: a constant, or else a computation that has an id of its own.
type outcome struct {
	isConstant bool
	bits       uint32
	// arguments counts in components.
	arguments []int
	resources []*ir.Variable
}

// sketchKey's shape tells which components of the arguments are constant, and which are equal.
type sketchKey struct {
	function *ir.Function
	shape    string
}

type sketcher struct {
	known map[sketchKey]*sketch
	inner Flattener
	shape []byte
	ids   uint32
}

// prepare comes before each shader.
func (s *sketcher) prepare() {
	const mostKnown = 10_000
	if s.known == nil || len(s.known) > mostKnown {
		s.known, s.ids = map[sketchKey]*sketch{}, uint32(ir.OpCount)
	}
}

// canSketch reports whether a function only makes numbers of numbers, and of globals that cannot change.
func canSketch(function *ir.Function) bool {
	if function.Effects || function.Temporary || !function.Result.IsNumeric() {
		return false
	}
	mayChange := func(v *ir.Variable) bool {
		return v.Value == nil && (v.Space != ir.Uniform && v.Space != ir.Input || v.Access&ir.Write != 0)
	}
	isComposite := func(p *ir.Variable) bool { return !p.Type.IsNumeric() }
	return !slices.ContainsFunc(function.Globals, mayChange) && !slices.ContainsFunc(function.Params, isComposite)
}

func (f *Flattener) callBySketch(function *ir.Function, args []*ir.Expr) []Ref {
	count := 0
	for _, p := range function.Params {
		count += p.Type.Scalars()
	}
	given := f.values.Take(count)[:0]
	for _, arg := range args {
		given = append(given, f.value(arg)...)
	}
	s := f.sketchOf(function, given)
	f.spend(s.work) // whether or not it was known, so that no result depends on what came before
	if s.outcomes == nil {
		return f.callWith(function, given)
	}
	result := f.values.Take(len(s.outcomes))
	for i := range result {
		result[i] = f.standIn(&s.outcomes[i], given)
	}
	return result
}

// callWith inlines a function, given the components of all its arguments.
func (f *Flattener) callWith(function *ir.Function, given []Ref) []Ref {
	return f.inline(function, func(_ int, p *ir.Variable) storage {
		value := given[:p.Type.Scalars()]
		given = given[len(value):]
		return f.allocate(p, value)
	})
}

// standIn returns a node that keeps alive just what the real computation would.
func (f *Flattener) standIn(o *outcome, given []Ref) Ref {
	if o.isConstant {
		return f.constant(o.bits)
	}
	needs := f.values.Take(len(o.arguments) + len(o.resources))[:0]
	for _, i := range o.arguments {
		needs = append(needs, given[i])
	}
	for _, v := range o.resources {
		needs = append(needs, f.shared(&Node{Op: Uniform, Bits: f.globalIndex(v) << 16}))
	}
	n := Node{Op: Opaque, Bits: o.bits}
	for i := range n.Args {
		share := len(needs) / (len(n.Args) - i)
		n.Args[i], needs = f.pack(needs[:share]), needs[share:]
	}
	return f.lanes(n, 1, true)[0]
}

// mayFold reports whether a value that is not a plain constant can still make one of what uses it.
func (f *Flattener) mayFold(r Ref) bool {
	n := f.Node(r)
	return r == Undefined || n.Op == ir.Select && f.allConstant(n.Args[1:3])
}

func (f *Flattener) sketchOf(function *ir.Function, given []Ref) sketch {
	if slices.ContainsFunc(given, f.mayFold) {
		return sketch{}
	}
	s := f.sketcher
	s.shape = s.shape[:0]
	for _, r := range given {
		if bits, known := f.bitsOf(r); known {
			s.shape = binary.LittleEndian.AppendUint32(append(s.shape, 0), bits)
		} else {
			s.shape = binary.AppendUvarint(s.shape, uint64(1+slices.Index(given, r)))
		}
	}
	known := s.known[sketchKey{function, string(s.shape)}]
	if known == nil {
		known = s.draw(f, function, given)
		s.known[sketchKey{function, string(s.shape)}] = known
	}
	return *known
}

// draw runs a function by itself, on unknown values of the same shape as a caller's.
func (s *sketcher) draw(caller *Flattener, function *ir.Function, given []Ref) *sketch {
	f := &s.inner
	unknowns := make([]Ref, len(given))
	var result []Ref
	f.settle(caller.shader, func() {
		f.pos = caller.pos
		for i, r := range given {
			if bits, known := caller.bitsOf(r); known {
				unknowns[i] = f.constant(bits)
			} else {
				unknowns[i] = f.shared(&Node{Op: Opaque, Varying: true, Args: [4]Ref{f.constant(uint32(slices.Index(given, r)))}})
			}
		}
		result = f.callWith(function, unknowns)
	})
	drawn := &sketch{work: maxWork - f.budget}
	// What is handed back as it came can equal something in the caller, which a stand-in never does.
	isTransparent := func(r Ref) bool {
		op := f.Node(r).Op
		return f.mayFold(r) || op != Constant && (op > Constant && op < Phi || slices.Contains(unknowns, r))
	}
	if drawn.work < len(given) || slices.ContainsFunc(result, isTransparent) {
		return drawn
	}
	arrays := slices.Clone(f.Arrays)
	for i, r := range result {
		if first := slices.Index(result, r); first < i {
			drawn.outcomes = append(drawn.outcomes, drawn.outcomes[first])
			continue
		}
		copy(f.Arrays, arrays)
		drawn.outcomes = append(drawn.outcomes, s.outcomeOf(r, unknowns))
	}
	return drawn
}

func (s *sketcher) outcomeOf(r Ref, unknowns []Ref) outcome {
	f := &s.inner
	if bits, known := f.bitsOf(r); known {
		return outcome{isConstant: true, bits: bits}
	}
	f.markOnly(r)
	s.ids++
	o := outcome{bits: s.ids}
	for i, unknown := range unknowns {
		if n := f.Node(unknown); n.Op != Constant && n.Uses > 0 {
			o.arguments = append(o.arguments, i)
		}
	}
	for i, v := range f.Globals {
		if f.Used[i] && v.IsResource() {
			o.resources = append(o.resources, v)
		}
	}
	return o
}
