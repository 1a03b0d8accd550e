package harfang

// This file keeps what assetc makes in the cache, with its rows of assetc's database, and puts both into any output folder that needs them.
//
// Invariant: the outputs of an input depend on nothing but the tools, the flags in its key, its name, and the content of
// itself, its .meta file, the pictures that it is constructed from, and the other inputs that the database lists for them.

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/asset/texture"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/parallel"
)

// product is what assetc has made of one input.
type product struct {
	// Rows is a database with only these outputs.
	Rows  []byte
	Files map[string][]byte
	// Reads has our hash of each input that the rows list.
	Reads map[string]uint64
}

// reuse is one run's use of the cache.
type reuse struct {
	*Converter
	cache   *cache.Cache
	sources Sources
	inputs  map[string]input
	// hashes is by the names of the inputs. Under FastCheck it goes by their times.
	hashes map[string]uint64
	// db is the output folder's, or an empty one.
	db *database
	// missed lists the inputs that were left for assetc.
	missed []string
}

// keyOf names the product of an input. The function gives the hash of any input, or 0.
func (r *reuse) keyOf(name string, hashOf func(string) uint64) string {
	isBGRA := texture.IsTexture(name) && r.config.API == "DX11"
	key := fmt.Sprintf("assetc %s %t %t %q", r.toolStamps, r.config.Debug, isBGRA, name)
	for _, read := range append([]string{name, name + texture.MetaEnding}, r.sources.Parts[name]...) {
		key += fmt.Sprint(" ", hashOf(read))
	}
	return key
}

// contentHash does not go by times, which mean nothing in another checkout.
func (r *reuse) contentHash(name string) uint64 {
	if in, isInput := r.inputs[name]; isInput && r.config.FastCheck && in.content == nil {
		return hashFile(in.path)
	}
	return r.hashes[name]
}

// versions returns a number for each input that assetc converts, which changes when its outputs must.
func (r *reuse) versions() map[string]uint64 {
	hashOf := func(name string) uint64 { return r.hashes[name] }
	outputs := r.outputsByInput()
	versions := map[string]uint64{}
	for name, in := range r.inputs {
		if in.isPrivate {
			continue
		}
		key := r.keyOf(name, hashOf)
		for _, read := range r.readsOf(outputs[name]) {
			key += fmt.Sprint(" ", hashOf(read))
		}
		versions[name] = xxh3.HashString(key)
	}
	return versions
}

// outputsByInput gives each output to the longest name of an input that its own name starts with, as a.hdr.radiance is of a.hdr.
func (r *reuse) outputsByInput() map[string][]string {
	outputs := map[string][]string{}
	for _, output := range r.db.outputNames() {
		for name := output; name != ""; name = name[:max(strings.LastIndexAny(name, "._"), 0)] {
			if _, isInput := r.inputs[name]; isInput {
				outputs[name] = append(outputs[name], output)
				break
			}
		}
	}
	return outputs
}

// readsOf lists, in order, the inputs that the database has for some outputs.
func (r *reuse) readsOf(outputs []string) (names []string) {
	for _, output := range outputs {
		names = append(names, r.db.inputsOf[output]...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// restore puts the products of the inputs that have changed into the output folder, as far as the cache has them.
// It returns the inputs that are left for assetc.
func (r *reuse) restore(ctx context.Context, damaged []string) (missed []string) {
	outputs := r.outputsByInput()
	var stale []string
	for name, version := range r.versions() {
		known, wasSeen := r.last.Versions[name]
		isDamaged := func(output string) bool { return slices.Contains(damaged, output) || r.db.settingsOf[output] == "" }
		isLost := len(outputs[name]) == 0 && slices.Contains(damaged, name)
		if version != known || isLost || slices.ContainsFunc(outputs[name], isDamaged) {
			stale = append(stale, name)
		}
		// assetc does not notice every change, such as that of the API. What a stranger's run has left is for assetc to judge.
		if wasSeen && version != known {
			r.db.distrust(outputs[name])
		}
	}
	rows := make([]*database, len(stale))
	parallel.Each(ctx, r.config.Jobs, len(stale), func(_, i int) { rows[i] = r.restoreOne(stale[i]) })
	for i, name := range stale {
		if rows[i] == nil {
			missed = append(missed, name)
		} else {
			r.db.merge(rows[i])
		}
	}
	return missed
}

// restoreOne returns the rows of what it has written, or nil.
func (r *reuse) restoreOne(name string) *database {
	var p product
	if gob.NewDecoder(bytes.NewReader(r.cache.Get(r.keyOf(name, r.contentHash)))).Decode(&p) != nil {
		return nil
	}
	for read, hash := range p.Reads {
		if r.contentHash(read) != hash {
			return nil
		}
	}
	var writer disk.Writer
	for output, data := range p.Files {
		path := filepath.Join(r.config.Out, filepath.FromSlash(output))
		if hashFile(path) == xxh3.Hash(data) {
			continue
		}
		if os.MkdirAll(filepath.Dir(path), 0o777) != nil || writer.Replace(path, data) != nil {
			return nil // assetc will say why
		}
	}
	return parseDatabase(p.Rows)
}

// stampsOf looks at the outputs that the database lists.
func (r *reuse) stampsOf() map[string]disk.Stamp {
	stamps := map[string]disk.Stamp{}
	for output := range r.db.inputsOf {
		stamps[output] = disk.StampOf(filepath.Join(r.config.Out, output))
	}
	return stamps
}

// store keeps the products of some inputs. It takes only what assetc has just written,
// since other tools or flags may have made an output that it found good enough.
func (r *reuse) store(ctx context.Context, names []string, before map[string]disk.Stamp) {
	outputs := r.outputsByInput()
	after := r.stampsOf()
	parallel.Each(ctx, r.config.Jobs, len(names), func(_, i int) {
		own := outputs[names[i]]
		isOld := func(output string) bool { return after[output] == before[output] || r.db.settingsOf[output] == "" }
		if len(own) > 0 && !slices.ContainsFunc(own, isOld) {
			r.storeOne(names[i], own)
		}
	})
	r.cache.Flush()
}

func (r *reuse) storeOne(name string, outputs []string) {
	const largest = 256 << 20
	p := product{Rows: r.db.only(outputs).encode(), Files: map[string][]byte{}, Reads: map[string]uint64{}}
	for _, read := range r.readsOf(outputs) {
		p.Reads[read] = r.contentHash(read)
	}
	for _, output := range outputs {
		data, err := disk.ReadFile(filepath.Join(r.config.Out, output), largest)
		if err != nil {
			return
		}
		p.Files[output] = data
	}
	var entry bytes.Buffer
	if gob.NewEncoder(&entry).Encode(p) == nil {
		r.cache.Put(r.keyOf(name, r.contentHash), entry.Bytes())
	}
}

// hasOrphans reports whether the database lists an output whose input is gone, which assetc must remove.
func (r *reuse) hasOrphans() bool {
	isGone := func(name string) bool {
		_, isInput := r.inputs[name]
		return !isInput
	}
	return slices.ContainsFunc(r.readsOf(slices.Collect(maps.Keys(r.db.inputsOf))), isGone)
}
