package disk

import (
	"io"
	"sync"

	"github.com/zeebo/xxh3"
)

// HashFile returns the xxh3 of a file that may be too large to hold in memory.
func HashFile(path string) (uint64, error) {
	f, info, err := Open(path)
	if err != nil {
		return 0, err
	}
	defer func() { _ = f.Close() }() // it was only read
	return HashStream(io.LimitReader(f, info.Size()))
}

var buffers = sync.Pool{New: func() any { return new([64 << 10]byte) }}

// HashStream returns the xxh3 of all that a reader gives.
func HashStream(r io.Reader) (uint64, error) {
	buffer := buffers.Get().(*[64 << 10]byte)
	defer buffers.Put(buffer)
	var hasher xxh3.Hasher
	_, err := io.CopyBuffer(&hasher, r, buffer[:])
	return hasher.Sum64(), err
}

// Hashes spares a watcher from reading every texture in each full scan. It is safe for concurrent use.
//
// Invariant: a file with an equal Version has the same content.
type Hashes struct {
	known sync.Map // path -> versionedHash
}

type versionedHash struct {
	version Version
	hash    uint64
}

// Of is HashFile, for a file that may have been hashed before.
func (h *Hashes) Of(path string) (uint64, error) {
	version := VersionOf(path)
	if known, ok := h.known.Load(path); ok && version.Equal(known.(versionedHash).version) {
		return known.(versionedHash).hash, nil
	}
	hash, err := HashFile(path)
	if err == nil {
		h.known.Store(path, versionedHash{version, hash})
	}
	return hash, err
}
