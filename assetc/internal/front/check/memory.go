package check

import (
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/front/syntax"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/ir"
	"github.com/hpsc/hpsc/assetc/internal/types"
)

// memory holds the values of expressions in the statements that mains share. A value
// serves again while the names in it mean the same, so the locals of such statements last too.
type memory struct {
	values map[*syntax.Expr]*forms
	locals map[*syntax.Declarator]*lastingLocal
}

// forms are the values that one expression has had.
type forms struct {
	known []*knownValue
	// isImpure says that checking it has done more than give a value.
	isImpure bool
}

const maxForms = 16

// knownValue is a value with all that it was made from.
type knownValue struct {
	value   *ir.Expr
	globals []binding
	locals  []localBinding
	uses    []*object
}

// localBinding's value is nil if the name was no local.
type localBinding struct {
	sym token.Sym
	variable
}

// lastingLocal is the variable that one declarator has in every main.
type lastingLocal struct {
	value *ir.Expr
	// pass is that of the last shader that declared it.
	pass int
}

// remembering is the part of the context that serves the memory.
type remembering struct {
	// isShared says that the statement at hand is one that mains share.
	isShared bool
	// draft is the value that is being checked in order to be remembered, or nil.
	draft *knownValue
	// isImpure says that the check has had an effect, or has read what does not last.
	isImpure bool
}

// lastingLocal returns the reference to a new local of main, or nil if the declarator cannot have one that lasts.
func (c *Checker) lastingLocal(n *syntax.Declarator, name string, t *types.Type) *ir.Expr {
	if !c.isShared || !t.IsNumeric() {
		return nil
	}
	l := c.memory.locals[n]
	if l == nil {
		l = &lastingLocal{value: c.kept.Var(c.kept.Variable(ir.Variable{Type: t}))}
		c.memory.locals[n] = l
		c.size++
	}
	// A file that is included twice repeats a declaration, and a typedef can change its type.
	if l.pass == c.pass || l.value.Type != t {
		return nil
	}
	l.pass, l.value.Pos = c.pass, c.b.Pos
	*l.value.Var = *c.temporary(t)
	l.value.Var.Name, l.value.Var.Made = name, false
	return l.value
}

// noteLocal tells the draft what a name means among the locals. The local may be nil.
func (c *Checker) noteLocal(sym token.Sym, l *local) {
	read := localBinding{sym: sym}
	if l != nil {
		read.variable = l.variable
		c.isImpure = c.isImpure || !l.lasts
	}
	if !slices.Contains(c.draft.locals, read) {
		c.draft.locals = append(c.draft.locals, read)
	}
}

// sharedExpr is newExpr, by way of the memory.
func (c *Checker) sharedExpr(e *syntax.Expr) *ir.Expr {
	f := c.memory.values[e]
	if f == nil {
		f = &forms{}
		c.memory.values[e] = f
		c.size++
	}
	for _, known := range f.known {
		if c.stillHolds(known) {
			c.useAll(known.uses)
			return known.value
		}
	}
	// An earlier warning can hide one of this expression.
	if f.isImpure || len(f.known) == maxForms || c.hasRemarks() {
		return c.newExpr(e)
	}
	known, isPure := c.draftValue(e)
	if f.isImpure = !isPure; isPure {
		f.known = append(f.known, known)
	}
	return known.value
}

func (c *Checker) stillHolds(known *knownValue) bool {
	for _, b := range known.locals {
		l := c.local(b.sym)
		if (l == nil) != (b.value == nil) || l != nil && l.variable != b.variable {
			return false
		}
	}
	return c.meanTheSame(known.globals)
}

func (c *Checker) hasRemarks() bool { return len(c.res.reports)+len(c.object.deferred) > 0 }

func (c *Checker) useAll(objects []*object) {
	for _, o := range objects {
		c.use(o)
	}
}

// draftValue checks an expression into the arena that lasts, and notes what it reads.
func (c *Checker) draftValue(e *syntax.Expr) (known *knownValue, isPure bool) {
	known = &knownValue{}
	outerUses := c.object.uses
	c.serial++
	c.b, c.res.reads, c.object.uses = &c.kept, nil, nil
	c.draft, c.isImpure = known, false
	known.value = c.newExpr(e)
	known.globals, known.uses = c.res.reads, c.object.uses
	c.b, c.object.uses, c.draft = &c.scratch, outerUses, nil
	c.useAll(known.uses)
	return known, !c.isImpure && !c.hasRemarks() && !anyBad(known.value)
}
