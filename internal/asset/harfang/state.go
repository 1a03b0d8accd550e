package harfang

import (
	"context"
	"encoding/binary"
	"fmt"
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
	// Versions has one for each input that the run converted without an error: see reuse.versions.
	Versions map[string]uint64 `json:"versions"`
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

// hashFile returns 0 for a file that cannot be read.
func hashFile(path string) uint64 {
	hash, _ := disk.HashFile(path)
	return hash
}

// stampTools spells the size and time of assetc and of each of its tools.
func (c *Converter) stampTools() string {
	stamps := []disk.Stamp{disk.StampOf(c.executable)}
	for _, tool := range append(slices.Sorted(maps.Values(toolFor)), "texconv") {
		stamps = append(stamps, disk.StampOf(filepath.Join(c.tools, toolchain.Executable(tool))))
	}
	return fmt.Sprint(stamps)
}

// digestInputs sums up the flags, the tools, and the name and content of each input. It also returns the hash of each.
func (c *Converter) digestInputs(ctx context.Context, inputs []input, flags []string) (digest uint64, byName map[string]uint64) {
	hashes := make([]uint64, len(inputs))
	parallel.Each(ctx, c.config.Jobs, len(inputs), func(_, i int) { hashes[i] = c.hashInput(inputs[i]) })

	all := fmt.Appendf(nil, "%q %s", flags, c.toolStamps)
	byName = make(map[string]uint64, len(inputs))
	for i, in := range inputs {
		byName[in.name] = hashes[i]
		all = fmt.Appendf(all, "%q", in.name)
		all = binary.LittleEndian.AppendUint64(all, hashes[i])
	}
	return xxh3.Hash(all), byName
}

func (c *Converter) hashInput(in input) uint64 {
	if in.content != nil {
		return xxh3.Hash(in.content)
	}
	if c.config.FastCheck {
		return xxh3.HashString(fmt.Sprint(in.stamp))
	}
	hash, _ := c.hashes.Of(in.path) // assetc reports what it cannot read
	return hash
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
