package harfang

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"

	json "github.com/goccy/go-json"
	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// This file tells whether assetc has anything to do, which is far quicker than asking it.
//
// Invariant: assetc would change nothing if its inputs, its tools and its flags have the digest
// that they had at its last run, and every file that its database lists is as that run left it.

// state is what a run leaves to the next, in the cache.
type state struct {
	// Digest is 0 if the run cannot be vouched for.
	Digest uint64 `json:"digest"`
	// Outputs has the database, and each file that it lists.
	Outputs map[string]outputState `json:"outputs"`
}

type outputState struct {
	disk.Stamp
	Hash uint64 `json:"hash"`
}

func (c *Converter) stateName() string { return fmt.Sprintf("harfang %q", c.config.Out) }

func (c *Converter) loadState(stored *cache.Cache) *state {
	var s state
	if data := stored.Get(c.stateName()); data == nil || json.Unmarshal(data, &s) != nil {
		return &state{}
	}
	return &s
}

// saveState does not store the digest of a run that failed, so that a new process tries again.
func (c *Converter) saveState(stored *cache.Cache) {
	s := *c.last
	if len(c.failure) > 0 {
		s.Digest = 0
	}
	if data, err := json.Marshal(s); err == nil {
		stored.Put(c.stateName(), data)
	}
}

// findDamaged lists the outputs that are no longer as they were. Only one with another size or time is read.
func (s *state) findDamaged(out string) (names []string) {
	for name, was := range s.Outputs {
		path := filepath.Join(out, name)
		stamp := disk.StampOf(path)
		if stamp == was.Stamp {
			continue
		}
		if stamp.Size == was.Size && hashFile(path) == was.Hash {
			s.Outputs[name] = outputState{stamp, was.Hash} // it was only copied or touched
		} else {
			names = append(names, name)
		}
	}
	return names
}

// next returns the state after a run, but for its digest.
func (s *state) next(ctx context.Context, out string, jobs int) *state {
	names := append(readDatabase(out).outputNames(), databaseFile)
	outputs := make([]outputState, len(names))
	parallel.Each(ctx, jobs, len(names), func(_, i int) {
		path := filepath.Join(out, names[i])
		outputs[i] = s.Outputs[names[i]]
		if stamp := disk.StampOf(path); stamp != outputs[i].Stamp {
			outputs[i] = outputState{stamp, hashFile(path)}
		}
	})
	next := &state{Outputs: map[string]outputState{}}
	for i, name := range names {
		next.Outputs[name] = outputs[i]
	}
	return next
}

// hashFile returns 0 for a file that cannot be read. A texture may be too large to hold in memory.
func hashFile(path string) uint64 {
	f, _, err := disk.Open(path)
	if err != nil {
		return 0
	}
	defer func() { _ = f.Close() }() // it was only read
	hasher := xxh3.New()
	if _, err := io.Copy(hasher, f); err != nil {
		return 0
	}
	return hasher.Sum64()
}

type versionedHash struct {
	version disk.Version
	hash    uint64
}

// digestInputs sums up the flags, the tools, and the name and content of each input.
func (c *Converter) digestInputs(ctx context.Context, inputs []input, flags []string) uint64 {
	hashes := make([]versionedHash, len(inputs))
	parallel.Each(ctx, c.config.Jobs, len(inputs), func(_, i int) { hashes[i] = c.hashInput(inputs[i]) })

	tools := map[string]disk.Stamp{c.executable: disk.StampOf(c.executable)}
	for _, tool := range slices.Sorted(maps.Values(toolFor)) {
		path := filepath.Join(c.tools, toolchain.Executable(tool))
		tools[path] = disk.StampOf(path)
	}
	all := fmt.Appendf(nil, "%q %v", flags, tools) // a map is printed in order
	c.hashes = make(map[string]versionedHash, len(inputs))
	for i, in := range inputs {
		c.hashes[in.name] = hashes[i]
		all = fmt.Appendf(all, "%q", in.name)
		all = binary.LittleEndian.AppendUint64(all, hashes[i].hash)
	}
	return xxh3.Hash(all)
}

func (c *Converter) hashInput(in input) versionedHash {
	if in.content != nil {
		return versionedHash{hash: xxh3.Hash(in.content)}
	}
	if c.config.FastCheck {
		return versionedHash{hash: xxh3.HashString(fmt.Sprint(in.stamp))}
	}
	version := disk.VersionOf(in.path)
	if known := c.hashes[in.name]; version.Equal(known.version) {
		return known
	}
	return versionedHash{version, hashFile(in.path)}
}

// digestOfFailure adds the times of the inputs to a digest if the last run failed.
// A watcher then tries again when any input is saved, even with the same content.
func (c *Converter) digestOfFailure(digest uint64, inputs []input) uint64 {
	if len(c.failure) == 0 {
		return digest
	}
	for _, in := range inputs {
		digest += uint64(in.stamp.Time)
	}
	return digest
}
