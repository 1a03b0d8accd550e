package check

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// The variants of a main share most of their statements. What a simple statement, a block or a condition
// gave serves again while the names in it mean the same, so the locals of such mains last from one to the next.

// forms are the outcomes that one statement has had.
type forms struct {
	known []*form
	// isImpure says that checking it has done something that a form does not hold.
	isImpure bool
}

// The limits on the forms of one statement, and on the lasting locals of one name.
const (
	maxForms   = 16
	maxLasting = 16
)

// form is all that checking a statement has read and done.
type form struct {
	globals []binding
	locals  []localBinding

	statements []*ir.Stmt
	// test is the value of a condition.
	test *ir.Expr
	// made holds its variables in the order of their numbers, and lasting those of them that other forms may have too.
	made    []madeVariable
	lasting []*lastingLocal
	// declared holds the names that it leaves in scope.
	declared     []local
	assigned     []*ir.Variable
	uses, writes []*object
	hasEffect    bool
	// pass is that of the last shader that had it.
	pass int
}

// localBinding's value is nil if the name was no local.
type localBinding struct {
	sym token.Sym
	variable
}

// madeVariable has the position that a form gives a variable.
type madeVariable struct {
	*ir.Variable
	pos token.Pos
}

// lastingLocal is a variable that serves every main which declares its name and type.
type lastingLocal struct {
	value *ir.Expr
	// pass is that of the last shader that declared it.
	pass int
	next *lastingLocal
}

// remembering is the part of the context that serves the memory.
type remembering struct {
	// isVariant says that this is a main of which others will come, and isShared that they may have the statement at hand.
	isVariant, isShared bool
	// draft is the form that is being made, or nil. The locals from firstOwn on are its own.
	draft    *form
	firstOwn int
	// isImpure says that the check has done what a form does not hold, or has read what does not last.
	isImpure bool
}

// lastingLocal returns the reference to a new local of main, or nil if it cannot be one that lasts.
func (c *Checker) lastingLocal(sym token.Sym, t *types.Type) *ir.Expr {
	if !c.isVariant || !t.IsNumeric() {
		return nil
	}
	n := c.name(sym)
	l, count := n.lasting, 0
	for ; l != nil && (l.pass == c.pass || l.value.Type != t); l = l.next {
		count++
	}
	if count == maxLasting {
		return nil
	}
	if l == nil {
		l = &lastingLocal{value: c.kept.Var(c.kept.Variable(ir.Variable{Name: n.text, Type: t})), next: n.lasting}
		l.value.Pos, n.lasting = 0, l
		c.size++
	}
	l.pass = c.pass
	c.addVariable(l.value.Var, c.b.Pos)
	if c.draft != nil {
		c.draft.lasting = append(c.draft.lasting, l)
	}
	return l.value
}

// addVariable makes a variable the next of the function at hand.
func (c *Checker) addVariable(v *ir.Variable, pos token.Pos) {
	v.Number, v.Pos, v.Assigned = c.fn.Locals, pos, false
	c.fn.Locals++
	if c.draft != nil {
		c.draft.made = append(c.draft.made, madeVariable{v, pos})
	}
}

// noteLocal tells the draft what a name means among the locals. The local may be nil.
func (c *Checker) noteLocal(sym token.Sym, l *local) {
	if c.names[sym].local > c.firstOwn {
		return
	}
	read := localBinding{sym: sym}
	if l != nil {
		read.variable = l.variable
		c.isImpure = c.isImpure || !l.lasts
	}
	if !slices.Contains(c.draft.locals, read) {
		c.draft.locals = append(c.draft.locals, read)
	}
}

// shared is simple, by way of the memory. A switch rewrites the statements in it, so those cannot be shared.
func (c *Checker) shared(s *syntax.Stmt) (test *ir.Expr) {
	if !c.isShared || c.draft != nil || c.fn.switches > 0 {
		return c.simple(s)
	}
	all := arena.At(&c.memory, s.Number)
	for _, f := range all.known {
		if c.stillHolds(f) {
			c.repeat(f)
			return f.test
		}
	}
	// An earlier warning can hide one of this statement.
	if all.isImpure || len(all.known) == maxForms || c.hasRemarks() {
		return c.simple(s)
	}
	f := c.draftForm(s)
	if all.isImpure = c.isImpure || c.hasRemarks(); !all.isImpure {
		all.known = append(all.known, f)
	}
	c.size++
	return f.test
}

func (c *Checker) hasRemarks() bool {
	return len(c.res.reports)+len(c.res.inferred)+len(c.object.deferred) > 0
}

// stillHolds is false for a second time in one shader, as in a file that is included twice, since that needs variables of its own.
func (c *Checker) stillHolds(f *form) bool {
	for i := range f.locals {
		b := &f.locals[i]
		at := c.names[b.sym].local
		if (at == 0) != (b.value == nil) || at > 0 && c.locals[at-1].variable != b.variable {
			return false
		}
	}
	for _, l := range f.lasting {
		if l.pass == c.pass {
			return false
		}
	}
	return f.pass != c.pass && c.meanTheSame(f.globals)
}

// repeat does again what a form holds.
func (c *Checker) repeat(f *form) {
	f.pass = c.pass
	for _, l := range f.lasting {
		l.pass = c.pass
	}
	for _, v := range f.made {
		c.addVariable(v.Variable, v.pos)
	}
	for _, v := range f.assigned {
		v.Assigned = true
	}
	for _, l := range f.declared {
		c.bindLocal(token.Token{Sym: l.sym, Pos: l.pos}, l)
	}
	c.out = append(c.out, f.statements...)
	c.noteUses(f)
}

// noteUses may list an object that main has also used outside any form. That does no harm, and saves a search.
func (c *Checker) noteUses(f *form) {
	const usual = 64
	if c.object.uses == nil {
		c.object.uses = make([]*object, 0, usual)
	}
	for _, o := range f.uses {
		if o.usedIn != c.pass {
			o.usedIn = c.pass
			c.object.uses = append(c.object.uses, o)
		}
	}
	for _, o := range f.writes {
		c.noteWrite(o)
	}
	c.fn.Effects = c.fn.Effects || f.hasEffect
}

// draftForm checks a statement into the arena that lasts, and notes what it reads and does.
func (c *Checker) draftForm(s *syntax.Stmt) *form {
	f := &form{pass: c.pass}
	main, mark := c.object, len(c.out)
	uses, writes, hasEffect := main.uses, main.writes, c.fn.Effects
	main.uses, main.writes, c.fn.Effects, c.res.reads = nil, nil, false, nil
	c.serial++
	c.b, c.kept.Pos = &c.kept, c.scratch.Pos
	c.draft, c.firstOwn, c.isImpure = f, len(c.locals), false

	f.test = c.simple(s)

	f.statements = c.kept.List(c.out[mark:]...)
	f.declared = slices.Clone(c.locals[c.firstOwn:])
	f.uses, f.writes, f.hasEffect, f.globals = main.uses, main.writes, c.fn.Effects, c.res.reads
	main.uses, main.writes, c.fn.Effects = uses, writes, hasEffect
	c.b, c.draft = &c.scratch, nil
	c.noteUses(f)
	return f
}
