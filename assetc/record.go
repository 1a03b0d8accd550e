package assetc

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"os"
	"runtime/debug"
	"sync"

	json "github.com/goccy/go-json"
	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/files"
)

// record is what the cache remembers of the last build from one folder to
// another. It lets a build skip a program without preprocessing it.
type record struct {
	Programs map[string]*programRecord
	Stamps   map[string]files.Stamp
	// Written stands in for a manifest that is damaged.
	Written []claim
}

// programRecord is kept only for a program that built whole.
type programRecord struct {
	// Fingerprint covers the options, the .hps file and the variants chosen.
	Fingerprint  string
	Dependencies []files.Dependency
	// Digest is the sum of outputDigest over its outputs.
	Digest   uint64
	Distinct []uint64
	Findings []finding
	Entry    json.RawMessage
}

func decodeRecord(data []byte) *record {
	r := &record{}
	if gob.NewDecoder(bytes.NewReader(data)).Decode(r) != nil {
		return &record{}
	}
	return r
}

func (r *record) encode() ([]byte, error) {
	var buf bytes.Buffer
	err := gob.NewEncoder(&buf).Encode(r)
	return buf.Bytes(), err
}

// outputDigest can be summed in any order, so that many cores can check one program's outputs.
func outputDigest(position int, hash files.Hash) uint64 {
	content := hash.Bytes()
	return xxh3.HashSeed(content[:], uint64(position))
}

// compilerIdentity changes with every build of this program, so no release
// need remember to raise a number. Hashing the executable would cost more than a build with nothing to do.
var compilerIdentity = sync.OnceValue(func() (identity string) {
	if info, ok := debug.ReadBuildInfo(); ok {
		identity = info.GoVersion + info.Main.Version
	}
	if path, err := os.Executable(); err == nil {
		identity += executableIdentity(path)
	}
	return identity
})

// executableIdentity prefers the build ID near the file's start, which is the same for every copy.
func executableIdentity(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = f.Close() }() // it was only read
	info, err := f.Stat()
	if err != nil {
		return ""
	}
	head := make([]byte, 32<<10)
	n, _ := f.ReadAt(head, 0) // a short file is hashed as far as it goes
	if bytes.Contains(head[:n], []byte("Go\x00\x00")) || bytes.Contains(head[:n], []byte("Go build ID: ")) {
		return fmt.Sprint(xxh3.Hash(head[:n]), info.Size())
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}

// fingerprint covers everything about a program that its sources' text does not.
func (p *Program) fingerprint() string {
	return fmt.Sprint(p.Kind, p.shader.Stem, p.Matrix.Fingerprint())
}

// layout covers what a variant's number means.
func (p *Program) layout(api API) string {
	h := xxh3.New()
	_, _ = fmt.Fprint(h, api, p.Matrix.Pipeline.Stages) // a hash takes any write
	for _, a := range p.Matrix.Axes {
		_, _ = fmt.Fprint(h, a.Name, a.Values, a.Radix)
		if a.Assumed != nil {
			_, _ = fmt.Fprint(h, a.Assumed.Value)
		}
	}
	return fmt.Sprintf("%016x", h.Sum64())
}
