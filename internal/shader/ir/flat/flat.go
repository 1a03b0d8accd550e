// Package flat turns a shader into scalar SSA form (static single assignment), by partial evaluation.
//
// It runs the shader at compile time, with a symbolic value in each component of each variable. What it can work out,
// it does. What it cannot becomes a Node: one scalar operation, whose result is set once. The outcome is one list
// of Steps with every call inlined, in which branches and loops are still marked as in the source.
//
//	expr.go, arithmetic.go, geometry.go  evaluate expressions, and fold constants
//	node.go                              adds nodes, and reuses an equal one (value numbering)
//	variables.go, memory.go              keep the value of each variable, and read and write arrays and buffers
//	control.go, loop.go                  run branches, loops and switches, and place the phis where paths join
//	exits.go                             removes early returns, so that a function can be inlined
//	live.go                              marks what reaches an output (dead code elimination)
//	trips.go                             counts the rounds of loops, and the branches that were flattened
//	uniformity.go                        finds the barriers that only some threads reach
//
// Direct3D's bytecode is made from this form. The other back ends only ask it which resources matter: see Finder.
package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Ref is a node, with the modifiers that a float can have.
type Ref uint32

// The modifiers. The absolute value is taken first.
const (
	Negated Ref = 1 << iota
	Absolute
	modifierBits = iota
	Modifiers    = Negated | Absolute
)

// Undefined is a value that nothing has set. It reads as zero.
const Undefined Ref = 0

// Index returns the number of the node.
func (r Ref) Index() int { return int(r >> modifierBits) }

// RefTo returns the plain reference to a node.
func RefTo(index int) Ref { return Ref(index) << modifierBits }

// The operations that the IR does not have. Those up to Phi take no step of their own.
const (
	Constant ir.Op = ir.OpCount + iota // Bits; true has all bits set
	Uniform                            // Globals[Bits>>16], in row Bits&0xffff plus Args[0], at Lane
	Input                              // the same
	Table                              // the row Bits of Table plus Args[0], at Lane
	Pack                               // Lane values together, for an operation that takes a vector
	Phi                                // what the Moves of a jump set

	Copy
	MulAdd
	Output     // Args[0] goes to Globals[Bits>>16], in row Bits&0xffff, at Lane
	LoadArray  // Arrays[Bits>>16], in row Bits&0xffff plus Args[0], at Lane
	StoreArray // the same, from Args[1]
	LoadShared // word Lane of Globals[Bits], at the address Args[0]
	StoreShared
	LoadBuffer // component Lane of Globals[Bits], at the index Args[0]
	StoreBuffer
	Opaque // an operation of a target other than Direct3D, which depends on all its arguments
)

// Node is one scalar.
//
// A texture operation has packs for its coordinate, level and gradient, and
// Bits indexes LookUps. A store has its address, and then a pack of values. An
// atomic has the same, with Bits indexing Globals.
type Node struct {
	Op ir.Op
	// Kind is that of the arguments. For a Convert, the constant Args[1] is the kind of the result.
	Kind types.Kind
	Lane uint8
	// Varying says that it may differ between the pixels of one draw.
	Varying bool
	Bits    uint32
	Args    [4]Ref
	// Uses counts the live nodes, steps and moves that read it. A live effect has 1.
	Uses int32
	// User is a live node that reads it, or 0.
	User  int32
	scope int32
	// step made it; for a phi, the construct that it belongs to
	step int32
	// These link the lists in which equal nodes are searched: see node.go.
	// chain starts the list of the nodes whose newest argument this is, and earlier is the next in the list that this node is in.
	chain, earlier int32
}

// Step returns the step that computes a node.
func (n *Node) Step() int { return int(n.step) }

// StepKind is the form of a step.
type StepKind uint8

// The forms.
const (
	Skip    StepKind = iota
	Compute          // the nodes from First, which are the lanes of one operation
	Move             // Moves, all at once
	If               // X
	Else
	EndIf
	Loop
	EndLoop
	Switch // X
	Case   // First is the label
	Default
	EndSwitch
	Break
	Continue
	Discard // if X
)

// Step is one entry of a program.
type Step struct {
	Kind  StepKind
	Count uint8
	First int32
	X     Ref
	Pos   token.Pos
	Moves []Assignment
	scope int32
	// construct is the branch, loop or switch that a marker or a jump belongs to.
	construct int32
}

// Assignment sets a phi.
type Assignment struct{ To, From Ref }

// LookUp is what is constant in a texture operation.
type LookUp struct {
	Texture, State *ir.Variable
	Compare        bool
	Offset         [3]int8
	Channel        uint8
}

// Array is a variable that an index which is not constant reaches. Each scalar or vector takes a row.
type Array struct {
	Rows int
	Pos  token.Pos
	Live bool
	// stores lists those of its stores that are not yet known to be live.
	stores []int32
	// known holds the values of its rows. They hold only while the flattener's epoch equals knownSince.
	known      [][4]Ref
	knownSince int
}

// Program is a flattened shader. Steps that reach no output are Skip, and such nodes have no Uses.
type Program struct {
	Nodes   []Node
	Steps   []Step
	Globals []*ir.Variable
	// Used says which of Globals a live node names.
	Used    []bool
	LookUps []LookUp
	Arrays  []Array
	// Table holds the constant arrays, in rows of four.
	Table []uint32
	// Faults are what Direct3D cannot do. Each counts only if its node is live.
	Faults []Fault
	// Unflattened lists the branches that ask to be flattened, and cannot be.
	Unflattened []token.Pos
	// flattened holds the first step of each branch whose arms both run, and the one after its last.
	flattened [][2]int
}

// Fault is something that Direct3D cannot do.
type Fault struct {
	token.Report
	Node Ref
}

// Node returns the node that a reference names.
func (p *Program) Node(r Ref) *Node { return &p.Nodes[r.Index()] }

// addTable returns the row at which some rows stand in Table. It adds them if they are not there.
func (p *Program) addTable(rows []uint32) int {
	start := 0
	for start < len(p.Table) && !slices.Equal(p.Table[start:min(start+len(rows), len(p.Table))], rows) {
		start += 4
	}
	if start == len(p.Table) {
		p.Table = append(p.Table, rows...)
	}
	return start / 4
}

// Flattener keeps its buffers from one shader to the next. It serves one goroutine.
type Flattener struct {
	Program
	// NoPointSize says that the target's points have one size, so that what a shader asks for is dead.
	NoPointSize bool

	shader *ir.Shader
	pos    token.Pos
	budget int
	// leaves starts the lists of the nodes that have no argument, by a hash of their Bits.
	leaves [1 << leafHashBits]int32
	values arena.Arena[Ref]
	// lanesAtHand holds the lanes of the operation at hand.
	lanesAtHand [4]Node
	variables
	control
	singleExits map[*ir.Function]*singleExit
	// pending lists live nodes whose arguments are yet to be marked, and which the sweep has passed. The sweep is at the node swept.
	pending []int32
	swept   int
}

// maxWork bounds the expressions that inlining may evaluate for one shader.
const maxWork = 1_000_000

// Flatten returns a program that is valid until the next call, or nil after an error.
func (f *Flattener) Flatten(s *ir.Shader) (p *Program, reports []token.Report) {
	defer token.Catch(&reports)
	f.shader = s
	f.inMemory = f.inMemory[:0]
	if f.singleExits == nil {
		f.singleExits = map[*ir.Function]*singleExit{}
	}
	f.budget = maxWork
	// A variable that is indexed by a value unknown at compile time must live in an array. A run that
	// discovers such a variable notes it in inMemory, and then the shader must be run again.
	for known := -1; known < len(f.inMemory); {
		known = len(f.inMemory)
		f.start()
		f.call(s.Main, nil)
		f.writeOutputs()
	}
	f.markLive()
	return &f.Program, nil
}

func (f *Flattener) start() {
	s := f.shader
	f.Program = Program{
		Nodes: append(f.Nodes[:0], Node{Op: Constant}), Steps: f.Steps[:0], Globals: s.Globals,
		LookUps: f.LookUps[:0], Table: f.Table[:0], flattened: f.flattened[:0], Used: make([]bool, len(s.Globals)),
	}
	clear(f.leaves[:])
	f.values.Reset()
	f.startControl()
	f.pos = s.Main.Pos
	f.startVariables()
}

func (f *Flattener) spend(work int) {
	f.budget -= work
	if f.budget < 0 {
		f.failPastLimit()
	}
}

// failPastLimit stands apart so that spend can be inlined.
//
//go:noinline
func (f *Flattener) failPastLimit() {
	panic(token.Abort{Report: token.PastLimitf(f.pos, "inlining makes the shader grow past the limit of %d operations", maxWork)})
}
