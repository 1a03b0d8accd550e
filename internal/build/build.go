// Package build takes a folder through the four steps, scan, plan, compile and
// publish, and decides which tasks can skip the last two.
package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/publish"
	"github.com/hpsc/hpsc/internal/build/record"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/leisure"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Config holds the settings of each step.
type Config struct {
	Files   sources.Config
	Scan    scan.Config
	Plan    plan.Config
	Compile compile.Config
	Out     string
	// CacheDir is "" for no cache.
	CacheDir string
	// FastCheck trusts a source whose size and time have not changed.
	FastCheck   bool
	KeepRemoved bool
	Progress    func(percent int, name string)
}

// ErrTool is wrapped by the error of an outside tool that cannot be read.
var ErrTool = errors.New("cannot use the tool")

// Builder builds one folder again and again. It serves one goroutine.
type Builder struct {
	config   Config
	loader   *sources.Loader
	compiler *compile.Compiler
	// options covers those that every task's outputs depend on.
	options string
	// These are as the last build left them.
	project  *scan.Project
	tasks    []*task
	plan     *plan.Plan
	manifest *manifest.Manifest
	record   *record.Build
	times    publish.Times
	// These are worked out when a report needs them, and are nil until then.
	totals *totals
	inputs []string
	// isSound says that the last build ran to its end, and unsaved that the cache lacks its record.
	isSound, unsaved bool
	// hasRehearsed is of the compiler at hand.
	hasRehearsed bool
}

// A builder starts anew once it holds this many old versions of files, if it must look at everything anyway, or else at the larger number.
const (
	usualSuperseded = 64
	mostSuperseded  = 256
)

// New returns a builder that has built nothing.
func New(config Config) *Builder {
	return &Builder{config: config, plan: &plan.Plan{}, times: publish.Times{}}
}

// Build brings the output folder up to date. If changed is not empty, it trusts that since
// the last build nothing has happened but that those files, which it had read, have new content.
// Otherwise a build at leisure may give way, with leisure.ErrOver, and the one before is then still the last.
func (b *Builder) Build(ctx context.Context, changed []string) (*Report, error) {
	wasSound, options := b.isSound, b.options
	if !wasSound || b.config.Compile.NoDedupe || b.loader.Superseded() > mostSuperseded {
		changed = nil
	}
	b.isSound = false
	folder, err := publish.Open(ctx, b.config.Out)
	if err != nil {
		return nil, err
	}
	folder.Trust(b.times)
	var report *Report
	if len(changed) == 0 {
		report, err = b.buildAll(ctx, folder, wasSound)
	} else {
		report, err = b.update(ctx, folder, changed)
	}
	if errors.Is(err, leisure.ErrOver) {
		b.isSound = wasSound && b.options == options
		return nil, cmp.Or(folder.Abandon(), err)
	}
	if b.compiler != nil {
		err = errors.Join(err, b.compiler.Release())
	}
	if err = errors.Join(err, folder.Close()); err != nil {
		return nil, err
	}
	b.isSound = true
	return report, nil
}

// buildAll looks at every input and every output.
func (b *Builder) buildAll(ctx context.Context, folder *publish.Folder, wasSound bool) (*Report, error) {
	isReused := b.project != nil
	if err := b.prepare(); err != nil {
		return nil, err
	}
	stored := cache.Open(b.config.CacheDir)
	spare, _ := leisure.Of(ctx)
	found, err := b.lookAtAll(spare, folder, stored)
	if spare.Err() != nil {
		return nil, cmp.Or(ctx.Err(), leisure.ErrOver)
	} else if err != nil {
		return nil, err
	}
	b.accept(found, wasSound)
	report, err := b.carryOut(ctx, folder, stored, found.stale, true)
	if err != nil {
		return nil, err
	}
	if spare.Err() == nil {
		b.remember(stored)
	}
	if isReused && report.Written == 0 && spare.Err() == nil {
		err = b.getReady(ctx)
	}
	return report, err
}

// update looks only at some files.
func (b *Builder) update(ctx context.Context, folder *publish.Folder, changed []string) (*Report, error) {
	b.loader.Forget(changed)
	folder.Manifest = b.manifest
	project, err := scan.Rescan(ctx, b.config.Scan, b.loader, b.project, changed)
	if err != nil {
		return nil, err
	}
	amended, isNewPlan := b.follow(project)
	affected := slices.DeleteFunc(b.findAffected(changed), func(t *task) bool { return slices.Contains(amended, t) })
	// Our own compiler is quicker than the cache.
	var stored *cache.Cache
	if b.compiler.Defers() {
		stored = cache.Open(b.config.CacheDir)
	}
	return b.carryOut(ctx, folder, stored, append(amended, affected...), isNewPlan)
}

// follow plans a project that has been scanned on trust. If it has the programs of the last, it only amends their tasks.
func (b *Builder) follow(project *scan.Project) (amended []*task, isNewPlan bool) {
	last := b.project
	if b.project = project; project == last {
		return nil, false
	}
	planned := b.plan.Remake(project, b.config.Plan, b.manifest.Written)
	if hasSameFiles(project, last) && planned.Follows(b.plan) {
		return b.amend(planned), false
	}
	b.adopt(planned)
	return nil, true
}

// prepare forgets what was read, and starts anew if the outside tool has changed.
func (b *Builder) prepare() error {
	c := &b.config.Compile
	tool, err := c.Backend.Identity()
	if err != nil {
		return fmt.Errorf("%w: %w", ErrTool, err)
	}
	identity := fmt.Sprint(record.CompilerIdentity(), c.Target, b.config.Plan.API, tool)
	if identity == c.Identity && !c.NoDedupe && b.loader.Superseded() <= usualSuperseded {
		b.loader.ForgetAll()
		return nil
	}
	c.Identity = identity
	b.options = fmt.Sprint(identity, b.config.Scan.Root, b.config.Files.IncludeDirs, c.Strict, b.config.Files.Roots != nil)
	b.loader, b.compiler = b.config.newCompiler()
	b.hasRehearsed = false
	return nil
}

// newCompiler returns a loader that has read nothing, and its compiler, which has learnt nothing.
func (c *Config) newCompiler() (*sources.Loader, *compile.Compiler) {
	loader := sources.New(c.Files)
	return loader, compile.New(c.Compile, loader)
}

// recordName names the record in the cache.
func (b *Builder) recordName() string {
	in, _ := filepath.Abs(b.config.Scan.Root) // without a working folder, nothing else works either
	out, _ := filepath.Abs(b.config.Out)
	return fmt.Sprintf("record %q %q", in, out)
}

// recall reads what the last build left.
func (b *Builder) recall(folder *publish.Folder, stored *cache.Cache) error {
	if b.record == nil {
		b.record = record.Decode(stored.Get(b.recordName()))
	}
	return folder.Load(b.manifest, b.record.Written)
}

// remember stores the record, if it has changed.
func (b *Builder) remember(stored *cache.Cache) {
	stamps := map[string]sources.Stamp{}
	for _, t := range b.tasks {
		for _, d := range t.record.Dependencies {
			stamp := b.loader.File(d.Path).Known()
			if stamp.Hash != d.Hash {
				stamp = b.record.Stamps[d.Path]
			}
			stamps[d.Path] = stamp
			b.unsaved = b.unsaved || stamp != b.record.Stamps[d.Path]
		}
	}
	if b.record.Stamps = stamps; !b.unsaved || stored == nil {
		return
	}
	stored.Put(b.recordName(), b.record.Encode())
	b.unsaved = false
}
