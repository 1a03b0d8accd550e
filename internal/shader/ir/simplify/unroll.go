package simplify

import (
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file unrolls loops. Some must be, as when the counter picks a texture or an offset, which has to be a constant.
// Each round is folded with the values that the round before it left, until the loop's test is known to fail.

const (
	// maxTrips bounds a loop that must be unrolled.
	maxTrips = 1024
	// A loop of at most shortTrips rounds, of at most shortSize operations, is longer rolled than unrolled.
	shortTrips = 4
	shortSize  = 40
)

func isShort(loop *ir.Stmt) bool {
	size := 0
	count := func(e *ir.Expr) {
		size++
		if e.Op == ir.Call && e.Func.Formula() == nil {
			size += shortSize
		}
	}
	ir.Walk(loop.Body, func(s *ir.Stmt) {
		s.X.Walk(count)
		if s.Kind >= ir.Loop {
			size += shortSize
		}
	})
	return size <= shortSize
}

// unrollIfWanted unrolls a loop that asks for it, or that is shorter so. It reports whether it has.
func (f *folder) unrollIfWanted(loop *ir.Stmt) bool {
	if loop.Hint != ir.UnrollLoop {
		return loop.Hint == ir.NoHint && f.s.UnrollShort && !f.s.Plain && isShort(loop) && f.unroll(loop, shortTrips, false)
	}
	// In a test such as "i < 4 && wanted", the known part can end the loop.
	isGuarded := loop.X != nil && loop.X.Op == ir.And
	if f.unroll(loop, maxTrips, isGuarded) {
		return true
	}
	f.wish(loop.X, func(*ir.Expr) bool { return true })
	f.warn(token.Warnf(diag.NoEffect, loop.Pos, "[unroll] has no effect, since the compiler cannot tell that this loop ends within %d rounds", maxTrips))
	return false
}

// unroll emits a loop's rounds one after another. If it cannot tell that the loop ends within
// a number of rounds, it changes nothing and returns false. With guarded, a round whose test
// is not known runs under that test.
func (f *folder) unroll(loop *ir.Stmt, trips int, guarded bool) bool {
	entry := f.mark()
	mark := len(f.s.stack)
	unmet := len(f.unmet)
	body := f.withoutContinue(loop.Body)
	ended := false
	counted := true
	for round := 0; round <= trips && !ended; round++ {
		if loop.X != nil && (round > 0 || !loop.TestLast) {
			test := f.Value(loop.X)
			if test == nil && (!guarded || round == 0 && !loop.TestLast && !hasKnownPart(f, loop.X)) {
				counted = false
				break
			}
			if test == nil {
				counted = false
				f.stmt(f.If(f.Not(loop.X), f.Stmt(ir.Stmt{Kind: ir.Break})))
			} else if test.Bits == 0 {
				ended = true
				break
			}
		}
		f.block(f.list(body), false)
		ended = ir.Ends(f.s.stack[mark:])
		if !ended {
			f.block(f.list(loop.Else), false)
		}
	}
	rounds := f.take(mark)
	if !ended {
		if guarded && counted && loop.X != nil && len(f.unmet) == unmet && loop.Hint != ir.UnrollLoop {
			panic(token.Abort{Report: token.Errorf(loop.Pos, "this loop must be unrolled, and runs more often than the limit of %d", trips)})
		}
		f.rollBack(entry)
		f.unmet = f.unmet[:unmet]
		return false
	}
	if ir.Jumps(rounds, ir.Break) {
		f.forget(loop)
		f.Pos = loop.Pos
		f.emit(f.Once(rounds))
	} else {
		f.block(rounds, false)
	}
	return true
}

// hasKnownPart reports whether one side of a test such as "i < 4 && wanted" is known, and so may end the loop.
func hasKnownPart(f *folder, test *ir.Expr) bool {
	if test.Op == ir.And {
		return hasKnownPart(f, test.Args[0]) || hasKnownPart(f, test.Args[1])
	}
	return f.Value(test) != nil
}

// withoutContinue wraps a loop's body so that a Continue leaves only the body, and a Break still leaves the loop.
func (f *folder) withoutContinue(body []*ir.Stmt) []*ir.Stmt {
	if !ir.Jumps(body, ir.Continue) {
		return body
	}
	if !ir.Jumps(body, ir.Break) {
		return f.List(f.Once(body))
	}
	stop := f.Temporary(f.function, "stop", types.Scalar(types.Bool))
	stop.Assigned = true
	f.Known = append(f.Known, nil)
	return f.List(
		f.Declare(stop, f.Bool(false)),
		f.Once(f.FlagJumps(body, ir.Break, stop)),
		f.If(f.Var(stop), f.Stmt(ir.Stmt{Kind: ir.Break})),
	)
}
