// Package decision finds which slots can share one run of the preprocessor.
//
// A run asks its slot for the value of a define only when it needs that, and which question comes next depends on the answers so far.
// So all runs of one shader form a decision tree, with a question at each node and the outcome of a run at each leaf.
// A new slot answers the questions from the root down. If it reaches a leaf, it needs no run of its own.
//
// Invariant: a run depends on its slot through those answers alone, and on nothing else that changes during the life of a tree.
// A tree therefore serves one shader in one build.
package decision

import (
	"sync"

	"github.com/hpsc/hpsc/internal/shader/arena"
)

// Step is a question that a run asked, and the answer that it got.
type Step[Q comparable] struct {
	Question Q
	Answer   string
}

// Tree maps answers to leaves. The zero value is empty, and it is safe for concurrent use.
type Tree[Q comparable, L any] struct {
	mu    sync.RWMutex
	root  node[Q, L]
	nodes arena.Arena[node[Q, L]]
}

type node[Q comparable, L any] struct {
	question Q
	branches []branch[Q, L]
	leaf     *L
	// firstBranches holds the branches of a question with two answers, as most have.
	firstBranches [2]branch[Q, L]
}

type branch[Q comparable, L any] struct {
	answer string
	next   *node[Q, L]
}

func (n *node[Q, L]) follow(answer string) *node[Q, L] {
	for _, b := range n.branches {
		if b.answer == answer {
			return b.next
		}
	}
	return nil
}

// Find returns the leaf of an earlier run that got the same answers, or nil.
func (t *Tree[Q, L]) Find(answer func(Q) string) *L {
	t.mu.RLock()
	defer t.mu.RUnlock()
	n := &t.root
	for n != nil && len(n.branches) > 0 {
		n = n.follow(answer(n.question))
	}
	if n == nil {
		return nil
	}
	return n.leaf
}

// Add records a run. If another goroutine has recorded the same one, its leaf is kept and returned.
func (t *Tree[Q, L]) Add(steps []Step[Q], leaf *L) *L {
	t.mu.Lock()
	defer t.mu.Unlock()
	n := &t.root
	for _, step := range steps {
		next := n.follow(step.Answer)
		if next == nil {
			next = t.nodes.New()
			next.branches = next.firstBranches[:0]
			n.question = step.Question
			n.branches = append(n.branches, branch[Q, L]{step.Answer, next})
		}
		n = next
	}
	if n.leaf == nil {
		n.leaf = leaf
	}
	return n.leaf
}
