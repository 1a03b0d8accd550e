package assetc

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/toolchain"
	"github.com/hpsc/hpsc/hps/diag"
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
	opts    Options
	target  compiler.Target
	backend toolchain.Backend
	harfang *toolchain.Harfang

	turn      chan struct{}
	materials materialCache
	last      *record
	// cooked describes the files that HARFANG's assetc last converted without error.
	cooked string
}

// NewBuilder checks the options and finds the tools that they need.
func NewBuilder(opts Options) (*Builder, error) {
	opts.setDefaults()
	b := &Builder{turn: make(chan struct{}, 1)}
	var err error
	if opts.Harfang != "" {
		if b.harfang, err = toolchain.NewHarfang(opts.Harfang, opts.Toolchain, opts.Platform); err != nil {
			return nil, usageError{err}
		}
	}
	if b.target, err = opts.target(); err != nil {
		return nil, err
	}
	if err = opts.checkInput(); err != nil {
		return nil, err
	}
	if err = opts.checkOutput(); err != nil {
		return nil, err
	}
	b.opts = opts
	b.backend, err = opts.backend()
	return b, err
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

// Build is like the function Build.
func (b *Builder) Build(ctx context.Context) (*Result, error) {
	select {
	case b.turn <- struct{}{}:
		defer func() { <-b.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	job, err := b.start(ctx)
	if err != nil {
		return nil, err
	}
	if err = errors.Join(job.perform(), job.binaries.close(), job.out.Close()); err != nil {
		return nil, err
	}
	return &job.result, nil
}

// cook runs HARFANG's assetc, unless nothing that it converts has changed since this builder last did.
func (b *build) cook() error {
	if b.harfang == nil {
		return nil
	}
	var state strings.Builder
	state.WriteString("files:")
	for _, name := range slices.Concat(b.project.tree.Others, b.project.tree.Materials) {
		if info, err := os.Stat(b.project.file(name)); err == nil && !strings.HasSuffix(name, ".sh") {
			fmt.Fprintln(&state, name, info.Size(), info.ModTime().UnixNano())
		}
	}
	if state.String() == b.cooked {
		return nil
	}
	o := &b.opts
	flags := []string{"-api", string(o.API), "-platform", o.Platform, "-job", strconv.Itoa(o.Jobs), "-quiet"}
	for i, set := range []bool{o.Debug, o.FastCheck, o.KeepRemoved} {
		if set {
			flags = append(flags, []string{"-debug", "-fast_check", "-no_clean_removed_inputs"}[i])
		}
	}
	diags, err := b.harfang.Run(b.ctx, o.In, o.Out, flags)
	if b.problems = append(b.problems, diags...); len(diags) == 0 && err == nil {
		b.cooked = state.String()
	}
	return err
}
