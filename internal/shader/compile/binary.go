package compile

import (
	"encoding/binary"
	"errors"
	"os"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Binary is what one distinct token stream compiles to. Many outputs may hold it.
type Binary struct {
	Hash sources.Hash
	Size int

	key     sources.Hash
	once    sync.Once
	remarks []phases.Remark
	// askedIn is the number of the last build that asked for it.
	askedIn int
	// isNew says that this build compiled it.
	isNew bool
	// rejected says that the front end found errors. Each place then reports its own.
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

func (b *Binary) ok() bool { return b != nil && b.Size > 0 }

// Data returns the bytes.
func (b *Binary) Data() ([]byte, error) {
	if b.spill == nil {
		return b.data, nil
	}
	data := make([]byte, b.Size)
	_, err := b.spill.ReadAt(data, b.offset)
	return data, err
}

// A build holds maxInMemory bytes of binaries before it spills them to a file, and leaves at most maxKept to the next.
const (
	maxInMemory = 128 << 20
	maxKept     = 32 << 20
)

// pool holds the binaries by the keys of their streams. It is safe for concurrent use.
type pool struct {
	// hashOnly keeps no bytes.
	hashOnly bool
	mu       sync.Mutex
	byKey    map[sources.Hash]*Binary
	// added lists those that this build asked for first.
	added []*Binary
	// asked lists those that each source has asked for in this build, and had in the last build that compiled it.
	asked, had map[string][]*Binary
	// build is the number of this one, from 1.
	build    int
	inMemory int
	spill    *os.File
	spilled  int64
}

func newPool(hashOnly bool) *pool {
	return &pool{hashOnly: hashOnly, byKey: map[sources.Hash]*Binary{}, asked: map[string][]*Binary{}, had: map[string][]*Binary{}, build: 1}
}

// get returns a source's binary with a key. Unless shared is set, it is always a new one.
func (p *pool) get(source string, key sources.Hash, shared bool) *Binary {
	p.mu.Lock()
	defer p.mu.Unlock()
	b := p.byKey[key]
	if b == nil || !shared {
		b = &Binary{key: key}
		p.byKey[key], p.added = b, append(p.added, b)
	}
	if b.askedIn != p.build {
		b.askedIn, p.asked[source] = p.build, append(p.asked[source], b)
	}
	return b
}

func (p *pool) store(b *Binary, data []byte) {
	b.Hash, b.Size, b.version = xxh3.Hash128(data), len(data), phases.ESVersion(data)
	if p.hashOnly {
		return
	}
	b.data = data
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.inMemory += len(data); p.inMemory <= maxInMemory {
		return
	}
	if p.spill == nil {
		p.spill, _ = os.CreateTemp("", "hpsc-") // without it, the binary stays in memory
	}
	if _, err := p.spill.WriteAt(data, p.spilled); err == nil {
		b.data, b.spill, b.offset = nil, p.spill, p.spilled
		p.spilled += int64(len(data))
	}
}

// raised returns a binary with a higher version of GLSL ES.
func (p *pool) raised(source string, b *Binary, version int) *Binary {
	if p.hashOnly {
		return b
	}
	higher := p.get(source, sources.Hash{Hi: b.key.Hi, Lo: b.key.Lo + uint64(version)}, true)
	higher.once.Do(func() {
		data, err := b.Data()
		if err != nil {
			higher.failure = []diag.Diagnostic{{Severity: diag.Error, Message: err.Error()}}
			return
		}
		higher.isNew, higher.remarks = b.isNew, b.remarks
		p.store(higher, phases.WithESVersion(data, version))
	})
	return higher
}

// release ends a build. What failed is dropped, since an outside tool may do better next time.
func (p *pool) release() error {
	for _, b := range p.added {
		if b.isNew = false; !b.ok() {
			delete(p.byKey, b.key)
		}
	}
	p.added = nil
	p.dropSuperseded()
	if p.inMemory > maxKept || p.spill != nil {
		clear(p.byKey)
		clear(p.had)
		p.inMemory = 0
	}
	spill := p.spill
	if p.spill, p.spilled = nil, 0; spill == nil {
		return nil
	}
	return errors.Join(spill.Close(), os.Remove(spill.Name()))
}

// dropSuperseded forgets what the sources of this build no longer give, so that the next one can have its memory.
func (p *pool) dropSuperseded() {
	for source, asked := range p.asked {
		for _, b := range p.had[source] {
			if b.askedIn != p.build && p.byKey[b.key] == b {
				delete(p.byKey, b.key)
				p.inMemory -= len(b.data)
			}
		}
		p.had[source] = asked
	}
	clear(p.asked)
	p.build++
}

// keep puts a binary in a cache shard: its remarks, each a token and a message, and then its bytes.
func (b *Binary) keep(shard *cache.Shard) {
	if b.data == nil || shard == nil {
		return
	}
	head := binary.AppendUvarint(nil, uint64(len(b.remarks)))
	for _, r := range b.remarks {
		head = binary.AppendUvarint(head, uint64(r.Token+1))
		head = binary.AppendUvarint(head, uint64(len(r.Message)))
		head = append(head, r.Message...)
	}
	shard.Keep(b.key, head, b.data)
}

// restore reads what keep wrote. The shard has verified it.
func (p *pool) restore(b *Binary, entry []byte) {
	number := func() int {
		value, n := binary.Uvarint(entry)
		entry = entry[n:]
		return int(value)
	}
	for count := number(); count > 0; count-- {
		index, size := number()-1, number()
		b.remarks = append(b.remarks, phases.Remark{Token: index, Message: string(entry[:size])})
		entry = entry[size:]
	}
	p.store(b, entry)
}
