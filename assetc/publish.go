package assetc

import (
	"cmp"
	"fmt"
	"math/bits"
	"path/filepath"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// broken returns which of a slot's outputs failed, as a set of the task's units.
func (b *build) broken(t *task, slot int) (units uint8) {
	for k, u := range t.units {
		if !b.usable(u.runs[slot]) {
			units |= 1 << k
		}
	}
	if t.mismatched(slot) {
		return 3
	}
	return units
}

// withheld reports whether none of a compiled task may be written.
func (b *build) withheld(t *task) bool {
	for slot := 0; t.refusal == nil && t.relaid && slot < t.slots(); slot++ {
		if b.broken(t, slot) != 0 {
			return true
		}
	}
	return t.refusal != nil
}

// publish writes the outputs of some parts.
func (b *build) publish(parts []part, upTo int) {
	b.meter.phase(upTo, len(parts))
	b.each(len(parts), func(_, i int) {
		t := parts[i].task
		for slot := range parts[i].slots() {
			b.publishSlot(t, slot)
		}
		for n := range parts[i].count {
			t.done[parts[i].from+n] = true
		}
		b.meter.step(t.Path)
	})
}

func (b *build) publishSlot(t *task, slot int) {
	variant, stage := t.claim.variant(slot/t.claim.Stages), slot%t.claim.Stages
	broken := b.broken(t, slot)
	// The last good pair stays whole: a new half might not link with the old one.
	keepPair := false
	for k, u := range t.units {
		if broken&(1<<k) != 0 {
			t.failed.Add(1)
			keepPair = keepPair || b.out.Exists(t.claim.output(variant, stage, u.Kind))
		}
	}
	for k, u := range t.units {
		if broken&(1<<k) != 0 || keepPair {
			continue
		}
		name, program := t.claim.output(variant, stage, u.Kind), u.runs[slot].program
		wrote, err := b.out.Link(name, b.binaries.content(program))
		if err != nil {
			t.failed.Add(int64(len(t.units) - k - bits.OnesCount8(broken>>k)))
			b.writeFailed(t, name, err)
			return
		}
		t.good.Add(1)
		if t.digest.Add(outputDigest(2*slot+k, program.hash)); wrote {
			t.wrote.Add(1)
			t.mu.Lock()
			t.rewritten[variant] = true
			t.mu.Unlock()
		}
	}
}

// writeFailed reports the first output of a task that cannot be written. The others have the same cause.
func (b *build) writeFailed(t *task, name string, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if d := b.outputError(name, "write", err); len(t.writeErrors) == 0 || d.File < t.writeErrors[0].File {
		t.writeErrors = []diag.Diagnostic{d}
	}
}

func (b *build) outputError(name, verb string, err error) diag.Diagnostic {
	return diag.Diagnostic{Severity: diag.Error, File: filepath.Join(b.opts.Out, filepath.FromSlash(name)), Message: fmt.Sprintf("cannot %s the file: %v", verb, err)}
}

func hasClaim(list []claim, c *claim) bool {
	return slices.ContainsFunc(list, func(other claim) bool { return other.equal(c) })
}

// announce claims the files that the build may write before it writes any. If
// it is then killed, the next build still knows them for ours.
func (b *build) announce() error {
	journal := b.manifest
	for _, t := range b.tasks {
		if !hasClaim(b.claims[t.Path], &t.claim) {
			journal.Written = append(slices.Clip(journal.Written), t.claim)
		}
	}
	if len(journal.Written) == len(b.manifest.Written) {
		return nil
	}
	return b.writeManifest(journal)
}

func (b *build) writeManifest(m manifest) error {
	data, err := m.encode()
	if err == nil {
		_, err = b.out.Write(scan.Manifest, data)
	}
	if err != nil {
		return b.outputError(scan.Manifest, "write", err)
	}
	return nil
}

// unplanned has a key for every input that is there. It is true for those that are excluded or cannot be read.
func (b *build) unplanned() map[string]bool {
	inputs := map[string]bool{}
	for _, s := range b.project.tree.Shaders {
		inputs[s.Stem] = s.Excluded || slices.Contains(b.project.broken, s.Stem)
	}
	return inputs
}

// clean removes the outputs that no input gives any more, and returns the old claims that still stand.
func (b *build) clean() (standing []claim) {
	current := map[string][]claim{}
	unbuilt := b.unplanned() // such an input keeps what it had
	for _, t := range b.tasks {
		if t.published {
			current[t.Path] = append(current[t.Path], t.claim)
		} else {
			unbuilt[t.claim.Input] = true
		}
	}
	var obsolete []claim
	for _, old := range b.manifest.Written {
		_, seen := unbuilt[old.Input]
		switch {
		case hasClaim(current[old.Program], &old):
		case unbuilt[old.Input] || b.opts.KeepRemoved || !seen && b.project.tree.Blind:
			standing = append(standing, old)
		default:
			obsolete = append(obsolete, old)
		}
	}
	// A claim that a current one covers says nothing any more.
	standing = slices.DeleteFunc(standing, func(old claim) bool {
		for range old.stale(current[old.Program]) {
			return false
		}
		return true
	})
	for _, c := range standing {
		current[c.Program] = append(current[c.Program], c)
	}
	for _, old := range obsolete {
		if !b.remove(old, current[old.Program]) {
			standing = append(standing, old)
		}
	}
	return standing
}

// removeRespelled removes the outputs of a program whose name has changed only in letter case, before any is
// written. Where the file system ignores case, removing them later would take the new ones.
func (b *build) removeRespelled() {
	spelling := func(c *claim) string { return c.Program + "\x00" + c.Pipeline }
	exact, folded := map[string]bool{}, map[string]bool{}
	for _, t := range b.tasks {
		exact[spelling(&t.claim)], folded[strings.ToLower(spelling(&t.claim))] = true, true
	}
	unplanned := b.unplanned()
	b.manifest.Written = slices.DeleteFunc(slices.Clone(b.manifest.Written), func(old claim) bool {
		isRespelled := !exact[spelling(&old)] && folded[strings.ToLower(spelling(&old))]
		return isRespelled && !unplanned[old.Input] && !b.opts.KeepRemoved && b.remove(old, nil)
	})
}

// remove deletes the files of a claim that no other has, and reports whether all are gone.
func (b *build) remove(old claim, others []claim) bool {
	for name := range old.stale(others) {
		removed, err := b.out.Remove(name)
		if err != nil {
			b.problems = append(b.problems, b.outputError(name, "remove", err))
			return false
		}
		if removed {
			b.result.Removed++
		}
	}
	if len(others) == 0 {
		b.out.Prune(old.Program)
	}
	return true
}

// describe writes each program's .hps file, and then the manifest.
func (b *build) describe(published []*task, standing []claim) error {
	final := manifest{Written: standing}
	entries := map[string]json.RawMessage{}
	for _, t := range published {
		if t.dirty() && t.good.Load() == 0 && t.slots() > 0 && len(b.claims[t.Path]) == 0 {
			continue // it has never had an output
		}
		if final.Written = append(final.Written, t.claim); t.Kind != PipelineProgram {
			continue
		}
		if _, err := b.out.Write(t.Path, t.definition); err != nil {
			b.writeFailed(t, t.Path, err)
		}
		if t.record != nil {
			entries[t.Path] = t.record.Entry
			continue
		}
		entry, err := json.Marshal(manifestProgram{t.Path, b.opts.API, t.Matrix.Describe()})
		if err != nil {
			return err
		}
		entries[t.Path], t.entry = entry, entry
	}
	slices.SortStableFunc(final.Written, func(a, b claim) int {
		return cmp.Or(strings.Compare(a.Program, b.Program), cmp.Compare(a.Kind, b.Kind))
	})
	for i, c := range final.Written {
		if c.Kind != PipelineProgram || i > 0 && final.Written[i-1].Program == c.Program && final.Written[i-1].Kind == c.Kind {
			continue
		}
		entry := entries[c.Program]
		if entry == nil {
			entry = b.manifest.entry(c.Program)
			b.restoreDefinition(c.Program, entry)
		}
		if entry != nil {
			final.Programs = append(final.Programs, entry)
		}
	}
	b.next.Written = final.Written
	return b.writeManifest(final)
}

// restoreDefinition undoes HARFANG's copy of an .hps file whose binaries are still the old ones.
func (b *build) restoreDefinition(name string, entry json.RawMessage) {
	if root, err := text.ParseJSON("", entry); err == nil && b.harfang != nil {
		if _, err := b.out.Write(name, root.Get("source").Get("hps").Strict()); err != nil {
			b.problems = append(b.problems, b.outputError(name, "write", err))
		}
	}
}
