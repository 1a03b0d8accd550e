package check

import (
	"fmt"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// helper returns a call of a small function made from a pattern, which is an
// expression or a { body }. "out$1" in the pattern marks an out parameter.
func (c *Checker) helper(pos token.Pos, t *types.Type, pattern string, args []*syntax.Expr) *syntax.Expr {
	var params []string
	body := strings.ReplaceAll(pattern, "@", t.Name)
	for i, arg := range args {
		name, placeholder := string(rune('a'+i)), "$"+string(rune('0'+i))
		param := arg.Type.String() + " " + name
		if strings.Contains(body, "out"+placeholder) {
			param = "out " + param
		}
		params = append(params, param)
		body = strings.NewReplacer("out"+placeholder, name, placeholder, name).Replace(body)
	}
	if !strings.HasPrefix(body, "{") {
		body = "{ return " + body + "; }"
	}
	definition := "(" + strings.Join(params, ", ") + ") " + body + "\n"
	o := c.helpers[definition]
	if o == nil {
		// The name comes from the text, so that it does not depend on what was compiled before.
		name := fmt.Sprintf("%s0h%08x", prefix, uint32(xxh3.HashString(definition)))
		o = &Object{Class: Function, Var: &syntax.Variable{Name: name, Printed: name, Type: t}, Source: t.String() + " " + name + definition}
		c.helpers[definition] = o
	}
	c.use(o)
	return &syntax.Expr{Kind: syntax.Call, Pos: pos, Text: o.Var.Printed, Type: t, Args: args, Effect: t == types.Nothing}
}
