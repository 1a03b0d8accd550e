// Package decision finds which slots can share a preprocessing run. A run asks
// its slot questions, each depending on the answers before it, so all runs of
// one shader form a decision tree. A slot that answers its way to a leaf needs
// no run of its own.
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
	// room holds the branches of a question with two answers, as most have.
	room [2]branch[Q, L]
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
			next.branches = next.room[:0]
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
