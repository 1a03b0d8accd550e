package shader

import (
	"cmp"
	"context"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/back/dxbc"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Cost counts what one run of a shader does in Direct3D's bytecode. docs/cost.md says how.
type Cost struct {
	Instructions int    `json:"instructions"`
	Samples      int    `json:"samples"`
	Loops        []Loop `json:"loops"`
	Flattened    int    `json:"flattened"`
	Temporaries  int    `json:"temporaries"`
	// Lines are in no order.
	Lines []LineCost `json:"-"`
}

// Line is a line of a source.
type Line struct {
	File string `json:"file"`
	Line int    `json:"line"`
}

// Loop is a loop that is left in the code. Trips is nil if it depends on more than constants.
type Loop struct {
	Line
	Trips *int `json:"trips"`
}

// LineCost is the part of a cost that comes of one line.
type LineCost struct {
	Line
	Instructions int `json:"instructions"`
	Samples      int `json:"samples"`
}

// detachedCost is a cost as a binary keeps it. Like a warning, it has the indices of tokens for the places of its loops and then its statements.
type detachedCost struct {
	*dxbc.Cost
	places []detachedWarning
}

func (s *stream) detachCost(cost *dxbc.Cost) *detachedCost {
	if cost == nil {
		return nil
	}
	var places []token.Report
	for _, loop := range cost.Loops {
		places = append(places, token.Report{Pos: loop.Pos})
	}
	for _, statement := range cost.Statements {
		places = append(places, token.Report{Pos: statement.Pos})
	}
	return &detachedCost{cost, s.detach(places)}
}

func (s *stream) attachCost(from *detachedCost) *Cost {
	if from == nil {
		return nil
	}
	lineOf := func(place int) Line {
		file, line := s.worker.set.Line(s.positionOf(from.places[place].token))
		return Line{cmp.Or(file, s.unit.Path), line}
	}
	cost := &Cost{Instructions: from.Instructions, Samples: from.Samples, Flattened: from.Flattened, Temporaries: from.Temporaries, Loops: []Loop{}}
	for i, loop := range from.Loops {
		cost.Loops = append(cost.Loops, Loop{Line: lineOf(i)})
		if loop.Trips >= 0 {
			cost.Loops[i].Trips = &loop.Trips
		}
	}
	indexOf := map[Line]int{}
	for i, statement := range from.Statements {
		line := lineOf(len(from.Loops) + i)
		if _, isListed := indexOf[line]; !isListed {
			indexOf[line] = len(cost.Lines)
			cost.Lines = append(cost.Lines, LineCost{Line: line})
		}
		cost.Lines[indexOf[line]].Instructions += statement.Instructions
		cost.Lines[indexOf[line]].Samples += statement.Samples
	}
	return cost
}

// Measure is a whole round, for a target that measures. For each program it returns the cost of each
// shader in each slot, which is nil where that failed. Slots with the same code mostly share one.
func (c *Compiler) Measure(ctx context.Context, programs []Program) (costs [][][]*Cost, findings []Finding) {
	defer c.Release()
	for _, r := range c.compileAll(ctx, programs) {
		if ctx.Err() != nil {
			return nil, nil
		}
		shaders := make([][]*Cost, len(r.units))
		for shader, u := range r.units {
			shaders[shader] = make([]*Cost, len(u.runs))
			for slot, own := range u.runs {
				if r.Binary(slot, shader) != nil {
					shaders[shader][slot] = own.cost
				}
			}
		}
		costs = append(costs, shaders)
		if r.Failed() > 0 {
			findings = slices.Concat(findings, r.Findings())
		}
	}
	return costs, findings
}
