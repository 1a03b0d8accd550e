package assetc

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/bits"
	"path/filepath"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/assetc/internal/cache"
	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/output"
	"github.com/hpsc/hpsc/hps/diag"
)

// build is the state of one build.
type build struct {
	*Builder
	ctx     context.Context
	project *Project
	session *compiler.Session
	out     *output.Folder
	// config covers all that turns a token stream into a binary.
	config string
	// cache holds the record and the programs. It is nil with NoDedupe.
	cache      *cache.Cache
	recordName string
	next       record
	manifest   manifest
	claims     map[string][]claim // of the manifest, by program

	tasks    []*task
	workers  []*compiler.Worker
	binaries binaries
	meter    meter
	mu       sync.Mutex
	pending  map[*compiler.Job]*distinct
	problems []diag.Diagnostic
	result   Result
}

// start locks the output folder.
func (b *Builder) start(ctx context.Context) (*build, error) {
	tool, err := b.backend.Identity()
	if err != nil {
		return nil, usageError{err}
	}
	config, err := b.opts.fileConfig()
	if err != nil {
		return nil, err
	}
	in, err := filepath.Abs(b.opts.In)
	if err != nil {
		return nil, err
	}
	out, err := filepath.Abs(b.opts.Out)
	if err != nil {
		return nil, err
	}
	job := &build{
		Builder: b, ctx: ctx, config: fmt.Sprint(compilerIdentity(), b.target, b.opts.API, tool),
		recordName: fmt.Sprintf("record %q %q", in, out), workers: make([]*compiler.Worker, b.opts.Jobs),
		binaries: binaries{byKey: map[files.Hash]*distinct{}}, pending: map[*compiler.Job]*distinct{}, meter: meter{report: b.opts.Progress},
	}
	if !b.opts.NoDedupe {
		job.cache = cache.Open(cache.Dir(b.opts.CacheDir))
	}
	if job.out, err = output.Open(ctx, b.opts.Out); err != nil {
		return nil, fmt.Errorf("cannot use the output folder: %w", err)
	}
	job.session = &compiler.Session{Target: b.target, Files: files.New(config)}
	return job, nil
}

func (b *build) perform() (err error) {
	recalled := make(chan error)
	go func() { recalled <- b.recall() }()
	b.project, err = load(b.ctx, b.opts, b.session.Files, &b.materials)
	if err = cmp.Or(<-recalled, err); err != nil {
		return err
	}
	if b.opts.FastCheck {
		b.session.Files.Stamps = b.last.Stamps
	}
	if err = b.cook(); err != nil {
		return err
	}
	b.plan()
	if err = b.announce(); err != nil {
		return err
	}
	b.removeRespelled()

	// What materials use goes first, all the way to the disk, so that an edit shows at once.
	urgent := b.parts(func(t *task, i int) bool {
		_, used := slices.BinarySearch(t.first, i)
		return used && !t.relaid
	})
	if err = b.compile(urgent, 10); err != nil {
		return err
	}
	b.publish(urgent, 15)

	b.verify()
	rest := b.parts(func(t *task, i int) bool { return !t.done[i] })
	if err = b.compile(rest, 70); err != nil {
		return err
	}
	published := slices.DeleteFunc(slices.Clone(b.tasks), func(t *task) bool { return t.dirty() && b.withheld(t) })
	for _, t := range published {
		t.published = true
	}
	standing := b.clean()
	b.publish(slices.DeleteFunc(rest, func(p part) bool { return !p.task.published }), 99)
	if err = b.ctx.Err(); err != nil {
		return err
	}
	if err = b.describe(published, standing); err != nil {
		return err
	}
	return b.finish()
}

// recall reads what the last build left.
func (b *build) recall() error {
	if b.last == nil {
		b.last = decodeRecord(b.cache.Get(b.recordName))
	}
	m, ok, err := readManifest(b.opts.Out)
	if !ok {
		m.Written = b.last.Written
	}
	b.manifest, b.claims = m, map[string][]claim{}
	for _, c := range m.Written {
		b.claims[c.Program] = append(b.claims[c.Program], c)
	}
	return err
}

// parts splits the wanted variants of the tasks that need compiling.
func (b *build) parts(wanted func(t *task, index int) bool) []part {
	dirty := slices.DeleteFunc(slices.Clone(b.tasks), func(t *task) bool { return !t.dirty() || t.refusal != nil })
	variants := 0
	for _, t := range dirty {
		variants += t.claim.count()
	}
	const partsPerJob, largest = 32, 64
	return split(dirty, wanted, max(1, min(largest, variants/(partsPerJob*b.opts.Jobs))))
}

// finish makes the result, and stores what the next build can use.
func (b *build) finish() error {
	found := make([][]finding, len(b.tasks))
	b.each(len(b.tasks), func(_, i int) { found[i] = b.conclude(b.tasks[i]) })
	if err := b.ctx.Err(); err != nil {
		return err
	}
	b.count()
	b.markMaterials()
	b.listInputs()
	diags := mergeFindings(slices.Concat(found...))
	diags = append(diags, b.project.checkKeeps()...)
	if b.opts.Strict {
		makeStrict(diags)
	}
	b.result.Diagnostics = slices.Concat(b.project.Diagnostics, diags, b.problems)
	if b.result.Failed == 0 && diag.HasErrors(b.result.Diagnostics) {
		b.result.Failed = 1
	}
	if b.opts.Progress != nil {
		b.opts.Progress(100, b.opts.In)
	}
	return b.remember()
}

// conclude returns a task's findings, and gives it a record if it built whole.
func (b *build) conclude(t *task) []finding {
	if !t.dirty() {
		return t.record.Findings
	}
	r := &programRecord{Fingerprint: t.fingerprint, Digest: t.digest.Load(), Findings: b.findings(t), Entry: t.entry}
	seen := map[*distinct]bool{}
	for _, u := range t.units {
		for _, look := range u.Lookups() {
			if d := b.session.Files.Depend(look); !slices.Contains(r.Dependencies, d) {
				r.Dependencies = append(r.Dependencies, d)
			}
		}
		for slot, run := range u.runs {
			if run != nil && (slot == 0 || run != u.runs[slot-1]) && run.program.ok() && !seen[run.program] {
				seen[run.program], r.Distinct = true, append(r.Distinct, run.program.key.Lo)
				run.program.keep(t.shard)
			}
		}
	}
	t.shard.Flush()
	for slot := 0; !t.published && slot < t.slots(); slot++ {
		if t.refusal != nil {
			t.failed.Add(int64(len(t.units)))
		} else {
			t.failed.Add(int64(bits.OnesCount8(b.broken(t, slot))))
		}
	}
	for _, d := range t.writeErrors {
		r.Findings = append(r.Findings, finding{Diagnostic: d})
	}
	t.record, t.whole = r, t.published && t.failed.Load() == 0 && t.writeErrors == nil
	return r.Findings
}

func (b *build) count() {
	r := &b.result
	r.Project, r.Others = b.project, len(b.project.tree.Others)+len(b.project.tree.Materials)
	r.Outputs, r.Failed = len(b.project.broken), len(b.project.broken)
	cached := map[uint64]bool{}
	for _, t := range b.tasks {
		r.Outputs, r.Written, r.Failed = r.Outputs+t.outputs(), r.Written+int(t.wrote.Load()), r.Failed+int(t.failed.Load())
		for _, key := range t.record.Distinct {
			cached[key] = true
		}
		if !t.dirty() {
			b.problems = append(b.problems, t.writeErrors...)
		}
	}
	for _, d := range b.binaries.all {
		if !d.cached && d.ok() {
			r.Compiled++
			delete(cached, d.key.Lo)
		}
	}
	r.Cached = len(cached)
}

func (b *build) markMaterials() {
	rewritten := map[*Program]map[int]bool{}
	for _, t := range b.tasks {
		rewritten[t.Program] = t.rewritten
	}
	for i, m := range b.project.Materials {
		if written := rewritten[m.program]; len(written) > 0 {
			b.project.Materials[i].Rebuilt = slices.ContainsFunc(family(m.program.Matrix, m.Variant, nil), func(v int) bool { return written[v] })
		}
	}
}

func (b *build) listInputs() {
	paths := map[string]bool{}
	looked := map[files.Lookup]bool{}
	b.result.Inputs = b.project.materialsDigest
	for _, t := range b.tasks {
		b.result.Inputs += xxh3.HashString(t.fingerprint)
		for _, d := range t.record.Dependencies {
			if b.result.Inputs += d.Hash.Lo; looked[d.Lookup] {
				continue
			}
			looked[d.Lookup] = true
			for _, path := range append(b.session.Files.Candidates(d.Lookup), d.Path) {
				if path != "" && !files.IsBuiltin(path) {
					paths[filepath.Clean(path)] = true
				}
			}
		}
	}
	for _, s := range b.project.tree.Shaders {
		for _, ending := range s.Endings {
			paths[b.project.file(s.Stem+ending)] = true
		}
	}
	for _, name := range b.project.tree.Materials {
		paths[b.project.file(name)] = true
	}
	b.result.Folders, b.result.Files = b.project.tree.Folders, append(slices.Sorted(maps.Keys(paths)), b.project.settings...)
}

func (b *build) remember() error {
	b.next.Programs, b.next.Stamps = map[string]*programRecord{}, map[string]files.Stamp{}
	changed := !slices.EqualFunc(b.last.Written, b.next.Written, func(a, b claim) bool { return a.equal(&b) })
	for _, t := range b.tasks {
		if changed = changed || t.dirty(); t.dirty() && !t.whole {
			continue
		}
		b.next.Programs[t.key()] = t.record
		for _, d := range t.record.Dependencies {
			stamp := b.session.Files.File(d.Path).Known()
			if stamp.Hash != d.Hash {
				stamp = b.last.Stamps[d.Path]
			}
			b.next.Stamps[d.Path], changed = stamp, changed || stamp != b.last.Stamps[d.Path]
		}
	}
	next := b.next
	if b.last = &next; !changed || b.cache == nil {
		return nil
	}
	data, err := next.encode()
	b.cache.Put(b.recordName, data)
	return err
}
