package simplify

import "github.com/hpsc/hpsc/internal/shader/ir"

// Constant propagation has to try both sides of a branch from the same state, and go back to the state before a loop.
// Copying the values of all locals for that would take time and memory for locals × branches. So each change is
// written to an undo log, and a state is just a length of that log.

// knownValue is the value of a local, or nil if that is not known.
type knownValue struct {
	number int
	value  *ir.Expr
}

func (f *folder) setKnown(number int, value *ir.Expr) {
	if old := f.Known[number]; old != value {
		f.undo = append(f.undo, knownValue{number, old})
		f.Known[number] = value
	}
}

// mark returns the present state, for rollBack.
func (f *folder) mark() int { return len(f.undo) }

// rollBack undoes every change since a mark. Later marks are then void.
func (f *folder) rollBack(mark int) {
	for i := len(f.undo) - 1; i >= mark; i-- {
		f.Known[f.undo[i].number] = f.undo[i].value
	}
	f.undo = f.undo[:mark]
}

// valuesChangedSince returns, by their numbers, the present values of the locals that have changed since a mark.
func (f *folder) valuesChangedSince(mark int) map[int]*ir.Expr {
	values := map[int]*ir.Expr{}
	for _, change := range f.undo[mark:] {
		values[change.number] = f.Known[change.number]
	}
	return values
}

// joinBranches works out what is known after an if statement. The present state is that at the end of its else branch,
// and afterThen holds what the other branch changed. A branch that ends in a jump does not reach the join.
func (f *folder) joinBranches(s *ir.Stmt, before int, afterThen map[int]*ir.Expr) {
	if ir.Ends(s.Body) {
		return
	}
	// A local that only the else branch has changed still has its first logged value after the other.
	for _, change := range f.undo[before:] {
		if _, isListed := afterThen[change.number]; !isListed {
			afterThen[change.number] = change.value
		}
	}
	onlyThenArrives := ir.Ends(s.Else)
	for number, value := range afterThen {
		if onlyThenArrives {
			f.setKnown(number, value)
		} else if !ir.Same(value, f.Known[number]) {
			f.setKnown(number, nil)
		}
	}
}
