package driver

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/asset/harfang"
	"github.com/hpsc/hpsc/internal/asset/material"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/asset/texture"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
)

// Builder builds one folder again and again, and keeps what it has parsed in
// between. It is safe for concurrent use; builds take turns.
type Builder struct {
	opts     Options
	files    *input.Files
	engine   *build.Engine
	programs *program.Builder
	// converter is nil without Options.Harfang.
	converter *harfang.Converter

	// leader, if set, has just built the same folder for another API. This builder then builds once, with what that has read.
	leader *Builder

	// The turns are apart, so that a shader never waits for HARFANG's assetc.
	turn, cookTurn chan struct{}
	// tree is nil if the folder must be walked again.
	tree *asset.Tree
	// last is the project as the last build saw it.
	last atomic.Pointer[Project]
}

// NewBuilder checks the options and finds the tools that they need.
func NewBuilder(opts Options) (*Builder, error) { return newBuilder(opts, nil) }

// newBuilder takes a leader or nil.
func newBuilder(opts Options, leader *Builder) (*Builder, error) {
	opts.setDefaults()
	compiler, err := opts.compilerConfig()
	if err != nil {
		return nil, err
	}
	err = cmp.Or(opts.checkTools(), opts.checkInput())
	if err != nil {
		return nil, err
	}
	err = opts.checkOutputPath()
	if err != nil {
		return nil, err
	}
	b := &Builder{opts: opts, leader: leader, turn: make(chan struct{}, 1), cookTurn: make(chan struct{}, 1)}
	if opts.Harfang != "" {
		b.converter, err = harfang.New(opts.harfangConfig())
		if err != nil {
			return nil, usageError{err}
		}
	}
	compiler.Tool, err = opts.tool()
	if err != nil {
		return nil, err
	}
	b.files, err = opts.newFiles(nil)
	if err != nil {
		return nil, err
	}
	if leader != nil {
		b.files = leader.files
	}
	config := program.BuildConfig{Compiler: compiler, Loader: opts.loaderConfig(compiler.Target), Used: opts.Used, Keep: opts.keeps(), KeepFiles: opts.KeepFiles}
	b.programs = program.NewBuilder(config, b.files)
	b.engine = build.New(opts.engineConfig(), b.files)
	return b, nil
}

// Options returns the builder's options, with their defaults filled in.
func (b *Builder) Options() Options { return b.opts }

// Build brings the output folder up to date. It is Update with no file named, and then Cook.
func (b *Builder) Build(ctx context.Context) (*Result, error) {
	result, err := b.Update(ctx)
	if err != nil {
		return nil, err
	}
	diags, err := b.Cook(ctx)
	if err != nil {
		return nil, err
	}
	result.addDiagnostics(diags)
	return result, nil
}

func take(ctx context.Context, turn chan struct{}) error {
	select {
	case turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Update builds all but what is for HARFANG's assetc. With no file named, it reads every input and output. Otherwise
// it trusts that all is as the last build left it, but for the content of those of its Result.Files.
func (b *Builder) Update(ctx context.Context, changed ...string) (*Result, error) {
	if err := take(ctx, b.turn); err != nil {
		return nil, err
	}
	defer func() { <-b.turn }()

	result, err := b.update(ctx, changed)
	if err != nil {
		b.tree = nil // the next build must trust nothing
	}
	if errors.Is(err, build.ErrLater) || errors.Is(err, program.ErrTool) {
		err = usageError{err}
	}
	return result, err
}

func (b *Builder) update(ctx context.Context, changed []string) (_ *Result, err error) {
	isFullScan := len(changed) == 0 || b.tree == nil
	switch {
	case b.leader != nil:
		b.tree = b.leader.tree
	case isFullScan:
		b.engine.ForgetAll()
		b.tree, err = asset.Walk(ctx, b.opts.walkConfig(), b.files)
		if err != nil {
			return nil, err
		}
	default:
		b.engine.Forget(changed)
	}
	var lastMaterials *material.Set
	if last := cmp.Or(b.leader, b).last.Load(); last != nil {
		lastMaterials = last.materials
	}
	project := loadProject(b.opts, b.tree, b.files, lastMaterials)
	if isFullScan {
		err = b.checkOutputContent(project.programs)
		if err != nil {
			return nil, err
		}
	}

	// A build that reads the materials only to bake them has no variant to hurry with.
	var usage program.Usage
	if b.opts.Materials {
		usage = project.materials.Usage()
	}
	shaders, err := b.programs.Begin(project.programs, usage)
	if err != nil {
		return nil, err
	}
	defer shaders.End()
	project.isBuilt = shaders.Selection()
	project.baking = project.materials.Begin(project.programs, b.bakingConfig(project.isBuilt))
	project.textures = texture.Load(b.tree, project.programs.Others, b.opts.textureConfig(), b.files)
	textures := project.textures.Begin()
	report, err := b.engine.Build(ctx, shaders, project.baking, textures)
	if err != nil {
		return nil, err
	}
	summary, err := shaders.Summarize()
	if err != nil {
		return nil, err
	}
	project.setInterfaces(summary.Interfaces, b.last.Load())
	result := newResult(project, report, summary)
	result.addTextures(textures.Summarize())
	b.last.Store(project)
	return result, nil
}

func (b *Builder) bakingConfig(isBuilt program.IsBuilt) material.BuildConfig {
	converted := sync.OnceValue(func() []string { return harfang.Outputs(b.opts.Out) })
	isConverted := func(name string) bool { return slices.Contains(converted(), name) }
	return material.BuildConfig{Out: b.opts.Out, Cooks: b.converter != nil, IsBuilt: isBuilt, IsConverted: isConverted}
}

// checkOutputContent refuses an output folder that holds sources, before anything is written to it.
func (b *Builder) checkOutputContent(programs *program.Set) error {
	in, err := disk.Resolve(b.opts.In)
	if err != nil {
		return err
	}
	if source := asset.FindSource(b.opts.Out, in); source != "" {
		return usagef("the output folder holds sources, such as %s; choose a folder that holds only outputs", source)
	}
	if b.converter == nil && !b.opts.Textures {
		return nil
	}
	converted := programs.Others
	if b.converter == nil {
		converted = slices.DeleteFunc(slices.Clone(converted), func(name string) bool { return !texture.IsTexture(name) })
	}
	ours := slices.Concat(material.Written(b.opts.Out), texture.Written(b.opts.Out))
	if err := harfang.CheckOut(b.opts.Out, programs.Tree, converted, ours); err != nil {
		return usageError{err}
	}
	return nil
}

// Cook runs the assetc of Options.Harfang on the other files that the last Update found, unless it would
// have nothing to do. It may run beside an Update. Without that option it converts nothing.
func (b *Builder) Cook(ctx context.Context) ([]diag.Diagnostic, error) {
	if err := take(ctx, b.cookTurn); err != nil {
		return nil, err
	}
	defer func() { <-b.cookTurn }()
	project := b.last.Load()
	if project == nil {
		return nil, nil
	}
	harfang.RemoveLeftovers(b.opts.Out)
	if b.converter == nil {
		return nil, nil
	}
	return b.converter.Run(ctx, harfang.Sources{
		Tree: project.programs.Tree, Names: project.programs.Others, Replaced: project.baking.ToCook,
		Withheld: slices.Concat(project.baking.Withheld, project.textures.Taken), Parts: project.textures.Parts,
	})
}
