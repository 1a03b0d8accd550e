package check

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ordered"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file caches the IR of single statements of main. Hardly two variants have the same main, but they share most of its statements.
//
// Invariant: a cached statement is reused only if the parser has found the very same tokens, and every name
// in it, global or local, resolves to the same object as when it was checked. Replaying it then has every
// effect that checking it would have. A statement with any other effect, such as a warning, is never cached.
//
// The IR of a statement points at the variables that it uses. For a local to be "the same object" in the
// next variant, it must outlive the shader. So the locals of main come from a pool, by name and type.

// statementCache holds the outcomes that one statement has had.
type statementCache struct {
	entries []*cachedStatement
	// isUncacheable says that checking it has done something that an entry cannot hold.
	isUncacheable bool
}

// These limit the entries of one statement, and the pooled locals of one name.
const (
	maxEntries = 16
	maxPooled  = 16
)

// cachedStatement is all that checking a statement has read and done.
type cachedStatement struct {
	// These are what its names resolved to.
	globals []binding
	locals  []localBinding

	statements []*ir.Stmt
	// test is the value of a condition.
	test *ir.Expr
	// variables holds those that it adds to main, in the order of their numbers.
	variables []placedVariable
	// pooled holds those of them that came from the pool, and that other entries may therefore have too.
	pooled []*pooledLocal
	// declared holds the names that it leaves in scope.
	declared     []local
	assigned     []*ir.Variable
	uses, writes []*object
	hasEffect    bool
	// pass is that of the last shader that used the entry.
	pass int
}

// localBinding's value is nil if the name was no local.
type localBinding struct {
	sym token.Sym
	variable
}

// placedVariable has the position at which a statement declares a variable.
type placedVariable struct {
	*ir.Variable
	pos token.Pos
}

// pooledLocal is a variable that serves every main which declares a local of its name and type.
type pooledLocal struct {
	value *ir.Expr
	// pass is that of the last shader that declared it. One shader may do so only once.
	pass int
	next *pooledLocal
}

// statementCaching is the part of the context that serves this cache.
type statementCaching struct {
	// isVariant says that this is a main of which other variants will come.
	isVariant bool
	// isShared says that those may have the statement at hand.
	isShared bool
	// recording is the entry that is being made, or nil. The locals from firstOwn on are declared inside its statement.
	recording *cachedStatement
	firstOwn  int
	// isUncacheable is set by a check that does what an entry cannot hold, or reads what will not outlive the shader.
	isUncacheable bool
}

// pooledLocal returns the reference to a new local of main, or nil if it cannot come from the pool.
func (c *Checker) pooledLocal(sym token.Sym, t *types.Type) *ir.Expr {
	if !c.isVariant || !t.IsNumeric() {
		return nil
	}
	n := c.name(sym)
	l := n.pooled
	count := 0
	for l != nil && (l.pass == c.pass || l.value.Type != t) {
		l = l.next
		count++
	}
	if count == maxPooled {
		return nil
	}
	if l == nil {
		l = &pooledLocal{value: c.kept.Var(c.kept.Variable(ir.Variable{Name: n.text, Type: t})), next: n.pooled}
		l.value.Pos = 0
		n.pooled = l
		c.size++
	}
	l.pass = c.pass
	c.addVariable(l.value.Var, c.b.Pos)
	if c.recording != nil {
		c.recording.pooled = append(c.recording.pooled, l)
	}
	return l.value
}

// addVariable makes a variable the next of the function at hand.
func (c *Checker) addVariable(v *ir.Variable, pos token.Pos) {
	v.Number = c.fn.Locals
	v.Pos = pos
	v.Assigned = false
	c.fn.Locals++
	if c.recording != nil {
		c.recording.variables = append(c.recording.variables, placedVariable{v, pos})
	}
}

// noteLocal records what a name means among the locals. The local may be nil.
func (c *Checker) noteLocal(sym token.Sym, l *local) {
	if c.names[sym].local > c.firstOwn {
		return
	}
	read := localBinding{sym: sym}
	if l != nil {
		read.variable = l.variable
		c.isUncacheable = c.isUncacheable || !l.isPersistent
	}
	if !slices.Contains(c.recording.locals, read) {
		c.recording.locals = append(c.recording.locals, read)
	}
}

// simpleCached checks a statement as simple does, and reuses an earlier result if its names resolve as they did then.
func (c *Checker) simpleCached(s *syntax.Stmt) (test *ir.Expr) {
	// A switch rewrites the statements in it, so those cannot be shared.
	if !c.isShared || c.recording != nil || c.fn.switches > 0 {
		return c.simple(s)
	}
	cache := arena.At(&c.statements, s.Number)
	for _, entry := range cache.entries {
		if c.canReplay(entry) {
			c.replay(entry)
			return entry.test
		}
	}
	// An earlier warning can hide one of this statement, which the entry would then lack.
	if cache.isUncacheable || len(cache.entries) == maxEntries || c.hasRemarks() {
		return c.simple(s)
	}
	entry := c.record(s)
	cache.isUncacheable = c.isUncacheable || c.hasRemarks()
	if !cache.isUncacheable {
		cache.entries = append(cache.entries, entry)
	}
	c.size++
	return entry.test
}

// hasRemarks reports whether checking main has given anything but IR so far.
func (c *Checker) hasRemarks() bool {
	return len(c.res.reports)+len(c.res.inferred)+len(c.object.deferred) > 0
}

// canReplay tests the invariant. It is false for a second time in one shader, as in
// a file that is included twice, since that needs variables of its own.
func (c *Checker) canReplay(entry *cachedStatement) bool {
	for i := range entry.locals {
		was := &entry.locals[i]
		at := c.names[was.sym].local
		isLocal := at > 0
		if isLocal != (was.value != nil) || isLocal && c.locals[at-1].variable != was.variable {
			return false
		}
	}
	for _, l := range entry.pooled {
		if l.pass == c.pass {
			return false
		}
	}
	return entry.pass != c.pass && c.meanTheSame(entry.globals)
}

// replay does again what checking a statement did.
func (c *Checker) replay(entry *cachedStatement) {
	entry.pass = c.pass
	for _, l := range entry.pooled {
		l.pass = c.pass
	}
	for _, v := range entry.variables {
		c.addVariable(v.Variable, v.pos)
	}
	for _, v := range entry.assigned {
		v.Assigned = true
	}
	for _, l := range entry.declared {
		c.bindLocal(token.Token{Sym: l.sym, Pos: l.pos}, l)
	}
	c.out = append(c.out, entry.statements...)
	c.addUses(entry)
}

// addUses makes what a statement uses and does count for main.
func (c *Checker) addUses(entry *cachedStatement) {
	for _, o := range entry.uses {
		c.use(o)
	}
	for _, o := range entry.writes {
		c.noteWrite(o)
	}
	c.fn.Effects = c.fn.Effects || entry.hasEffect
}

// record checks a statement into the arena that is kept, and notes what it reads and does.
func (c *Checker) record(s *syntax.Stmt) *cachedStatement {
	entry := &cachedStatement{pass: c.pass}
	mark := len(c.out)

	// What main has gathered so far is set aside, so that the statement's own shows.
	main := c.object
	uses := main.uses
	writes := main.writes
	hasEffect := c.fn.Effects
	main.uses = ordered.Set[*object]{}
	main.writes = ordered.Set[*object]{}
	c.fn.Effects = false
	c.res.reads = nil
	c.serial++
	c.b = &c.kept
	c.kept.Pos = c.scratch.Pos
	c.recording = entry
	c.firstOwn = len(c.locals)
	c.isUncacheable = false

	entry.test = c.simple(s)

	entry.statements = c.kept.List(c.out[mark:]...)
	entry.declared = slices.Clone(c.locals[c.firstOwn:])
	entry.uses = main.uses.Items
	entry.writes = main.writes.Items
	entry.hasEffect = c.fn.Effects
	entry.globals = c.res.reads

	main.uses = uses
	main.writes = writes
	c.fn.Effects = hasEffect
	c.b = &c.scratch
	c.recording = nil
	c.addUses(entry)
	return entry
}
