package build

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/output"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/report"
)

// Config holds the settings of an Engine.
type Config struct {
	// In only tells the records of this build from those of others.
	In, Out string
	// CacheDir is "" for no cache. Every action then runs in every build.
	CacheDir string
	Jobs     int
	// FastCheck trusts an input whose size and time have not changed.
	FastCheck bool
	// KeepRemoved keeps the outputs that no action gives any more.
	KeepRemoved bool
	// Link makes equal outputs hard links to each other.
	Link bool
	// Progress may be nil.
	Progress func(percent int, name string)
}

// Engine builds into one output folder again and again. It serves one goroutine.
type Engine struct {
	config       Config
	files        *input.Files
	largeOutputs disk.Hashes

	// The rest is as the last build that ran to its end left it.

	// records are by the ids of their claims. The map is nil before the first build.
	records map[string]*record
	// outputs holds what the files of each claim held.
	outputs map[string]knownOutputs
	// trustsOutputs says that they still do, so that they need not be read.
	trustsOutputs bool
	manifest      *manifest
	// manifestFile is the content of that file.
	manifestFile []byte
}

// knownOutputs has a hash for each file of a claim.
type knownOutputs struct {
	claim    Claim
	contents []uint64
}

// New returns an engine that has built nothing. Its actions read from the files given.
func New(config Config, files *input.Files) *Engine { return &Engine{config: config, files: files} }

// Forget says that some inputs, named as in Report.Inputs, may have new content.
func (e *Engine) Forget(paths []string) { e.files.Forget(paths) }

// ForgetAll says that any input or output may have changed, and that what failed is worth trying again.
func (e *Engine) ForgetAll() {
	e.files.ForgetAll()
	e.trustsOutputs = false
	maps.DeleteFunc(e.records, func(_ string, r *record) bool { return r.Outcome.Failed > 0 })
}

// Report is what a build did, beyond what each action's Result says.
type Report struct {
	// Removed counts the files deleted, and Problems says which could not be.
	Removed  int
	Problems []diag.Diagnostic
	// Blocked says that a file could not be written or removed, which may pass by itself.
	Blocked bool
	// Inputs lists, in order, every path that an action depends on, whether or not there is a file.
	Inputs []string
	// Digest is equal for two builds whose actions have the same keys and read the same content.
	Digest uint64
}

// run is one build under way.
type run struct {
	*Engine
	Report
	folder *output.Folder
	cache  *cache.Cache
	plans  []*Plan
	jobs   []*Job
	// old is what the folder held at the start, less what has been removed since.
	old *manifest
	// fileOnDisk is what the manifest's file holds now.
	fileOnDisk []byte
	// isTrusted says that the engine's hashes of outputs still hold.
	isTrusted bool
}

// Build brings the output folder up to date. After an error every output is still whole.
func (e *Engine) Build(ctx context.Context, kinds ...Kind) (*Report, error) {
	folder, err := output.Open(ctx, e.config.Out, e.config.Link)
	if err != nil {
		return nil, fmt.Errorf("cannot use the output folder: %w", err)
	}
	folder.LargeFiles = &e.largeOutputs
	r := &run{Engine: e, folder: folder, cache: cache.Open(e.config.CacheDir), isTrusted: e.trustsOutputs}
	e.trustsOutputs = false // until this build has run to its end
	err = errors.Join(r.build(ctx, kinds), folder.Close())
	if err != nil {
		return nil, err
	}
	e.trustsOutputs = true
	return &r.Report, nil
}

func (r *run) build(ctx context.Context, kinds []Kind) error {
	if err := r.loadState(kinds); err != nil {
		return err
	}
	if err := r.plan(kinds); err != nil {
		return err
	}
	if !r.isTrusted {
		r.sweep()
	}
	r.removeGone()
	r.hashOutputs(ctx)
	stale := r.findStale(ctx)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err := r.announce(ctx, stale); err != nil {
		return err
	}
	err := r.execute(ctx, stale)
	// Even a build that was stopped shows what it has written.
	if commitErr := r.folder.Commit(); err != nil || commitErr != nil {
		return errors.Join(err, commitErr)
	}
	final := r.removeObsolete()
	if err := r.writeManifest(final); err != nil {
		return err
	}
	r.saveResults(final, len(stale) > 0)
	return nil
}

// loadState reads the manifest, and in the engine's first build the records too.
func (r *run) loadState(kinds []Kind) (err error) {
	if r.records == nil {
		stored := r.loadRecords(r.cache)
		r.records = stored.Records
		r.manifest = parseClaims(stored.Claims, kinds)
	}
	r.fileOnDisk = readManifestFile(r.config.Out)
	found := r.manifest
	if r.fileOnDisk == nil || !bytes.Equal(r.fileOnDisk, r.manifestFile) {
		r.isTrusted = false // someone else has been here
		found, err = parseManifest(r.config.Out, r.fileOnDisk, kinds)
	}
	if found == nil {
		found = r.manifest
	}
	r.old = newManifest()
	if found != nil {
		r.old = &manifest{claims: maps.Clone(found.claims), entries: found.entries}
	}
	return err
}

func (r *run) plan(kinds []Kind) error {
	previous := r.old.allClaims()
	for _, kind := range kinds {
		plan, err := kind.Plan(previous)
		if err != nil {
			return err
		}
		r.plans = append(r.plans, plan)
		for _, action := range plan.Actions {
			r.jobs = append(r.jobs, &Job{action: action, run: r})
		}
	}
	return nil
}

// sweep removes the temporary files of a build that was killed. That claimed its outputs first, so it is known where to look.
func (r *run) sweep() {
	dirs := map[string]bool{".": true}
	for _, c := range r.old.allClaims() {
		dir := path.Dir(c.Files.Name(0))
		dirs[dir] = true
		dirs[path.Dir(dir)] = true // where the folder itself was staged
	}
	for dir := range dirs {
		r.folder.Sweep(dir)
	}
}

// hashOutputs finds out what the files of every action hold now.
func (r *run) hashOutputs(ctx context.Context) {
	const filesPerStep = 64
	var steps []parallel.Step
	for _, j := range r.jobs {
		claim := &j.action.Claim
		if known, ok := r.outputs[claim.id()]; ok && r.isTrusted && claim.isSame(known.claim) {
			j.contents = known.contents
			continue
		}
		j.contents = make([]uint64, claim.Files.Len())
		for from := 0; from < len(j.contents); from += filesPerStep {
			steps = append(steps, parallel.Step{Run: func(int) {
				for index := from; index < min(from+filesPerStep, len(j.contents)); index++ {
					j.contents[index] = r.folder.Hash(claim.Files.Name(index))
				}
			}})
		}
	}
	parallel.Run(ctx, r.config.Jobs, steps)
}

// findStale gives each action that can be skipped its record, and returns the others.
func (r *run) findStale(ctx context.Context) []*Job {
	parallel.Each(ctx, r.config.Jobs, len(r.jobs), func(_, i int) {
		if j := r.jobs[i]; r.canSkip(j) {
			j.record = r.records[j.action.Claim.id()]
		}
	})
	return slices.DeleteFunc(slices.Clone(r.jobs), func(j *Job) bool { return j.record != nil })
}

func (r *run) canSkip(j *Job) bool {
	known := r.records[j.action.Claim.id()]
	if known == nil || r.cache == nil || known.Key != keyOf(j.action) || known.Outputs != digest(j.contents) {
		return false
	}
	hasChanged := func(in input.Input) bool { return !r.files.Unchanged(in, r.config.FastCheck) }
	return !slices.ContainsFunc(known.Inputs, hasChanged)
}

// announce adds the claims of the stale actions to the manifest's file, before they write anything.
func (r *run) announce(ctx context.Context, stale []*Job) error {
	announced := &manifest{claims: maps.Clone(r.old.claims), entries: r.old.entries}
	isNews := false
	for _, j := range stale {
		j.prepare(ctx)
		claim := j.action.Claim
		// A file that is there and is not ours becomes ours only once it has been replaced.
		claim.unwritten = indicesWhere(len(j.contents), func(i int) bool { return j.contents[i] != output.Missing && !j.isOurs[i] })
		isClaimed := func(old Claim) bool { return claim.isSame(old) && slices.Equal(claim.unwritten, old.unwritten) }
		if others := announced.claims[claim.Name]; !slices.ContainsFunc(others, isClaimed) {
			announced.claims[claim.Name] = append(slices.Clip(others), claim)
			isNews = true
		}
	}
	if !isNews {
		return nil
	}
	return r.writeManifest(announced)
}

func (r *run) writeManifest(m *manifest) error {
	data := m.encode()
	if bytes.Equal(data, r.fileOnDisk) {
		return nil
	}
	if err := r.folder.WriteFile(ManifestName, data); err != nil {
		return r.fileError(ManifestName, "write", err)
	}
	r.fileOnDisk = data
	return nil
}

func (r *run) fileError(name, verb string, err error) diag.Diagnostic {
	return report.Errorf(filepath.Join(r.config.Out, filepath.FromSlash(name)), "cannot %s the file: %v", verb, err)
}

// saveResults fills in the results and the report, and leaves to the next build what this one has learnt.
func (r *run) saveResults(final *manifest, hasRun bool) {
	records := make(map[string]*record, len(r.jobs))
	outputs := make(map[string]knownOutputs, len(r.jobs))
	paths := map[string]bool{}
	for _, j := range r.jobs {
		id := j.action.Claim.id()
		j.action.Result = j.result(r.outputs[id])
		records[id] = j.record
		outputs[id] = knownOutputs{j.action.Claim, j.contents}
		r.Blocked = r.Blocked || j.record.blocked
		r.Digest += j.record.Key
		for _, in := range j.record.Inputs {
			paths[in.Path] = true
			r.Digest += in.Hash
		}
	}
	for path := range paths {
		r.Inputs = append(r.Inputs, filepath.Clean(path))
	}
	slices.Sort(r.Inputs)
	r.Inputs = slices.Compact(r.Inputs)

	isSameAsStored := !hasRun && len(records) == len(r.records) && r.Removed == 0
	r.records = records
	r.outputs = outputs
	r.manifest = final
	r.manifestFile = r.fileOnDisk
	if !isSameAsStored {
		r.saveRecords(r.cache)
	}
	if r.config.Progress != nil {
		r.config.Progress(100, r.config.In)
	}
}
