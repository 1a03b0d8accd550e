package check

// This file checks HLSL's attributes, and the qualifiers that a declaration has no use for. Each takes effect, or gets a warning that it does not.

import (
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// hints holds the attributes of statements, in HLSL's and in GLSL's spelling.
var hints = map[ir.StmtKind]map[string]ir.Hint{
	ir.If:     {"branch": ir.KeepBranch, "dont_flatten": ir.KeepBranch, "flatten": ir.FlattenArms},
	ir.Switch: {"branch": ir.KeepBranch, "dont_flatten": ir.KeepBranch, "forcecase": ir.KeepBranch},
	ir.Loop: {
		"unroll": ir.UnrollLoop, "loop": ir.KeepLoop, "dont_unroll": ir.KeepLoop,
		// These two also keep Microsoft's compiler from unrolling.
		"fastopt": ir.KeepLoop, "allow_uav_condition": ir.KeepLoop,
	},
}

// applyAttributes gives a branch, switch or loop its hint.
func (c *Checker) applyAttributes(s *syntax.Stmt, to *ir.Stmt) {
	for i, a := range s.Attributes {
		name := strings.ToLower(c.text(a.Sym))
		hint := hints[to.Kind][name]
		switch {
		case hint == ir.NoHint || to.Hint != ir.NoHint:
			c.ignoreAttributes(s.Attributes[i : i+1])
			continue
		case hint == ir.FlattenArms && c.IsText:
			c.warnf(diag.NoEffect, a.Pos, "[%s] has no effect on this API, whose driver decides", name)
		case hint == ir.UnrollLoop && len(a.Args) > 0:
			c.limitRounds(to, c.constantInt(a.Args[0], "the count of rounds", 0, types.MaxScalars))
		default:
			c.hlslOnly(a.Pos, "GLSL has no [%s]; the macros BRANCH, LOOP and UNROLL work on every API", name)
		}
		to.Hint = hint
	}
}

// limitRounds ends a loop after the count in [unroll(n)], as Microsoft's compiler does. A count of 0 is no limit.
func (c *Checker) limitRounds(loop *ir.Stmt, count int) {
	if count <= 0 {
		return
	}
	b := c.b
	rounds := c.declareAssigned("rounds", b.Int(0))
	test := b.Op(ir.Less, boolType, rounds, b.Int(count))
	if loop.X != nil {
		test = b.Op(ir.And, boolType, test, loop.X)
	}
	loop.X = test
	loop.Body = append([]*ir.Stmt{b.Assign(rounds, b.Op(ir.Add, intType, rounds, b.Int(1)))}, loop.Body...)
}

func (c *Checker) ignoreAttributes(list []*syntax.Expr) {
	for _, a := range list {
		c.warnf(diag.NoEffect, a.Pos, "[%s] has no effect here", c.text(a.Sym))
	}
}

// functionAttributes carries out those before a function.
func (c *Checker) functionAttributes(list []*syntax.Expr) {
	for i, a := range list {
		switch name := strings.ToLower(c.text(a.Sym)); {
		case name == "earlydepthstencil" && c.stage() == bgfx.Fragment:
			c.res.early = true
		case name == "numthreads" && len(a.Args) == 3 && c.stage() == bgfx.Compute:
			c.declareGroupSize(a.Args)
		default:
			c.ignoreAttributes(list[i : i+1])
		}
	}
}

// The qualifiers that any value can have, and those of a varying.
const (
	ofValues   = syntax.Const | syntax.Precise | syntax.RowMajor | syntax.ColumnMajor
	ofVaryings = syntax.Flat | syntax.NoPerspective | syntax.Centroid
	ofMemory   = syntax.ReadOnly | syntax.WriteOnly | syntax.Coherent
)

// qualify carries out precise, and warns of the qualifiers and layouts that mean nothing on a kind of declaration.
func (c *Checker) qualify(t *syntax.TypeName, meaningful syntax.Qualifiers, what string) {
	if t.Qualifiers&syntax.Precise != 0 {
		c.notePrecise()
	}
	switch idle := t.Qualifiers &^ meaningful &^ ofValues; {
	case idle&syntax.PerSample != 0:
		c.errorf(t.Name.Pos, "the qualifier sample is not supported: hpsc does not shade single samples")
	case idle&syntax.Invariant != 0:
		c.warnf(diag.NoEffect, t.Name.Pos, "invariant has an effect only on gl_Position")
	case idle != 0:
		c.warnf(diag.NoEffect, t.Name.Pos, "%s has no effect on %s", idle, what)
	}
}

func (c *Checker) ignoreLayout(layout []syntax.LayoutItem, why string) {
	for _, item := range layout {
		c.warnf(diag.NoEffect, item.Name.Pos, "layout(%s) has no effect: %s", c.text(item.Name.Sym), why)
	}
}

// notePrecise makes every shader precise that uses the function or the global at hand.
func (c *Checker) notePrecise() {
	c.object.isPrecise = true
	c.isUncacheable = true
}

// redeclare checks "precise x;" and "invariant x;".
func (c *Checker) redeclare(t *syntax.TypeName) {
	name := &syntax.Expr{Sym: t.Name.Sym, Pos: t.Name.Pos}
	if v, _ := c.variableNamed(name); v == nil {
		c.undeclared(name)
	}
	if t.Qualifiers == syntax.Invariant && c.text(name.Sym) == "gl_Position" {
		c.res.invariant = true
		return
	}
	c.qualify(t, 0, "it")
	c.res.precise = c.res.precise || c.fn == nil && t.Qualifiers == syntax.Precise
}

// isRedeclaration reports whether a declaration has a variable in place of its type.
func isRedeclaration(d *syntax.Decl) bool {
	q := d.Type.Qualifiers
	return (q == syntax.Invariant || q == syntax.Precise) && len(d.Names) == 0 && d.Type.Members == nil
}

// isRowMajor reports whether a declaration, or else the pragma before it, says that its matrices lie in memory by rows.
func isRowMajor(t *syntax.TypeName, followsPragma bool) bool {
	byPragma := followsPragma && t.Name.Flags&token.RowMajor != 0 && t.Qualifiers&syntax.ColumnMajor == 0
	return byPragma || t.Qualifiers&syntax.RowMajor != 0
}
