// Package cache keeps what a build has made for later builds, in a folder that processes share. It holds
// entries under the hash of all that made them, and notes under a name.
//
// Invariant: the cache is only ever an aid. Every entry has a checksum, and every failure to read one is a miss.
//
// A file for each entry would cost more than compiling a shader does. So entries are appended
// to shards, each of which a build reads whole if it needs one of its entries.
package cache

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/disk"
)

// Key identifies an entry.
type Key = xxh3.Uint128

// Cache is a folder that any number of processes may share. A nil Cache holds nothing.
type Cache struct {
	dir    string
	shards sync.Map // name -> *Shard
	create sync.Once
	// grown counts the bytes of the notes that have been put since the last trim.
	grown atomic.Int64
}

// Dir returns the folder to use: the given one, else $HPSC_CACHE, else the user's. It may be "".
func Dir(dir string) string {
	if dir == "" {
		dir = os.Getenv("HPSC_CACHE")
	}
	if user, err := os.UserCacheDir(); dir == "" && err == nil {
		dir = filepath.Join(user, "hpsc")
	}
	return dir
}

// Open returns the cache in a folder, for one build. It returns nil for no folder.
func Open(dir string) *Cache {
	if dir == "" {
		return nil
	}
	return &Cache{dir: dir}
}

// suffix marks our files. Trimming touches no others.
const suffix = ".hpsc1"

func (c *Cache) path(name string) string {
	return filepath.Join(c.dir, fmt.Sprintf("%x%s", xxh3.HashString128(name).Bytes(), suffix))
}

// An entry is a checksum of the rest, a key, a size, and that many bytes.
const headerSize = 8 + 16 + 4

func appendEntry(buf []byte, key Key, parts ...[]byte) []byte {
	start := len(buf)
	id := key.Bytes()
	buf = append(append(buf, make([]byte, 8)...), id[:]...)
	buf = append(buf, 0, 0, 0, 0)
	for _, part := range parts {
		buf = append(buf, part...)
	}
	binary.LittleEndian.PutUint32(buf[start+24:], uint32(len(buf)-start-headerSize))
	binary.LittleEndian.PutUint64(buf[start:], xxh3.Hash(buf[start+8:]))
	return buf
}

// nextEntry returns a nil value at damage.
func nextEntry(data []byte) (key Key, value, rest []byte) {
	if len(data) < headerSize {
		return key, nil, nil
	}
	end := headerSize + uint64(binary.LittleEndian.Uint32(data[24:]))
	if end > uint64(len(data)) || binary.LittleEndian.Uint64(data) != xxh3.Hash(data[8:end]) {
		return key, nil, nil
	}
	return Key{Hi: binary.BigEndian.Uint64(data[8:]), Lo: binary.BigEndian.Uint64(data[16:])}, data[headerSize:end], data[end:]
}

// read returns a file's content, and marks it as in use.
func read(path string) []byte {
	const maxFileSize = 2<<30 - 1
	info, err := os.Stat(path)
	if err != nil {
		return nil
	}
	if now := time.Now(); now.Sub(info.ModTime()) > trimInterval {
		_ = os.Chtimes(path, now, now) // at worst it is trimmed early
	}
	data, _ := disk.ReadFile(path, maxFileSize) // a miss
	return data
}

// entry is a key and the parts that, joined, are its value.
type entry struct {
	key   Key
	parts [][]byte
}

// chunk is the least that one write holds, but for the last.
const chunk = 64 << 10

var buffers = sync.Pool{New: func() any { return new([2 * chunk]byte) }}

// write appends to a file, or starts it again. It need not be atomic, since a
// reader checks every entry. Each write holds whole entries, so those of two processes can interleave.
func (c *Cache) write(path string, entries []entry, restart bool) {
	c.create.Do(func() {
		_ = os.MkdirAll(c.dir, 0o777) // opening the file fails then
		c.trimIfDue(time.Now())
	})
	if restart {
		_ = os.Remove(path) // truncating instead would make ext4 flush the file
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return
	}
	pooled := buffers.Get().(*[2 * chunk]byte)
	defer buffers.Put(pooled)
	buf := pooled[:0]
	for i := 0; i < len(entries) && err == nil; i++ {
		buf = appendEntry(buf, entries[i].key, entries[i].parts...)
		if len(buf) >= chunk || i == len(entries)-1 {
			_, err = f.Write(buf)
			buf = buf[:0]
		}
	}
	if errors.Join(err, f.Close()) != nil {
		_ = os.Remove(path) // gives a full disk its room back
	}
}

// Get returns the note with a name, or nil.
func (c *Cache) Get(name string) []byte {
	if c == nil {
		return nil
	}
	_, value, _ := nextEntry(read(c.path(name)))
	return value
}

// Put stores a note: one value that replaces the last of that name.
func (c *Cache) Put(name string, value []byte) {
	if c != nil {
		c.write(c.path(name), []entry{{parts: [][]byte{value}}}, true)
		c.grown.Add(int64(len(value)))
	}
}

// Shard is the entries of one file. It is read at its first use. A nil Shard holds nothing.
type Shard struct {
	cache   *Cache
	path    string
	load    sync.Once
	entries map[Key][]byte
	size    int
	damaged bool

	mu    sync.Mutex
	used  map[Key]bool
	added []entry
	// grown counts the bytes that this build has added.
	grown int
}

// Shard returns the shard with a name.
func (c *Cache) Shard(name string) *Shard {
	if c == nil {
		return nil
	}
	s, _ := c.shards.LoadOrStore(name, &Shard{cache: c, path: c.path(name), used: map[Key]bool{}})
	return s.(*Shard)
}

// Get returns an entry's value, or nil. The caller must not change it.
func (s *Shard) Get(key Key) []byte {
	if s == nil {
		return nil
	}
	s.load.Do(func() {
		data := read(s.path)
		s.entries = map[Key][]byte{}
		s.size = len(data)
		for len(data) > 0 {
			key, value, rest := nextEntry(data)
			s.damaged = value == nil
			data = rest
			if value != nil {
				s.entries[key] = value
			}
		}
	})
	return s.entries[key]
}

// Keep notes that the build uses an entry, and adds it if it is new. Its value
// is the parts joined, which must not change before Flush.
func (s *Shard) Keep(key Key, parts ...[]byte) {
	const maxGrowth = 64 << 20 // in one build
	if s == nil {
		return
	}
	known := s.Get(key) != nil
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.used[key] || s.grown > maxGrowth {
		return
	}
	s.used[key] = true
	if !known {
		s.added = append(s.added, entry{key, parts})
		for _, part := range parts {
			s.grown += len(part)
		}
	}
}

// staleAllowance is enough to undo an edit. Every rebuild has to read it.
const staleAllowance = 2 << 20

// Flush writes what was added to the shards, and after much has been added trims the cache. It comes after a build's last Keep.
func (c *Cache) Flush() {
	if c == nil {
		return
	}
	for _, s := range c.shards.Range {
		s.(*Shard).flush()
	}
	const much = 512 << 10
	if c.grown.Swap(0) > much {
		c.trim(time.Now())
	}
}

// flush rewrites a shard that is damaged, or mostly stale, with the entries in use.
func (s *Shard) flush() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.added) == 0 {
		return
	}
	var live []entry
	size := 0
	for key := range s.used {
		if value := s.entries[key]; value != nil {
			live = append(live, entry{key, [][]byte{value}})
			size += len(value)
		}
	}
	restart := s.damaged || s.size > staleAllowance+2*size
	if restart {
		s.added = append(live, s.added...)
	}
	s.cache.write(s.path, s.added, restart)
	s.added = nil
}
