package check

// In desktop GLSL an array may be declared with no size, and then has room for the highest index that is used on it.
// Such a shader is checked twice: first with the largest size, to see the indices, and then with the right one.

import (
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// maxOpenArray is the size that such an array has in the first check.
const maxOpenArray = 255

type openArray struct {
	// size is one more than the highest index so far.
	size int
	// hasLooseIndex says that some index is not constant, so that the size is not known.
	hasLooseIndex bool
	isClosed      bool
}

// sizeByUse returns the type of a name that is declared with no value. In the first check of an open array it returns that too.
func (c *Checker) sizeByUse(n *syntax.Declarator, t *types.Type) (*types.Type, *openArray) {
	if t.Kind != types.Array || t.Len != 0 || c.Dialect != GLSL {
		return t, nil
	}
	// The size depends on code that comes later, so nothing that declares it is cached.
	c.res.dependsOnAllNames = true
	c.isUncacheable = true
	open := c.openArrays[n.Name.Pos]
	if open == nil {
		open = &openArray{}
		if c.openArrays == nil {
			c.openArrays = map[token.Pos]*openArray{}
		}
		c.openArrays[n.Name.Pos] = open
	}
	switch {
	case !open.isClosed:
		return types.ArrayOf(t.Elem, maxOpenArray), open
	case open.hasLooseIndex:
		return t, nil
	}
	return types.ArrayOf(t.Elem, open.size), nil
}

func (c *Checker) noteIndex(open *openArray, index *ir.Expr) {
	n, isConstant := c.integer(index)
	open.size = max(open.size, int(min(n+1, maxOpenArray)))
	open.hasLooseIndex = open.hasLooseIndex || !isConstant
}

func (c *Checker) closeArrays() {
	for _, open := range c.openArrays {
		open.isClosed = true
	}
}
