package build

import (
	"encoding/binary"
	"fmt"
	"path/filepath"
	"slices"
	"unicode/utf8"

	json "github.com/goccy/go-json"
	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/input"
)

// This file is the cache from action to outputs.
//
// Invariant: an action would give the outputs and the outcome of its record if its key and its claim are the same,
// and every input still has its hash. The outputs themselves stay in the output folder, so they are checked too.

// record is what one run of an action leaves to later builds.
type record struct {
	// Key is the hash of the action's key and claim.
	Key    uint64        `json:"key"`
	Inputs []input.Input `json:"inputs"`
	// Outputs is the digest of what its outputs held afterwards.
	Outputs uint64  `json:"outputs"`
	Outcome Outcome `json:"outcome"`

	// The rest matters only to a record with failures, which is never stored.

	// withheld says that nothing was written, so that the earlier outputs stand.
	withheld bool
	// unwritten holds the files of its claim that were not ours afterwards.
	unwritten indexSet
	// blocked says that an output could not be written.
	blocked bool
}

func keyOf(a *Action) uint64 { return xxh3.HashSeed(a.Claim.Entry, xxh3.HashString(a.Key)) }

// digest sums up the hashes of an action's outputs.
func digest(contents []uint64) uint64 {
	data := make([]byte, 0, 8*len(contents))
	for _, hash := range contents {
		data = binary.LittleEndian.AppendUint64(data, hash)
	}
	return xxh3.Hash(data)
}

// storedRecords is what the cache holds for one pair of input and output folders.
type storedRecords struct {
	// Records are by the ids of their claims.
	Records map[string]*record `json:"records"`
	// Claims stands in for a manifest that has been lost or damaged.
	Claims []json.RawMessage `json:"claims"`
}

func (e *Engine) recordsName() string {
	in, _ := filepath.Abs(e.config.In) // without a working folder, nothing else works either
	out, _ := filepath.Abs(e.config.Out)
	return fmt.Sprintf("records %q %q", in, out)
}

// loadRecords returns none if the cache has none that can be read.
func (e *Engine) loadRecords(c *cache.Cache) (stored storedRecords) {
	if data := c.Get(e.recordsName()); data == nil || json.Unmarshal(data, &stored) != nil {
		return storedRecords{}
	}
	return stored
}

// saveRecords leaves out the actions that failed, so that a new process tries them again.
func (e *Engine) saveRecords(c *cache.Cache) {
	if c == nil {
		return
	}
	stored := storedRecords{Records: map[string]*record{}, Claims: e.manifest.encodeClaims()}
	for id, r := range e.records {
		// JSON would change a path that is not UTF-8.
		hasOddPath := slices.ContainsFunc(r.Inputs, func(in input.Input) bool { return !utf8.ValidString(in.Path) })
		if r.Outcome.Failed == 0 && !hasOddPath {
			stored.Records[id] = r
		}
	}
	if data, err := json.Marshal(stored); err == nil {
		c.Put(e.recordsName(), data)
	}
}
