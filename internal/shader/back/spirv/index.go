package spirv

import "slices"

// index finds the types and constants that the module has so far, by what they are made of. It is asked for every literal, and a map is slow for that.
type index struct {
	// chains holds 1 more than the number of the last entry with some hash. Its length is a power of two.
	chains  []int32
	entries []entry
	words   []uint32
}

type entry struct {
	hash    uint32
	op      opcode
	earlier int32
	// The operands are words[from:to].
	from, to int32
	id       id
}

func (x *index) reset() {
	const fewestChains = 512
	x.chains = append(x.chains[:0], make([]int32, fewestChains)...)
	x.entries = x.entries[:0]
	x.words = x.words[:0]
}

func hashOf(op opcode, operands []uint32) uint32 {
	const golden = 0x9e3779b97f4a7c15
	hash := uint64(op)
	for _, word := range operands {
		hash = (hash ^ hash>>32 ^ uint64(word)) * golden
	}
	return uint32(hash >> 32)
}

func (x *index) chain(hash uint32) *int32 { return &x.chains[int(hash)&(len(x.chains)-1)] }

// find returns 0 for what has not been added.
func (x *index) find(op opcode, operands ...uint32) id {
	hash := hashOf(op, operands)
	for at := *x.chain(hash); at != 0; {
		e := &x.entries[at-1]
		if e.hash == hash && e.op == op && slices.Equal(x.words[e.from:e.to], operands) {
			return e.id
		}
		at = e.earlier
	}
	return 0
}

// add notes a declaration, and returns its id.
func (x *index) add(result id, op opcode, operands ...uint32) id {
	from := len(x.words)
	x.words = append(x.words, operands...)
	x.entries = append(x.entries, entry{hash: hashOf(op, operands), op: op, from: int32(from), to: int32(len(x.words)), id: result})
	unlinked := len(x.entries) - 1
	if len(x.entries) > len(x.chains) {
		x.chains = make([]int32, 4*len(x.chains))
		unlinked = 0
	}
	for i := unlinked; i < len(x.entries); i++ {
		chain := x.chain(x.entries[i].hash)
		x.entries[i].earlier = *chain
		*chain = int32(i + 1)
	}
	return result
}
