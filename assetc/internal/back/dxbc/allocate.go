package dxbc

import (
	"cmp"
	"slices"

	"github.com/hpsc/hpsc/assetc/internal/ir"
	"github.com/hpsc/hpsc/assetc/internal/ir/flat"
)

// A web is the values that share one component of a register: a phi, and what is moved to it at no cost.
// A bundle is the webs that share a register, so that one operand can name them all.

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
	// needsFirst keeps it in x, the only component in which Microsoft's compiler takes an atomic's result.
	needsFirst bool
}

// maxWebs bounds a bundle. Webs that are not alive together take turns at a component.
const maxWebs = 12

type bundle struct {
	webs  [maxWebs]int32
	count int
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
		for i := range e.instructions {
			if in := &e.instructions[i]; in.isWhole == whole {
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
	for i := range e.instructions {
		var id int32
		for _, node := range e.writesOf(&e.instructions[i]) {
			if e.Nodes[node].Op == flat.Phi {
				continue
			}
			if id == 0 {
				id = e.newBundle()
			}
			e.addToBundle(id, int(node))
			e.values[node].needsFirst = e.Nodes[node].Op.IsAtomic()
		}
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
		lives = append(lives, e.values[web].lifetime)
	}
	return lives
}

// isPinned reports whether a bundle is a value that needs a certain component, and so stays alone.
func (e *Emitter) isPinned(id int32) bool {
	return e.bundles[id].count > 0 && e.values[e.bundles[id].webs[0]].needsFirst
}

// merge puts two bundles in one register, if they fit.
func (e *Emitter) merge(into, from int32) {
	var room [2 * maxWebs]lifetime
	if into == from || e.isPinned(into) || e.isPinned(from) || !fits(e.appendLives(e.appendLives(room[:0], into), from)) {
		return
	}
	for _, web := range e.bundles[from].list() {
		e.addToBundle(into, int(web))
	}
	e.bundles[from].count = 0
}

// coalesceMoves goes backwards, so that the moves at the end of a loop, which run most often, come before those at its start.
func (e *Emitter) coalesceMoves() {
	for i := len(e.instructions) - 1; i >= 0; i-- {
		moves := e.instructions[i].step.Moves
		for _, m := range moves {
			if m.From&flat.Modifiers == 0 && isTemp(e.Node(m.From)) {
				e.coalesce(moves, e.homeOf(m.To).bundle, e.homeOf(m.From).bundle)
			}
		}
	}
}

func (e *Emitter) conflict(a, b int32) bool {
	c := &e.conflicts
	x, y := e.values[a].moved, e.values[b].moved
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
		to, source := e.webOf(m.To.Index()), e.webOf(m.From.Index())
		applies := e.values[to].bundle == into && e.values[source].bundle == from && to != source
		if applies && !isPaired(to) && !isPaired(source) && !e.conflict(to, source) {
			pairs = append(pairs, [2]int32{to, source})
		}
	}
	if len(pairs) == 0 || e.isPinned(from) {
		return
	}
	webs := slices.Clone(e.bundles[into].list())
	if from != into {
		webs = append(webs, e.bundles[from].list()...)
	}
	var lives []lifetime
	for _, p := range pairs {
		lives = append(lives, e.values[p[0]].join(e.values[p[1]].lifetime))
	}
	for _, web := range webs {
		if !isPaired(web) {
			lives = append(lives, e.values[web].lifetime)
		}
	}
	if fits(lives) {
		e.unite(pairs, webs, into, from)
	}
}

func (e *Emitter) unite(pairs [][2]int32, webs []int32, into, from int32) {
	c := &e.conflicts
	for _, p := range pairs {
		to, source := &e.values[p[0]], &e.values[p[1]]
		to.lifetime, source.web = to.join(source.lifetime), p[0]
		c.with[to.moved].join(c.with[source.moved])
		c.members[to.moved].join(c.members[source.moved])
	}
	e.bundles[into].count, e.bundles[from].count = 0, 0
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
		if k > 0 && *operand == original {
			*operand = in.operands[0] // it has been gathered already
			continue
		}
		var first flat.Ref
		for _, r := range operand.lanes() {
			switch {
			case !isTemp(e.Node(r)):
			case first == flat.Undefined:
				first = r
			case (r^first)&flat.Modifiers == 0:
				e.merge(e.homeOf(first).bundle, e.homeOf(r).bundle)
			}
		}
		if in.isWhole && !e.isOneOperand(in, operand) {
			e.gather(in, operand, at)
		}
	}
}

// together reports whether one operand can name two values.
func (e *Emitter) together(a, b flat.Ref) bool {
	x, y := e.Node(a), e.Node(b)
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
	lives := e.appendLives(nil, id)
	for _, r := range operand.lanes() {
		if isStray(r) {
			lives = append(lives, life)
		}
	}
	if id == 0 || e.isPinned(id) || !fits(lives) {
		id = e.newBundle()
	}
	for i, r := range operand.lanes() {
		if isStray(r) {
			e.Nodes, e.values = append(e.Nodes, flat.Node{Op: flat.Copy}), append(e.values, value{lifetime: life})
			operand.refs[i] = flat.RefTo(len(e.Nodes) - 1)
			e.addToBundle(id, len(e.Nodes)-1)
			in.gathers = append(in.gathers, flat.Assignment{To: operand.refs[i], From: r})
		}
	}
}

// assignRegisters takes the bundles in the order in which they start, and gives each the first register with room.
func (e *Emitter) assignRegisters() {
	e.order, e.freeAt = e.order[:0], e.freeAt[:0]
	for id := range e.bundles {
		if webs := e.bundles[id].list(); len(webs) > 0 {
			slices.SortStableFunc(webs, func(a, b int32) int { return cmp.Compare(e.values[a].start, e.values[b].start) })
			e.order = append(e.order, uint64(e.values[webs[0]].start)<<32|uint64(id))
		}
	}
	slices.Sort(e.order)
	for _, key := range e.order {
		webs := e.bundles[uint32(key)].list()
		for register := 0; !e.place(webs, register); register++ {
		}
	}
	e.temps = len(e.freeAt)
}

// place puts webs in a register if there is room. An empty one always has it.
func (e *Emitter) place(webs []int32, register int) bool {
	if register == len(e.freeAt) {
		e.freeAt = append(e.freeAt, [4]int32{-1, -1, -1, -1})
	}
	freeAt := e.freeAt[register]
	for _, web := range webs {
		v := &e.values[web]
		component := slices.IndexFunc(freeAt[:], func(taken int32) bool { return taken < v.start })
		if component < 0 || component > 0 && v.needsFirst {
			return false
		}
		v.register, v.component, freeAt[component] = int32(register), uint8(component), v.end
	}
	e.freeAt[register] = freeAt
	return true
}
