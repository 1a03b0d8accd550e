package check

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// trail is the declarations that the last shader had before its main. Their names are still
// bound, so the next variant goes on from the last of them that it starts with too.
type trail struct {
	// key is that of the first, which is the interface, and code holds the tokens of the others.
	key, code []token.Token
	steps     []step
	// notable lists the steps whose results do more than bind names.
	notable []int
}

// step is one declaration, with the lengths of the code and of the checker's bound after it.
type step struct {
	*result
	code, bound int
}

// retrace cuts the trail back to what a shader has in common with it.
func (t *trail) retrace(key, code []token.Token) {
	kept := 0
	if token.Same(t.key, key) {
		common := commonStart(t.code, code)
		kept, _ = slices.BinarySearchFunc(t.steps, common+1, func(s step, length int) int { return s.code - length })
	}
	t.key, t.steps = append(t.key[:0], key...), t.steps[:kept]
	t.code = t.code[:t.last().code]
	notable, _ := slices.BinarySearch(t.notable, kept)
	t.notable = t.notable[:notable]
}

// drop leaves a trail that no shader has anything in common with.
func (t *trail) drop() {
	t.key, t.code, t.steps, t.notable = t.key[:0], t.code[:0], t.steps[:0], t.notable[:0]
}

// last has no result if the trail is empty.
func (t *trail) last() step {
	if len(t.steps) == 0 {
		return step{}
	}
	return t.steps[len(t.steps)-1]
}

func (t *trail) add(res *result, code []token.Token, bound int) {
	if res.isNotable() {
		t.notable = append(t.notable, len(t.steps))
	}
	t.code = append(t.code, code...)
	t.steps = append(t.steps, step{res, len(t.code), bound})
}

// commonStart counts the tokens that two lists start with.
func commonStart(a, b []token.Token) (n int) {
	const stride = 128
	length := min(len(a), len(b))
	for n+stride <= length && token.Same(a[n:n+stride], b[n:n+stride]) {
		n += stride
	}
	for n < length && a[n] == b[n] {
		n++
	}
	return n
}

// keepsTrail reports whether the names of this shader are worth keeping bound, and are bound as in any other.
func (c *Checker) keepsTrail() bool { return c.hasVariants && len(c.unwritten) == 0 }

// resume declares the interface, and as much of the code as the trail has. It returns the last result, and the code that is left.
func (c *Checker) resume(src Source, shader *Shader) (*result, []token.Token) {
	c.key = append(c.key[:0], token.Token{Sym: token.Sym(src.Kind), Pos: src.Start})
	c.key = append(append(c.key, src.Varyings...), src.Interface...)
	t := &c.trail
	if c.keepsTrail() {
		t.retrace(c.key, src.Code)
	} else {
		t.drop()
	}
	c.unbind(t.last().bound)
	if len(t.steps) == 0 {
		res := c.memoized(c.key, func() { c.declareInterface(src) })
		c.bindAll(res)
		t.add(res, nil, len(c.bound))
	}
	for _, i := range t.notable {
		shader.add(t.steps[i].result)
	}
	return t.last().result, src.Code[t.last().code:]
}
