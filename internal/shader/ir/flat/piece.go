package flat

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/piece"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Knowledge is how much is known of a component at a cut.
type Knowledge uint8

// The degrees. The last two lie in a register.
const (
	Unset   Knowledge = iota
	Fixed             // a constant
	Steady            // the same for all pixels of one draw
	Varying           // anything
)

// Content is what is known of a scalar or vector at a cut. Bits has the values of the Fixed components.
type Content struct {
	Known [4]Knowledge
	Bits  [4]uint32
}

// Change is the new content of one of a piece's carried variables.
type Change struct {
	Carried int
	Content
}

// Outcome is what flattening a piece has shown.
type Outcome struct {
	Changes []Change
	// HeedsVariation says that the code may depend on which components are Steady.
	HeedsVariation bool
	// Work is its share of MaxWork.
	Work int
}

// crossing holds the values of the carried variables of a piece, before it and after it.
type crossing struct {
	before, after [][]Ref
	// heedsVariation says that a branch has asked whether its test varies.
	heedsVariation bool
}

// StartPiece flattens a piece of a shader, given the contents of its carried variables. It returns nil after an error.
// FinishPiece must follow before the flattener has a program.
func (f *Flattener) StartPiece(s *ir.Shader, p *piece.Piece, contents []Content) *Outcome {
	var reports []token.Report
	defer token.Catch(&reports)
	main := &ir.Function{Pos: s.Main.Pos, Result: s.Main.Result, Body: p.Body, Locals: s.Main.Locals}
	body := removeExits(main)
	f.run(&ir.Shader{Kind: s.Kind, Main: main, Globals: p.Globals}, func() {
		f.locals = append(f.locals, make([]storage, body.locals)...)
		f.bringIn(p.Carried, contents)
		for _, stmt := range body.body {
			f.stmt(stmt)
		}
		if p.IsLast {
			f.writeOutputs()
		}
	})
	outcome := &Outcome{HeedsVariation: f.heedsVariation, Work: MaxWork - f.budget}
	if f.after = f.after[:0]; !p.IsLast {
		outcome.Changes = f.findChanges(p.Carried)
	}
	return outcome
}

func (f *Flattener) bringIn(carried []piece.Carried, contents []Content) {
	f.before, f.heedsVariation = f.before[:0], false
	for i, v := range carried {
		values := f.filled(v.Type.Size, Undefined)
		for lane := range values {
			switch known := contents[i].Known[lane]; known {
			case Fixed:
				values[lane] = f.constant(contents[i].Bits[lane])
			case Steady, Varying:
				values[lane] = f.shared(&Node{Op: Given, Lane: uint8(lane), Bits: uint32(i), Varying: known == Varying})
			}
		}
		if v.Space == ir.Local {
			f.locals[v.Number] = f.allocate(v.Variable, nil)
		}
		copy(f.state[f.storageOf(v.Variable).offset:], values)
		f.before = append(f.before, values)
	}
}

func (f *Flattener) findChanges(carried []piece.Carried) (changes []Change) {
	for i, v := range carried {
		at := f.storageOf(v.Variable)
		if at.owner == nil { // it was last declared in a block that has ended
			continue
		}
		values := f.state[at.offset:][:v.Type.Size]
		if !slices.Equal(values, f.before[i]) {
			changes, f.after = append(changes, Change{i, f.contentOf(values)}), append(f.after, values)
		}
	}
	return changes
}

func (f *Flattener) contentOf(values []Ref) (c Content) {
	for lane, r := range values {
		switch n := f.Node(r); {
		case r == Undefined:
		case n.Op == Constant:
			c.Known[lane], c.Bits[lane] = Fixed, n.Bits
		case n.Varying:
			c.Known[lane] = Varying
		default:
			c.Known[lane] = Steady
		}
	}
	return c
}

// FinishPiece returns a program that leaves some components of each change to later pieces. They must lie in registers.
// It is valid until the next call of the flattener.
func (f *Flattener) FinishPiece(wanted []uint8) *Program {
	for i, mask := range wanted {
		if mask == 0 {
			continue
		}
		values := f.values.Copy(f.after[i])
		for lane := range values {
			if mask&(1<<lane) == 0 {
				values[lane] = Undefined
			}
		}
		f.effect(Node{Op: Leave, Bits: uint32(i), Args: [4]Ref{f.pack(values)}})
	}
	f.markLive()
	return &f.Program
}
