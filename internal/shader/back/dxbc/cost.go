package dxbc

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Cost counts what one run of a shader does. The code in a loop counts once for each trip, and both arms of a branch count.
type Cost struct {
	Instructions, Samples, Flattened, Temporaries int
	Loops                                         []Loop
	// Statements has the instructions and samples of each.
	Statements []StatementCost
}

// Loop is a loop that is left in the code. One whose trips are not known has -1, and counts once.
type Loop struct {
	Pos   token.Pos
	Trips int
}

// StatementCost is the part of a cost that comes of one statement.
type StatementCost struct {
	Pos                   token.Pos
	Instructions, Samples int
}

// findTrips must come before instruction selection, which changes the nodes.
func (e *Emitter) findTrips() {
	e.trips = map[*flat.Step]int{}
	for i := range e.Steps {
		if e.Steps[i].Kind == flat.Loop {
			e.trips[&e.Steps[i]] = e.Trips(i)
		}
	}
}

// Cost returns that of the last shader. It needs Measures to be set.
func (e *Emitter) Cost() *Cost {
	const mostRuns = 1 << 40                                                               // so that no sum overflows
	cost := &Cost{Instructions: 1, Flattened: e.FlattenedBranches(), Temporaries: e.temps} // the one is the return
	for _, array := range e.Arrays {
		if array.Live {
			cost.Temporaries += array.Rows
		}
	}
	places := map[token.Pos]int{}
	// runs says how often the code runs, outside all loops and inside each that is open.
	runs := []int{1}
	for _, in := range e.instructions {
		times := runs[len(runs)-1]
		switch in.step.Kind {
		case flat.Loop:
			trips := e.trips[in.step]
			cost.Loops = append(cost.Loops, Loop{in.step.Pos, trips})
			runs = append(runs, min(times*max(trips, 1), mostRuns))
		case flat.EndLoop:
			runs = runs[:len(runs)-1]
		}
		if _, isListed := places[in.step.Pos]; !isListed {
			places[in.step.Pos] = len(cost.Statements)
			cost.Statements = append(cost.Statements, StatementCost{Pos: in.step.Pos})
		}
		statement := &cost.Statements[places[in.step.Pos]]
		statement.Instructions += int(in.encoded) * times
		cost.Instructions += int(in.encoded) * times
		if in.node != nil && in.node.Op >= ir.Sample && in.node.Op <= ir.Fetch {
			statement.Samples += times
			cost.Samples += times
		}
	}
	return cost
}
