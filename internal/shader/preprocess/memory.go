package preprocess

import (
	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// An era stands for all that a run has defined and undefined so far, in order. Most text and most #if lines
// never meet a Variable. They give the same in every run that comes to them in one era, so they are worked out once.
type era struct {
	change change
	// next is the first of the eras that have followed it, and other another that has followed the one before it.
	next, other *era
	// firstRun is the number of the run that first came to it.
	firstRun int
}

// change is a definition, an #undef, or the declaration of a Variable.
type change struct {
	name  token.Sym
	state state
	macro *Macro
}

type occasion struct {
	era   *era
	group *group
}

// outcome is what a group gave: its tokens, or the value of its condition.
type outcome struct {
	tokens []token.Token
	digest token.Digest
	value  bool
	cost   int
}

type memory struct {
	start    era
	eras     arena.Arena[era]
	outcomes map[occasion]*outcome
	runs     int
	// size counts roughly in tokens.
	size int
}

// Memory starts anew at maxMemory, which is some megabytes. An era or an outcome counts as entrySize.
const (
	maxMemory = 400_000
	entrySize = 6
)

// begin comes before each run, and reports whether all has been forgotten.
func (m *memory) begin() (isForgotten bool) {
	if isForgotten = m.outcomes == nil || m.size > maxMemory; isForgotten {
		*m = memory{outcomes: map[occasion]*outcome{}}
	}
	m.runs++
	return isForgotten
}

func (m *memory) after(before *era, c change) *era {
	for e := before.next; e != nil; e = e.other {
		if e.change == c {
			return e
		}
	}
	m.size += entrySize
	before.next = m.eras.Put(era{change: c, other: before.next, firstRun: m.runs})
	return before.next
}

// recall returns what a group gave in this era, and spends what that took; or nil.
func (p *Preprocessor) recall(g *group) *outcome {
	if p.era.firstRun == p.memory.runs {
		return nil
	}
	known := p.memory.outcomes[occasion{p.era, g}]
	if known == nil || known.cost > p.budget {
		return nil
	}
	p.budget -= known.cost
	return known
}

// mark is the state of a run before a group.
type mark struct{ budget, outsideEvents int }

func (p *Preprocessor) mark() mark { return mark{p.budget, p.outsideEvents} }

// remember returns an outcome for the caller to fill in, or nil if a group is not worth it or depends on more than the era.
func (p *Preprocessor) remember(g *group, before mark, tokens int) *outcome {
	m := &p.memory
	if p.outsideEvents != before.outsideEvents || p.era.firstRun == m.runs || m.size > maxMemory {
		return nil
	}
	o := &outcome{cost: before.budget - p.budget}
	m.outcomes[occasion{p.era, g}] = o
	m.size += entrySize + tokens
	return o
}
