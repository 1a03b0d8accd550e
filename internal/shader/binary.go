package shader

import (
	"encoding/binary"
	"os"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// This file is the cache from token stream to binary.
//
// Invariant: for one target, a binary and its warnings depend on nothing but the stream's key, which stream.hash
// computes. The key leaves out where the tokens stand, so a warning is kept with the index of its token, not its position.

// Key identifies a token stream.
type Key = xxh3.Uint128

// Store keeps binaries from one process to the next. One store must serve only one target and one version of the compiler.
type Store interface {
	// Get returns the value with a key, or nil.
	Get(Key) []byte
	// Keep notes that a value is in use, and adds it if it is new. The value is the parts joined.
	Keep(key Key, parts ...[]byte)
}

// Binary is what one distinct token stream compiles to. Many outputs may hold it.
type Binary struct {
	// Hash is that of the bytes.
	Hash uint64

	key      Key
	size     int
	once     sync.Once
	warnings []detachedWarning
	shared   []shared
	// declared is what declaredBy gives.
	declared string
	// cost is nil unless the target measures.
	cost *detachedCost
	// round is the number of the last round that asked for it.
	round int
	// isNew says that this round compiled it.
	isNew bool
	// rejected says that the front end found errors.
	rejected bool
	// failure is an outside tool's.
	failure []diag.Diagnostic
	// version is that of its GLSL ES, or 0.
	version int
	// data is nil if the bytes lie in the spill file, at offset.
	data   []byte
	spill  *os.File
	offset int64
}

func (b *Binary) ok() bool { return b != nil && b.size > 0 }

// isCompiled reports whether the front end has taken it. An outside tool may yet have to finish it.
func (b *Binary) isCompiled() bool { return b != nil && !b.rejected }

// Data returns the bytes.
func (b *Binary) Data() ([]byte, error) {
	if b.spill == nil {
		return b.data, nil
	}
	data := make([]byte, b.size)
	_, err := b.spill.ReadAt(data, b.offset)
	return data, err
}

// A round holds maxInMemory bytes of binaries before it spills them to a file, and leaves at most maxKept to the next.
const (
	maxInMemory = 128 << 20
	maxKept     = 32 << 20
)

// pool holds the binaries by the keys of their streams. It is safe for concurrent use.
type pool struct {
	// hashOnly keeps no bytes.
	hashOnly bool

	mu    sync.Mutex
	byKey map[Key]*Binary
	// round is the number of this one, from 1.
	round int
	// added lists the binaries that this round was the first to ask for.
	added []*Binary
	// asked lists those that each source has asked for in this round, and had those of the last round that compiled it.
	asked, had map[string][]*Binary
	inMemory   int
	spill      *os.File
	spilled    int64
}

func newPool(hashOnly bool) *pool {
	return &pool{hashOnly: hashOnly, byKey: map[Key]*Binary{}, asked: map[string][]*Binary{}, had: map[string][]*Binary{}, round: 1}
}

// get returns a source's binary with a key, which may still be empty. Unless shared is set, it is always a new one.
func (p *pool) get(source string, key Key, shared bool) *Binary {
	p.mu.Lock()
	defer p.mu.Unlock()
	b := p.byKey[key]
	if b == nil || !shared {
		b = &Binary{key: key}
		p.byKey[key] = b
		p.added = append(p.added, b)
	}
	if b.round != p.round {
		b.round = p.round
		p.asked[source] = append(p.asked[source], b)
	}
	return b
}

// store gives a binary its bytes.
func (p *pool) store(b *Binary, data []byte) {
	b.Hash = xxh3.Hash(data)
	b.size = len(data)
	b.version = target.ESVersion(data)
	if p.hashOnly {
		return
	}
	b.data = data

	p.mu.Lock()
	defer p.mu.Unlock()
	p.inMemory += len(data)
	if p.inMemory <= maxInMemory {
		return
	}
	if p.spill == nil {
		p.spill, _ = disk.Scratch() // without it, the write fails and the binary stays in memory
	}
	if _, err := p.spill.WriteAt(data, p.spilled); err == nil {
		b.data = nil
		b.spill = p.spill
		b.offset = p.spilled
		p.spilled += int64(len(data))
	}
}

// raised returns a binary with a higher version of GLSL ES.
func (p *pool) raised(source string, b *Binary, version int) *Binary {
	if p.hashOnly {
		return b
	}
	higher := p.get(source, Key{Hi: b.key.Hi, Lo: b.key.Lo + uint64(version)}, true)
	higher.once.Do(func() {
		data, err := b.Data()
		if err != nil {
			higher.failure = []diag.Diagnostic{{Severity: diag.Error, Message: err.Error()}}
			return
		}
		higher.isNew = b.isNew
		higher.warnings = b.warnings
		higher.declared = b.declared
		p.store(higher, target.WithESVersion(data, version))
	})
	return higher
}

// release ends a round. What failed is dropped, since an outside tool may do better next time.
func (p *pool) release() {
	for _, b := range p.added {
		b.isNew = false
		if !b.ok() {
			delete(p.byKey, b.key)
		}
	}
	p.added = nil
	p.dropSuperseded()
	p.round++
	if p.inMemory > maxKept || p.spill != nil {
		clear(p.byKey)
		clear(p.had)
		p.inMemory = 0
	}
	if p.spill != nil {
		_ = p.spill.Close() // nothing in it is wanted any more
		p.spill = nil
		p.spilled = 0
	}
}

// dropSuperseded forgets what the sources of this round no longer give, so that the next one can have its memory.
func (p *pool) dropSuperseded() {
	for source, asked := range p.asked {
		for _, b := range p.had[source] {
			if b.round != p.round && p.byKey[b.key] == b {
				delete(p.byKey, b.key)
				p.inMemory -= len(b.data)
			}
		}
		p.had[source] = asked
	}
	clear(p.asked)
}

// save puts a binary in a store, which may be nil: the count of its warnings, the token, code and message of each,
// what it declares, what it shares with its partner, and then its bytes.
func (b *Binary) save(store Store) {
	if b.data == nil || store == nil {
		return
	}
	head := binary.AppendUvarint(nil, uint64(len(b.warnings)))
	for _, w := range b.warnings {
		head = binary.AppendUvarint(head, uint64(w.token+1))
		head = appendText(head, string(w.code))
		head = appendText(head, w.message)
	}
	head = appendText(head, b.declared)
	list := appendShared(nil, b.shared)
	head = binary.AppendUvarint(head, uint64(len(list)))
	store.Keep(b.key, head, list, b.data)
}

func appendText(entry []byte, text string) []byte {
	return append(binary.AppendUvarint(entry, uint64(len(text))), text...)
}

// restore reads what save wrote, and reports whether the store had it. The store has verified the bytes.
func (p *pool) restore(b *Binary, store Store) bool {
	if store == nil {
		return false
	}
	entry := store.Get(b.key)
	if entry == nil {
		return false
	}
	number := func() int {
		value, n := binary.Uvarint(entry)
		entry = entry[n:]
		return int(value)
	}
	text := func() string {
		size := number()
		value := string(entry[:size])
		entry = entry[size:]
		return value
	}
	for range number() {
		index := number() - 1
		b.warnings = append(b.warnings, detachedWarning{index, diag.Code(text()), text()})
	}
	b.declared = text()
	b.shared = parseShared(text())
	p.store(b, entry)
	return true
}
