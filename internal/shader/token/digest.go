package token

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/shader/arena"
)

// Digest sums up a stream of tokens as it grows, for the key under which its binary is cached.
type Digest struct {
	// identity has eight bytes per token, which depend on its spelling and on the flags System and RowMajor, but not on its position.
	// System counts because the checker gives no warning in bgfx's own headers, and inlines their functions.
	identity []byte
	// HasVariantWord says that some token is one of those from Atom to ContextIfNot.
	HasVariantWord bool
}

// Reset makes it the digest of no tokens.
func (d *Digest) Reset() { d.Cut(0, false) }

// Cut makes it the digest of its first tokens, of which the caller knows whether they have a variant word.
func (d *Digest) Cut(tokens int, hasVariantWord bool) {
	d.identity = d.identity[:8*tokens]
	d.HasVariantWord = hasVariantWord
}

// AppendHash appends a hash of the spellings, which is the same in every process.
func (d *Digest) AppendHash(buf []byte) []byte {
	hash := xxh3.Hash128(d.identity).Bytes()
	return append(buf, hash[:]...)
}

// Digest adds tokens to a digest.
func (s *Set) Digest(d *Digest, tokens []Token) {
	symbols := *s.published.Load()
	identity := arena.Grow(d.identity, 8*len(tokens))
	for _, t := range tokens {
		identity = binary.LittleEndian.AppendUint64(identity, symbols[t.Sym].hash^uint64(t.Flags&(System|RowMajor)))
		if t.Sym >= Atom && t.Sym <= ContextIfNot {
			d.HasVariantWord = true
		}
	}
	d.identity = identity
}
