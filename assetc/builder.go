package assetc

import (
	"context"
	"errors"
	"strconv"
	"sync/atomic"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/harfang"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/build/scan"
)

// Result is what a build did.
type Result struct {
	// Outputs counts the binaries that the inputs call for.
	Outputs int `json:"outputs"`
	// Compiled and Cached count distinct programs: those compiled now, and those that an earlier build had.
	Compiled int `json:"compiled"`
	Cached   int `json:"cached"`
	// Written counts the binaries whose bytes changed.
	Written int `json:"written"`
	// Failed counts the binaries that could not be made. An input that cannot even be planned counts as one.
	Failed int `json:"failed"`
	// Removed counts the files deleted because no input gives them any more.
	Removed int `json:"removed"`
	// Unused counts the binaries that Options.Used saved.
	Unused int `json:"unused"`
	// Others counts the files that are not shaders, and were left alone.
	Others int `json:"others"`

	// Rebuilt lists the programs with a binary whose bytes changed, in order of path.
	Rebuilt []*Program `json:"-"`
	// Blocked says that a file could not be written or removed, so that another build may do better with the same inputs.
	Blocked bool `json:"-"`

	Diagnostics []diag.Diagnostic `json:"-"`
	// Project is the input as this build saw it.
	Project *Project `json:"-"`
	// Folders lists the folders scanned. Files lists every other path whose change would change a build.
	Folders, Files []string `json:"-"`
	// Inputs is equal for two builds that read the same content.
	Inputs uint64 `json:"-"`
}

// Builder builds one folder again and again, and keeps what it has parsed in
// between. It is safe for concurrent use; builds take turns.
type Builder struct {
	opts  Options
	steps *build.Builder
	cook  *harfang.Cook
	// The turns are apart, so that a shader never waits for HARFANG's assetc.
	turn, cookTurn chan struct{}
	scanned        atomic.Pointer[scan.Project]
	// programs are those of scanned.
	programs []*Program
}

// NewBuilder checks the options and finds the tools that they need.
func NewBuilder(opts Options) (*Builder, error) {
	opts.setDefaults()
	b := &Builder{turn: make(chan struct{}, 1), cookTurn: make(chan struct{}, 1)}
	var err error
	if opts.Harfang != "" {
		if b.cook, err = harfang.New(opts.Harfang, opts.Toolchain, opts.Platform); err != nil {
			return nil, usageError{err}
		}
	}
	config := build.Config{FastCheck: opts.FastCheck, KeepRemoved: opts.KeepRemoved, Progress: opts.Progress}
	if config.Compile, err = opts.compileConfig(); err != nil {
		return nil, err
	}
	if err = opts.checkInput(); err != nil {
		return nil, err
	}
	if err = opts.checkOutput(); err != nil {
		return nil, err
	}
	if config.Compile.Backend, err = opts.backend(); err != nil {
		return nil, err
	}
	if config.Files, err = opts.fileConfig(); err != nil {
		return nil, err
	}
	config.Scan, config.Plan, config.Out = opts.scanConfig(), opts.planConfig(), opts.Out
	if !opts.NoDedupe {
		config.CacheDir = cache.Dir(opts.CacheDir)
	}
	b.opts, b.steps = opts, build.New(config)
	return b, nil
}

// Options returns the builder's options, with their defaults filled in.
func (b *Builder) Options() Options { return b.opts }

// Build brings the output folder up to date, once. Problems with the inputs are
// diagnostics in the result, and stop only their own shader. An error means
// that the build as a whole could not be done; the outputs are whole even then.
func Build(ctx context.Context, opts Options) (*Result, error) {
	b, err := NewBuilder(opts)
	if err != nil {
		return nil, err
	}
	return b.Build(ctx)
}

// Build is like the function Build. It is Update with no file named, and then Cook.
func (b *Builder) Build(ctx context.Context) (*Result, error) {
	result, err := b.Update(ctx)
	if err != nil {
		return nil, err
	}
	diags, err := b.Cook(ctx)
	if err != nil {
		return nil, err
	}
	result.report(diags)
	return result, nil
}

// report takes the diagnostics for its own.
func (r *Result) report(diags []diag.Diagnostic) {
	if r.Diagnostics == nil && len(diags) > 0 {
		r.Diagnostics = diags
	} else {
		r.Diagnostics = append(r.Diagnostics, diags...)
	}
	if r.Failed == 0 && diag.HasErrors(diags) {
		r.Failed = 1
	}
}

func take(ctx context.Context, turn chan struct{}) error {
	select {
	case turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Update builds the shaders alone. With no file named, it looks at every input and output. Otherwise
// it trusts that all is as the last build left it, but for the content of those of its Result.Files.
func (b *Builder) Update(ctx context.Context, changed ...string) (*Result, error) {
	if err := take(ctx, b.turn); err != nil {
		return nil, err
	}
	defer func() { <-b.turn }()
	report, err := b.steps.Build(ctx, changed)
	if errors.Is(err, manifest.ErrLater) || errors.Is(err, build.ErrTool) {
		return nil, usageError{err}
	} else if err != nil {
		return nil, err
	}
	if last := b.scanned.Swap(report.Project); last == nil {
		b.programs = listPrograms(report.Project)
	} else if last != report.Project {
		b.programs = relistPrograms(report.Project, last, b.programs)
	}
	tree := report.Project.Tree
	r := &Result{
		Outputs: report.Outputs, Compiled: report.Compiled, Cached: report.Cached, Written: report.Written, Failed: report.Failed,
		Removed: report.Removed, Unused: report.Unused, Others: len(tree.Others) + len(tree.Materials), Blocked: report.Blocked,
		Project: newProject(b.opts, report.Project, b.programs, report.Rewritten), Folders: tree.Folders, Files: report.Files, Inputs: report.Inputs,
	}
	for i, program := range report.Project.Programs {
		if len(r.Rebuilt) < len(report.Rewritten) && report.Rewritten[program] != nil {
			r.Rebuilt = append(r.Rebuilt, r.Project.Programs[i])
		}
	}
	r.report(report.Diagnostics)
	return r, nil
}

// Cook runs the assetc of Options.Harfang on the other files that the last Update found, unless none
// has changed since it last did. It may run beside an Update. Without that option it does nothing.
func (b *Builder) Cook(ctx context.Context) ([]diag.Diagnostic, error) {
	if b.cook == nil || b.scanned.Load() == nil {
		return nil, nil
	}
	if err := take(ctx, b.cookTurn); err != nil {
		return nil, err
	}
	defer func() { <-b.cookTurn }()
	o := &b.opts
	flags := []string{"-api", string(o.API), "-platform", o.Platform, "-job", strconv.Itoa(o.Jobs)}
	for flag, isSet := range map[string]bool{"-debug": o.Debug, "-fast_check": o.FastCheck, "-no_clean_removed_inputs": o.KeepRemoved} {
		if isSet {
			flags = append(flags, flag)
		}
	}
	return b.cook.Run(ctx, b.scanned.Load(), o.Out, flags)
}
