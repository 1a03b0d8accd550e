// Package publish is a build's last step: binaries → files and the manifest.
//
// Before it writes an output, it claims the name in the manifest, so that the
// build after a killed one knows the file for its own.
package publish

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/build/output"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/compile"
)

// Folder is the output folder during one build, locked against others.
type Folder struct {
	// Manifest is what the folder held when it was opened, and after Finish what it holds then.
	Manifest *manifest.Manifest
	// Removed counts the files deleted, and Problems says which could not be.
	Removed  int
	Problems []diag.Diagnostic

	root string
	out  *output.Folder
	// After Narrow, Manifest is only the part of the whole that is about the programs inPart.
	whole  *manifest.Manifest
	inPart []string
}

// Open makes the folder, and waits until no other build has it. The caller must then call Load, or set a Manifest that it trusts.
func Open(ctx context.Context, root string) (*Folder, error) {
	out, err := output.Open(ctx, root)
	if err != nil {
		return nil, fmt.Errorf("cannot use the output folder: %w", err)
	}
	return &Folder{root: root, out: out}, nil
}

// Times lets a build tell that no output has gone since the last, without a look at each.
type Times = output.Times

// Trust takes those of earlier builds, which Close brings up to date. It must come first.
func (f *Folder) Trust(times Times) { f.out.Trust(times) }

// ExpectMore says that the process will publish again and again. It returns at once.
func ExpectMore() { go output.FreeLate() }

// Close releases the folder.
func (f *Folder) Close() error { return f.out.Close() }

// Abandon is Close for a build that has written nothing, and keeps nothing of what it has read.
func (f *Folder) Abandon() error { return f.out.Abandon() }

// Load reads the manifest, which is likely the last one that was written, if that is not nil. The claims stand in for one that is missing or damaged.
func (f *Folder) Load(last *manifest.Manifest, fallback []manifest.Claim) error {
	m, err := manifest.Read(f.root, last)
	if m == nil {
		m = manifest.New(fallback)
	}
	f.Manifest = m
	return err
}

// IsRenumbered reports whether the folder may hold a task's program with other variant numbers.
// Old and new outputs cannot be mixed then, so it must be written whole or not at all.
// A claim with the task's own numbers proves nothing, since a killed build leaves one without its files.
func (f *Folder) IsRenumbered(t *plan.Task) bool {
	return slices.ContainsFunc(f.Manifest.ClaimsOf(t.Path), func(c manifest.Claim) bool { return c.Layout != t.Claim.Layout })
}

// IsSettled reports whether the manifest has a task's claim, and no other for its program.
func (f *Folder) IsSettled(t *plan.Task) bool {
	old := f.Manifest.ClaimsOf(t.Path)
	return len(old) == 1 && t.Claim.Equal(old[0])
}

// Contents holds a hash for each output of a task, slot by slot. It is 0 for one that is missing or unknown.
type Contents []uint64

// Read fills in what the outputs of a batch hold. Calls may overlap, but none may follow a Write.
func (f *Folder) Read(batch plan.Batch, contents Contents) {
	t := batch.Task
	for slot := range batch.Slots() {
		for unit := range t.Units {
			contents[slot*len(t.Units)+unit] = f.out.Hash(t.Claim.Output(slot, unit)).Lo
		}
	}
}

// Receipt says what became of some outputs.
type Receipt struct {
	// Good counts those that are up to date, Written those of them that changed, and Failed those that could not be written.
	Good, Written, Failed int
	// Variants lists those with an output that changed, each once or more.
	Variants []int
	// Error is that of the first output that could not be written. The others mostly have the same cause.
	Error *diag.Diagnostic
}

// Add sums two receipts.
func (r *Receipt) Add(other Receipt) {
	r.Good += other.Good
	r.Written += other.Written
	r.Failed += other.Failed
	r.Variants = append(r.Variants, other.Variants...)
	if other.Error != nil && (r.Error == nil || other.Error.File < r.Error.File) {
		r.Error = other.Error
	}
}

// Write brings the outputs of a batch up to date, and their contents, which it trusts. Calls may overlap.
func (f *Folder) Write(result *compile.Result, batch plan.Batch, contents Contents) (sum Receipt) {
	units := len(batch.Task.Units)
	for slot := range batch.Slots() {
		receipt := f.writeSlot(result, slot, contents[slot*units:][:units])
		variant, _ := batch.Task.Claim.Slot(slot)
		if sum.Add(receipt); receipt.Written > 0 && !slices.Contains(sum.Variants, variant) {
			sum.Variants = append(sum.Variants, variant)
		}
	}
	return sum
}

// writeSlot leaves the last good pair whole, since a new half might not link with the old one.
func (f *Folder) writeSlot(result *compile.Result, slot int, contents Contents) Receipt {
	claim := &result.Task.Claim
	if scan.IsPair(result.Task.Units) {
		f.doubtPartner(result, slot, contents)
	}
	var room [2]output.File
	files, good := room[:0], 0
	for unit, known := range contents {
		b := result.Binary(slot, unit)
		switch {
		case b == nil && scan.IsPair(result.Task.Units) && f.out.Exists(claim.Output(slot, unit)):
			return Receipt{}
		case b == nil:
			continue
		case b.Hash.Lo != known:
			files = append(files, output.File{Name: claim.Output(slot, unit), Hash: b.Hash, Size: b.Size, Source: b, Differs: known != 0})
		}
		good++
	}
	written, name, err := f.out.Link(files)
	if err != nil {
		clear(contents)
		problem := f.fileError(name, "write", err)
		return Receipt{Failed: good, Error: &problem}
	}
	for unit := range contents {
		if b := result.Binary(slot, unit); b != nil {
			contents[unit] = b.Hash.Lo
		}
	}
	return Receipt{Good: good, Written: written}
}

// doubtPartner forgets what one half of a pair holds if only the other is to be replaced, and it is no longer there.
func (f *Folder) doubtPartner(result *compile.Result, slot int, contents Contents) {
	isSame := func(unit int) bool {
		b := result.Binary(slot, unit)
		return b != nil && b.Hash.Lo == contents[unit]
	}
	for unit := range contents {
		if isSame(unit) && !isSame(1-unit) && !f.out.StillExists(result.Task.Claim.Output(slot, unit)) {
			contents[unit] = 0
		}
	}
}

func (f *Folder) fileError(name, verb string, err error) diag.Diagnostic {
	file := filepath.Join(f.root, filepath.FromSlash(name))
	return diag.Diagnostic{Severity: diag.Error, File: file, Message: fmt.Sprintf("cannot %s the file: %v", verb, err)}
}

// writeManifest returns all that it wrote, which after Narrow is more than it is given.
func (f *Folder) writeManifest(m *manifest.Manifest) (_ *manifest.Manifest, err error) {
	if f.whole != nil {
		m, err = f.whole.With(f.inPart, m)
	}
	var data []byte
	if err == nil {
		data, err = m.Encode()
	}
	if err == nil {
		_, err = f.out.Write(scan.Manifest, data)
	}
	if err != nil {
		return nil, f.fileError(scan.Manifest, "write", err)
	}
	return m, nil
}
