package dxbc

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// This file decides which values must share a register. registers.go then picks the registers.
//
// A web is a set of values that share one component of a register: a phi, and the values that are moved to it.
// Putting both ends of a move in one web (coalescing) makes the move vanish. Webs are kept as a union-find forest.
//
// A bundle is a set of webs that share a register, so that one operand can name them all. The results of each instruction
// start as one bundle. Bundles are then merged wherever an operand reads from several, as long as no more than four of
// their webs are alive at once. If an operand must be in one register and is not, its values are gathered there by copies.

// assignment says where a value goes.
type assignment struct {
	// moved numbers it among the values that take part in moves, from 1.
	moved int32
	// web is another value of its web, nearer to the one that stands for it, or 0.
	web int32
	// These are set for the value that stands for a web.
	bundle    int32
	register  int32
	component uint8
}

// maxWebs bounds a bundle. Webs that are not alive together take turns at a component.
const maxWebs = 12

type bundle struct {
	webs  [maxWebs]int32
	count int32
	// isPinned keeps its one web alone and in x, the only component in which Microsoft's compiler takes an atomic's result.
	isPinned bool
}

func (b *bundle) list() []int32 { return b.webs[:b.count] }

type allocator struct {
	bundles   []bundle
	conflicts conflicts
	order     []uint64
	// freeAt holds the last point at which each component of each register is taken.
	freeAt [][4]int32
	temps  int
}

func (e *Emitter) allocate() {
	e.bundles = append(e.bundles[:0], bundle{})
	e.bundleResults()
	if e.findConflicts() {
		e.coalesceMoves()
	}
	for _, whole := range [...]bool{true, false} {
		for i, in := range e.instructions {
			if in.isWhole == whole && (whole || in.results.size > 1) {
				e.bundleOperands(in, i)
			}
		}
	}
	e.assignRegisters()
}

func (e *Emitter) webOf(node int) int32 {
	for e.values[node].web != 0 {
		node = int(e.values[node].web)
	}
	return int32(node)
}

// homeOf returns the value that says where a temporary is.
func (e *Emitter) homeOf(r flat.Ref) *value { return &e.values[e.webOf(r.Index())] }

func (e *Emitter) addToBundle(id int32, node int) {
	b := &e.bundles[id]
	b.webs[b.count] = int32(node)
	b.count++
	e.values[node].bundle = id
}

func (e *Emitter) newBundle() int32 {
	e.bundles = append(e.bundles, bundle{})
	return int32(len(e.bundles) - 1)
}

// bundleResults starts with a bundle for the results of each instruction, and one for the phis of each vector.
func (e *Emitter) bundleResults() {
	for _, in := range e.instructions {
		if in.node == nil || in.firstWrite == in.end {
			continue
		}
		id := e.newBundle()
		writes := e.writesOf(in)
		b := &e.bundles[id]
		b.count = int32(len(writes))
		for i, node := range writes {
			b.webs[i] = node
			e.values[node].bundle = id
		}
		b.isPinned = in.node.Op.IsAtomic()
	}
	var last *flat.Node
	for i := range e.Nodes {
		n := &e.Nodes[i]
		if n.Op != flat.Phi || n.Uses == 0 {
			continue
		}
		if last == nil || last.Bits != n.Bits || last.Step() != n.Step() || e.bundles[len(e.bundles)-1].count == 4 {
			e.newBundle()
		}
		e.addToBundle(int32(len(e.bundles)-1), i)
		last = n
	}
}

// fits reports whether no more than four of some lifetimes overlap.
func fits(lives []lifetime) bool {
	for i := 0; len(lives) > 4 && i < len(lives); i++ {
		overlapping := 0
		for _, other := range lives {
			if other.start <= lives[i].start && lives[i].start <= other.end {
				overlapping++
			}
		}
		if overlapping > 4 {
			return false
		}
	}
	return len(lives) <= maxWebs
}

func (e *Emitter) appendLives(lives []lifetime, id int32) []lifetime {
	for _, web := range e.bundles[id].list() {
		lives = append(lives, e.lives[web])
	}
	return lives
}

// merge puts two bundles in one register, if they fit.
func (e *Emitter) merge(into, from int32) {
	var room [2 * maxWebs]lifetime
	if e.bundles[into].isPinned || e.bundles[from].isPinned || !fits(e.appendLives(e.appendLives(room[:0], into), from)) {
		return
	}
	for _, web := range e.bundles[from].list() {
		e.addToBundle(into, int(web))
	}
	e.bundles[from].count = 0
}

// coalesceMoves goes backwards, so that the moves at the end of a loop, which run most often, come before those at its start.
func (e *Emitter) coalesceMoves() {
	for _, in := range slices.Backward(e.instructions) {
		moves := in.step.Moves
		for _, m := range moves {
			if m.From&flat.Modifiers == 0 && isTemp(e.Node(m.From)) {
				e.coalesce(moves, e.homeOf(m.To).bundle, e.homeOf(m.From).bundle)
			}
		}
	}
}

func (e *Emitter) conflict(a, b int32) bool {
	c := &e.conflicts
	x := e.values[a].moved
	y := e.values[b].moved
	return c.with[x].meets(c.members[y]) || c.with[y].meets(c.members[x])
}

// coalesce gives the values that some moves take from one bundle the places that they go to in another.
func (e *Emitter) coalesce(moves []flat.Assignment, into, from int32) {
	var room [maxWebs][2]int32
	pairs := room[:0]
	isPaired := func(web int32) bool {
		return slices.ContainsFunc(pairs, func(p [2]int32) bool { return p[0] == web || p[1] == web })
	}
	for _, m := range moves {
		if m.From&flat.Modifiers != 0 || !isTemp(e.Node(m.From)) {
			continue
		}
		to := e.webOf(m.To.Index())
		source := e.webOf(m.From.Index())
		applies := e.values[to].bundle == into && e.values[source].bundle == from && to != source
		if applies && !isPaired(to) && !isPaired(source) && !e.conflict(to, source) {
			pairs = append(pairs, [2]int32{to, source})
		}
	}
	if len(pairs) == 0 || e.bundles[from].isPinned {
		return
	}
	var webRoom [2 * maxWebs]int32
	webs := append(webRoom[:0], e.bundles[into].list()...)
	if from != into {
		webs = append(webs, e.bundles[from].list()...)
	}
	var lifeRoom [2 * maxWebs]lifetime
	lives := lifeRoom[:0]
	for _, p := range pairs {
		lives = append(lives, e.lives[p[0]].join(e.lives[p[1]]))
	}
	for _, web := range webs {
		if !isPaired(web) {
			lives = append(lives, e.lives[web])
		}
	}
	if fits(lives) {
		e.unite(pairs, webs, into, from)
	}
}

func (e *Emitter) unite(pairs [][2]int32, webs []int32, into, from int32) {
	c := &e.conflicts
	for _, p := range pairs {
		to := &e.values[p[0]]
		source := &e.values[p[1]]
		e.lives[p[0]] = e.lives[p[0]].join(e.lives[p[1]])
		source.web = p[0]
		c.with[to.moved].join(c.with[source.moved])
		c.members[to.moved].join(c.members[source.moved])
	}
	e.bundles[into].count = 0
	e.bundles[from].count = 0
	for _, web := range webs {
		if e.values[web].web == 0 {
			e.addToBundle(into, int(web))
		}
	}
}

// bundleOperands tries to bring the temporaries of each operand into one register.
// A vector that is taken whole must be in one, so what is not is copied there.
func (e *Emitter) bundleOperands(in *instruction, at int) {
	if in.node != nil && in.node.Op == flat.LoadArray {
		return
	}
	original := in.operands[0]
	for k := range in.operands[:in.count] {
		operand := &in.operands[k]
		if k > 0 && len(in.gathers) > 0 && *operand == original {
			*operand = in.operands[0] // it has been gathered already
			continue
		}
		if operand.size > 1 {
			e.bundleLanes(operand)
		}
		if in.isWhole && !e.isOneOperand(in, operand) {
			e.gather(in, operand, at)
		}
	}
}

func (e *Emitter) bundleLanes(operand *source) {
	var first flat.Ref
	var home *value
	for _, r := range operand.lanes() {
		switch {
		case !isTemp(e.Node(r)):
		case home == nil:
			first = r
			home = e.homeOf(r)
		case (r^first)&flat.Modifiers == 0:
			if other := e.homeOf(r).bundle; other != home.bundle {
				e.merge(home.bundle, other)
			}
		}
	}
}

// together reports whether one operand can name two values.
func (e *Emitter) together(a, b flat.Ref) bool {
	x := e.Node(a)
	y := e.Node(b)
	switch {
	case x.Op == flat.Constant || y.Op == flat.Constant:
		return x.Op == y.Op
	case (a^b)&flat.Modifiers != 0:
		return false
	case isTemp(x) && isTemp(y):
		return e.homeOf(a).bundle == e.homeOf(b).bundle
	}
	return x.Op == y.Op && x.Bits == y.Bits && x.Args == y.Args
}

func (e *Emitter) isOneOperand(in *instruction, operand *source) bool {
	first := cmp.Or(operand.lanes()...)
	takesModifiers := in.node != nil && (in.node.Op == ir.Dot || in.node.Op >= ir.Sample && in.node.Op <= ir.Gather)
	if first&flat.Modifiers != 0 && !takesModifiers || in.step.Kind == flat.Switch && e.Node(first).Op == flat.Constant {
		return false
	}
	return !slices.ContainsFunc(operand.lanes(), func(r flat.Ref) bool { return r != flat.Undefined && !e.together(first, r) })
}

// gather copies the stray components of a vector beside its first plain temporary, or else all of it to a new register.
func (e *Emitter) gather(in *instruction, operand *source, at int) {
	life := lifetime{gatherPoint(at), readPoint(at)}
	isPlain := func(r flat.Ref) bool { return r&flat.Modifiers == 0 && isTemp(e.Node(r)) }
	id := int32(0)
	if i := slices.IndexFunc(operand.lanes(), isPlain); i >= 0 {
		id = e.homeOf(operand.refs[i]).bundle
	}
	isStray := func(r flat.Ref) bool { return r != flat.Undefined && (!isPlain(r) || e.homeOf(r).bundle != id) }
	var room [2 * maxWebs]lifetime
	lives := e.appendLives(room[:0], id)
	for _, r := range operand.lanes() {
		if isStray(r) {
			lives = append(lives, life)
		}
	}
	if id == 0 || e.bundles[id].isPinned || !fits(lives) {
		id = e.newBundle()
	}
	for i, r := range operand.lanes() {
		if isStray(r) {
			e.Nodes = append(e.Nodes, flat.Node{Op: flat.Copy, Uses: 1})
			e.lives = append(e.lives, life)
			e.values = append(e.values, value{})
			operand.refs[i] = flat.RefTo(len(e.Nodes) - 1)
			e.addToBundle(id, len(e.Nodes)-1)
			in.gathers = append(in.gathers, flat.Assignment{To: operand.refs[i], From: r})
		}
	}
}
