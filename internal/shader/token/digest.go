package token

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/shader/arena"
)

// Digest is what a build asks of every stream. Those of its pieces can be joined, so that a piece is looked at once.
type Digest struct {
	// identity has eight bytes per token, which depend on its spelling alone.
	identity []byte
	// HasVariantWord says that some token is one of those from Atom to ContextIfNot.
	HasVariantWord bool
}

// Reset makes it the digest of no tokens.
func (d *Digest) Reset() { d.Cut(0, false) }

// Cut makes it the digest of its first tokens, of which the caller knows whether they have a variant word.
func (d *Digest) Cut(tokens int, hasVariantWord bool) {
	d.identity, d.HasVariantWord = d.identity[:8*tokens], hasVariantWord
}

// Join adds the tokens of another digest.
func (d *Digest) Join(other *Digest) {
	d.identity = append(arena.Grow(d.identity, len(other.identity)), other.identity...)
	d.HasVariantWord = d.HasVariantWord || other.HasVariantWord
}

// AppendHash appends a hash of the spellings, which is the same in every process.
func (d *Digest) AppendHash(buf []byte) []byte {
	hash := xxh3.Hash128(d.identity).Bytes()
	return append(buf, hash[:]...)
}

// DigestOf returns a digest that takes no more room than it needs.
func (s *Set) DigestOf(tokens []Token) Digest {
	d := Digest{identity: make([]byte, 0, 8*len(tokens))}
	s.Digest(&d, tokens)
	return d
}

// Digest adds tokens to a digest.
func (s *Set) Digest(d *Digest, tokens []Token) {
	symbols := *s.published.Load()
	identity := arena.Grow(d.identity, 8*len(tokens))
	for _, t := range tokens {
		identity = binary.LittleEndian.AppendUint64(identity, symbols[t.Sym].hash)
		if t.Sym >= Atom && t.Sym <= ContextIfNot {
			d.HasVariantWord = true
		}
	}
	d.identity = identity
}
