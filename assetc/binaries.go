package assetc

import (
	"encoding/binary"
	"errors"
	"os"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/cache"
	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/output"
	"github.com/hpsc/hpsc/hps/diag"
)

// distinct is one distinct program of a build: a token stream and what it compiles to.
type distinct struct {
	key     files.Hash
	once    sync.Once
	cached  bool
	remarks []compiler.Remark
	// rejected says that the front end found errors. Each place then reports its own.
	rejected bool
	failure  []diag.Diagnostic

	hash files.Hash
	size int
	// version is that of its GLSL ES, or 0.
	version int
	// data is nil if the binary lies in the spill file, at offset.
	data   []byte
	offset int64
}

func (d *distinct) ok() bool { return d != nil && d.size > 0 }

// maxInMemory is how many bytes of binaries a build holds before it spills them to a file.
const maxInMemory = 128 << 20

// binaries holds a build's distinct programs. It is safe for concurrent use.
type binaries struct {
	mu       sync.Mutex
	byKey    map[files.Hash]*distinct
	all      []*distinct
	inMemory int
	spill    *os.File
	spilled  int64
	// hashOnly keeps no bytes, for a look at which slots are equal.
	hashOnly bool
}

// get returns the program with a key. Unless shared is set, it is always a new one.
func (b *binaries) get(key files.Hash, shared bool) *distinct {
	b.mu.Lock()
	defer b.mu.Unlock()
	d := b.byKey[key]
	if d == nil || !shared {
		d = &distinct{key: key}
		b.byKey[key], b.all = d, append(b.all, d)
	}
	return d
}

func (b *binaries) store(d *distinct, data []byte) {
	d.version = compiler.ESVersion(data)
	if d.hash, d.size = xxh3.Hash128(data), len(data); b.hashOnly {
		return
	}
	d.data = data
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.inMemory += len(data); b.inMemory <= maxInMemory {
		return
	}
	// If the file cannot be had, the binary stays in memory.
	if b.spill == nil {
		b.spill, _ = os.CreateTemp("", "hpsc-")
	}
	if _, err := b.spill.WriteAt(data, b.spilled); err == nil {
		d.data, d.offset = nil, b.spilled
		b.spilled += int64(len(data))
	}
}

// raised returns a program with a higher version of GLSL ES.
func (b *binaries) raised(d *distinct, version int) *distinct {
	if b.hashOnly {
		return d
	}
	higher := b.get(files.Hash{Hi: d.key.Hi, Lo: d.key.Lo + uint64(version)}, true)
	higher.once.Do(func() {
		if data, err := b.content(d).Data(); err != nil {
			higher.failure = []diag.Diagnostic{{Severity: diag.Error, Message: err.Error()}}
		} else {
			higher.cached, higher.remarks = d.cached, d.remarks
			b.store(higher, compiler.WithESVersion(data, version))
		}
	})
	return higher
}

func (b *binaries) content(d *distinct) output.Content {
	return output.Content{Hash: d.hash, Size: d.size, Data: func() ([]byte, error) {
		if d.data != nil {
			return d.data, nil
		}
		data := make([]byte, d.size)
		_, err := b.spill.ReadAt(data, d.offset)
		return data, err
	}}
}

func (b *binaries) close() error {
	if b.spill == nil {
		return nil
	}
	return errors.Join(b.spill.Close(), os.Remove(b.spill.Name()))
}

// keep puts a program in a cache shard: its remarks, each a token and a message, and then its binary.
func (d *distinct) keep(shard *cache.Shard) {
	if d.data == nil {
		return
	}
	head := binary.AppendUvarint(nil, uint64(len(d.remarks)))
	for _, r := range d.remarks {
		head = append(binary.AppendUvarint(binary.AppendUvarint(head, uint64(r.Token+1)), uint64(len(r.Message))), r.Message...)
	}
	shard.Keep(d.key, head, d.data)
}

// restore reads what keep wrote. The shard has verified it.
func (b *binaries) restore(d *distinct, entry []byte) {
	number := func() int {
		value, n := binary.Uvarint(entry)
		entry = entry[n:]
		return int(value)
	}
	for count := number(); count > 0; count-- {
		index, size := number()-1, number()
		d.remarks, entry = append(d.remarks, compiler.Remark{Token: index, Message: string(entry[:size])}), entry[size:]
	}
	d.cached = true
	b.store(d, entry)
}
