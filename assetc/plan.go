package assetc

import (
	"fmt"
	"path"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hpsc/hpsc/assetc/internal/cache"
	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/share"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

// task is one program in one build. Its slots are numbered by the variants
// that it builds: slot i*stages + stage belongs to claim.variant(i).
type task struct {
	*Program
	claim       claim
	fingerprint string
	// first lists the indices of the variants that materials use.
	first []int
	// record is the last build's while it still holds, and then this build's.
	record *programRecord
	units  []*unit
	shard  *cache.Shard
	// relaid says that OUT holds this program with other variant numbers. Old and
	// new outputs cannot be mixed then, so it is written whole or not at all.
	relaid bool
	// refusal holds errors that stop the whole program.
	refusal []diag.Diagnostic
	done    []bool // by index of variant
	// published says that its outputs may be written, and whole that all of them were.
	published, whole bool
	entry            []byte // in the manifest

	digest              atomic.Uint64
	good, failed, wrote atomic.Int64
	mu                  sync.Mutex
	rewritten           map[int]bool // variants
	writeErrors         []diag.Diagnostic
}

// unit is one of a task's sources.
type unit struct {
	*compiler.Unit
	tree share.Tree[compiler.Question, run]
	runs []*run // by slot
}

// run is the outcome of preprocessing, which every slot with the same answers shares.
type run struct {
	// program is nil if preprocessing failed.
	program    *distinct
	link       compiler.Link
	reports    []token.Report
	unreadable error
}

func (t *task) slots() int   { return t.claim.count() * t.claim.Stages }
func (t *task) outputs() int { return t.slots() * len(t.Kind.kinds()) }

// dirty reports whether the task is being compiled.
func (t *task) dirty() bool { return t.units != nil }

// plan makes a task of each program, and prepares those whose inputs have changed.
func (b *build) plan() {
	for _, p := range b.project.Programs {
		if p.shader.Excluded {
			continue
		}
		m := p.Matrix
		t := &task{Program: p, claim: claim{Program: p.Path, Kind: p.Kind, Input: p.shader.Stem, Pipeline: m.Pipeline.Name,
			Stages: len(m.Pipeline.Stages), Variants: m.Variants(), Layout: p.layout(b.opts.API)}}
		if p.Kind == PipelineProgram && b.opts.Materials {
			b.chooseVariants(t)
		}
		b.result.Unused += (t.claim.Variants - t.claim.count()) * t.claim.Stages * len(p.Kind.kinds())
		t.fingerprint = fmt.Sprint(b.config, b.opts.In, b.opts.IncludeDirs, b.opts.Strict, b.opts.Confine, p.fingerprint(), t.claim.Some, t.claim.Only)
		if r := b.last.Programs[t.key()]; r != nil && r.Fingerprint == t.fingerprint && !b.opts.NoDedupe {
			t.record = r
		}
		b.tasks = append(b.tasks, t)
	}
	b.each(len(b.tasks), func(_, i int) {
		t := b.tasks[i]
		if t.record == nil || slices.ContainsFunc(t.record.Dependencies, func(d files.Dependency) bool { return !b.session.Files.Unchanged(d) }) {
			b.prepare(t)
		}
	})
}

func (t *task) key() string { return string(t.Kind) + ":" + t.Path }

func (b *build) chooseVariants(t *task) {
	used, all := b.project.used(t.Program)
	if b.opts.Used && !all {
		t.claim.Only = used
		// A material that cannot be read may still select what it did.
		for _, old := range b.claims[t.Path] {
			for i := 0; i < old.count() && b.project.unreadMaterials && old.Layout == t.claim.Layout; i++ {
				t.claim.Only = append(t.claim.Only, old.variant(i))
			}
		}
		t.claim.Only = slices.Compact(slices.Sorted(slices.Values(t.claim.Only)))
		if t.claim.Some = len(t.claim.Only) < t.claim.Variants; !t.claim.Some {
			t.claim.Only = nil
		}
	}
	for _, variant := range used {
		i, _ := t.claim.index(variant)
		t.first = append(t.first, i)
	}
}

// prepare marks a task to be compiled.
func (b *build) prepare(t *task) {
	t.record, t.done, t.rewritten = nil, make([]bool, t.claim.count()), map[int]bool{}
	t.shard = b.cache.Shard(b.config + path.Base(t.shader.Stem))
	for _, kind := range t.Kind.kinds() {
		source, varyings := b.project.source(t.Program, kind)
		defines := slices.Concat([]hps.Define{compiler.KindDefine(kind)}, b.opts.Defines)
		t.units = append(t.units, &unit{Unit: b.session.NewUnit(kind, source, varyings, t.Matrix, defines), runs: make([]*run, t.slots())})
	}
	old := b.claims[t.Path]
	t.relaid = len(old) > 0 && !slices.ContainsFunc(old, func(c claim) bool { return c.Layout == t.claim.Layout })
	if b.opts.API != DX12 {
		t.refusal = t.Matrix.CheckViews()
	}
}

// verify prepares each task whose outputs are no longer what its record says.
func (b *build) verify() {
	var clean []*task
	for _, t := range b.tasks {
		if !t.dirty() {
			clean = append(clean, t)
		}
	}
	parts := split(clean, nil, 16)
	b.each(len(parts), func(_, i int) {
		t := parts[i].task
		for slot := range parts[i].slots() {
			for k, kind := range t.Kind.kinds() {
				hash := b.out.Hash(t.claim.output(t.claim.variant(slot/t.claim.Stages), slot%t.claim.Stages, kind))
				t.digest.Add(outputDigest(2*slot+k, hash))
			}
		}
	})
	for _, t := range clean {
		if t.digest.Swap(0) != t.record.Digest {
			b.prepare(t)
		}
	}
}
