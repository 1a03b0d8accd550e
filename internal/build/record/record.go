// Package record holds what one build leaves to the next, which can then skip a task without preprocessing it.
package record

import (
	"encoding/binary"
	"slices"

	json "github.com/goccy/go-json"
	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Build is the record of the last build from one folder to another.
type Build struct {
	// Tasks are by their keys.
	Tasks  map[string]*Task
	Stamps map[string]sources.Stamp
	// Written stands in for a manifest that is damaged.
	Written []manifest.Claim
}

// Task is the record of one task.
type Task struct {
	// Fingerprint covers the options, the .hps file and the variants chosen.
	Fingerprint  string
	Dependencies []sources.Dependency
	// Digest covers the contents of its outputs.
	Digest uint64
	// Binaries holds the keys of its binaries.
	Binaries []uint64
	Findings []compile.Finding
	// Entry is the manifest's.
	Entry json.RawMessage
	// Failed counts the outputs that are not up to date. A record with any is not stored.
	Failed int
	// Withheld says that none were written, and Empty that none are good.
	Withheld, Empty bool
}

// Holds reports whether every file that the task asked for is as it was.
func (t *Task) Holds(loader *sources.Loader) bool {
	return !slices.ContainsFunc(t.Dependencies, func(d sources.Dependency) bool { return !loader.Unchanged(d) })
}

// Reads reports whether the task read any of some files.
func (t *Task) Reads(paths []string) bool {
	for i := range t.Dependencies {
		if slices.Contains(paths, t.Dependencies[i].Path) {
			return true
		}
	}
	return false
}

// Digest sums up the hashes of a task's outputs.
func Digest(contents []uint64) uint64 {
	data := make([]byte, 0, 8*len(contents))
	for _, hash := range contents {
		data = binary.LittleEndian.AppendUint64(data, hash)
	}
	return xxh3.Hash(data)
}
