// Package dxbc makes Direct3D's bytecode for shader models 4 and 5, and disassembles it.
//
// DXBC is code for a machine whose registers have four components, and it has no calls. So the shader is first inlined
// and broken into scalars by package flat. These passes then put the scalars together again, in this order:
//
//	select.go    steps of the flat program → instructions, with mad and the modifiers
//	vectorize.go joins instructions that do the same to neighbouring values
//	access.go    what each instruction reads and sets
//	schedule.go  puts each instruction just before its first use
//	lifetime.go  where each value is alive, and which can share a register with a phi
//	allocate.go  values → bundles, each of which must lie in one register
//	registers.go bundles → registers
//	encode.go    instructions → words, with lanes.go for arithmetic and moves, resource.go for the rest, and operand.go
//	declare.go   the declarations before them
//	signature.go the inputs and outputs
//	chunks.go    signatures, the container and its checksum
//	cost.go      if asked for, what the code does in one run
package dxbc

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Emitter is the back end for Direct3D.
type Emitter struct {
	// Measures makes Cost usable.
	Measures bool
	trips    map[*flat.Step]int

	checkOnly bool
	model     d3d.Model
	flattener flat.Flattener

	*flat.Program
	shader *ir.Shader
	// These three are the shader as far as the flat program keeps it.
	liveGlobals []*ir.Variable
	live        ir.Shader
	liveMain    ir.Function
	reports     back.Reports
	// places says, for each of the program's globals, where it lies.
	places []place
	block  back.Block

	// instructions point into made.
	instructions []*instruction
	made         arena.Arena[instruction]
	values       []value    // by node
	lives        []lifetime // by node
	accesses     []int32
	vectorizer   vectorizer
	signatures
	scheduler
	allocator
	encoder
	assembler
}

// place is where a global lies: its first register, and for an input or output its element.
type place struct {
	register int
	element  *d3d.Element
	// touched holds the components of each register that the code reads or writes.
	touched []uint8
}

// New returns an emitter for a shader model. With checkOnly, it makes no code for a shader that is plainly within the limits.
func New(model d3d.Model, checkOnly bool) *Emitter {
	return &Emitter{model: model, checkOnly: checkOnly, flattener: flat.Flattener{NoPointSize: true}}
}

// Lacks reports whether an operation must be made of simpler ones.
func (*Emitter) Lacks(op ir.Op) bool { return op != ir.Rem }

// Emit makes the bytecode and the tables of a shader.
func (e *Emitter) Emit(s *ir.Shader, b *bgfx.Binary) []token.Report {
	e.shader = s
	e.reports = nil
	program, reports := e.flattener.Flatten(s)
	if program == nil {
		return reports
	}
	e.Program = program
	e.reports = nil
	live := e.liveShader()
	d3d.Check(live, e.model, b.Version, &e.reports)
	e.checkFaults()
	if e.checkOnly {
		e.warnOfDifferences()
	}
	e.findSignatures()
	e.block.LayOut(live.Globals, &e.reports)
	e.checkNesting()
	if !token.Failed(e.reports) {
		e.checkSamplers()
	}
	if token.Failed(e.reports) || e.checkOnly && e.isSmall() {
		return e.reports
	}
	e.generate()
	e.checkSize()
	e.finishBinary(b)
	return e.reports
}

// generate turns the flat program into code.
func (e *Emitter) generate() {
	if e.Measures {
		e.findTrips()
	}
	e.placeGlobals()
	e.selectInstructions()
	e.vectorize()
	e.findAccesses()
	e.schedule()
	e.allocate()
	e.encode()
}

func (e *Emitter) finishBinary(b *bgfx.Binary) {
	e.bare(opReturn, 0)
	b.Code = e.assemble()
	d3d.Describe(b, e.liveGlobals, &e.block, e.in)
}

func (e *Emitter) checkFaults() {
	for _, fault := range e.Faults {
		if e.Node(fault.Node).Uses > 0 {
			e.reports.Errorf(fault.Pos, "%s", fault.Message)
		}
	}
	for _, pos := range e.Unflattened {
		e.reports.Warnf(diag.NoEffect, pos, "[flatten] has no effect, since this branch holds a jump, a loop or a store")
	}
}

// warnOfDifferences names the built-in variables whose values on Direct3D are not GL's. Only here is it known which components count.
func (e *Emitter) warnOfDifferences() {
	var isRead [4]bool // of gl_FragCoord
	for i := range e.Nodes {
		if n := &e.Nodes[i]; n.Op == flat.Input && n.Uses > 0 && e.Globals[n.Bits>>16].Builtin == ir.FragCoord {
			isRead[n.Lane] = true
		}
	}
	for _, v := range e.Globals {
		message := ""
		switch {
		case v.Builtin == ir.PointSize:
			message = "Direct3D ignores gl_PointSize, and draws each point as one pixel"
		case v.Builtin != ir.FragCoord:
		case isRead[3]:
			message = "gl_FragCoord.w is w on Direct3D, and 1/w on the other APIs; a varying can pass w everywhere"
		case isRead[1] && !isRead[0]: // with x it mostly addresses a target, whose rows run the same way
			message = "gl_FragCoord.y counts from the bottom on GL and GLES, and from the top on the other APIs"
		}
		if message != "" {
			e.reports.Warnf(diag.TwoMeanings, e.shader.Main.FirstUse(v), "%s", message)
		}
	}
}

// findLiveGlobals returns those that the flat program keeps.
func (e *Emitter) findLiveGlobals() []*ir.Variable {
	e.liveGlobals = e.liveGlobals[:0]
	for i, v := range e.Globals {
		if e.Used[i] {
			e.liveGlobals = append(e.liveGlobals, v)
		}
	}
	return e.liveGlobals
}

// liveShader returns the shader with only those globals.
func (e *Emitter) liveShader() *ir.Shader {
	live := &e.live
	main := &e.liveMain
	uses := main.Uses[:0]
	*live = *e.shader
	*main = *e.shader.Main
	live.Main = main
	live.Globals = e.findLiveGlobals()
	main.Uses = uses
	isLive := ordered.Of(live.Globals)
	for _, use := range e.shader.Main.Uses {
		namesNoGlobal := use.Op != ir.Var && use.Op != ir.Store && use.Var == nil
		if namesNoGlobal || isLive.Has(use.Var) {
			main.Uses = append(main.Uses, use)
		}
	}
	return live
}

func (e *Emitter) placeGlobals() {
	e.places = slices.Grow(e.places[:0], len(e.Globals))[:len(e.Globals)]
	shared := 0
	for i, v := range e.Globals {
		p := place{register: v.Register}
		switch {
		case v.Space == ir.Input || v.Space == ir.Output:
			p.element = cmp.Or(e.in.Find(v), e.out.Find(v))
			p.touched = make([]uint8, back.Locations(v.Type))
		case !e.Used[i]:
		case v.Space == ir.Shared:
			p.register = shared
			shared++
		case v.IsUniformValue():
			p.register = e.block.Offsets[slices.Index(e.block.Members, v)] / back.RegisterSize
		}
		e.places[i] = p
	}
}

// The limits of Direct3D 11.
const (
	maxRegisters = 4096
	maxNesting   = 64
)

// isSmall reports whether the shader would fit even if no two values shared a register.
func (e *Emitter) isSmall() bool {
	const spare = 16
	rows := len(e.Table)/4 + spare
	for _, array := range e.Arrays {
		rows += array.Rows
	}
	for i := range e.Nodes {
		if e.Nodes[i].Uses > 0 {
			rows++
		}
	}
	return rows <= maxRegisters
}

func (e *Emitter) checkNesting() {
	depth := 0
	for i := range e.Steps {
		switch step := &e.Steps[i]; step.Kind {
		case flat.If, flat.Loop, flat.Switch:
			depth++
			if depth == maxNesting+1 {
				e.reports.Errorf(step.Pos, "once calls are inlined, control flow nests deeper here than Direct3D's limit of %d", maxNesting)
			}
		case flat.EndIf, flat.EndLoop, flat.EndSwitch:
			depth--
		}
	}
}

func (e *Emitter) checkSize() {
	registers := e.temps
	pos := e.shader.Main.Pos
	for _, array := range e.Arrays {
		if array.Live && registers <= maxRegisters {
			registers += array.Rows
			pos = array.Pos
		}
	}
	if registers > maxRegisters {
		e.reports.Errorf(pos, "the shader's variables take %d registers or more, and Direct3D's limit is %d", registers, maxRegisters)
	}
	if rows := len(e.Table) / 4; e.usesTable && rows > maxRegisters {
		e.reports.Errorf(e.shader.Main.Pos, "the shader's constant arrays take %d registers, and Direct3D's limit is %d", rows, maxRegisters)
	}
}
