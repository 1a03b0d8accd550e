package program

import (
	"errors"
	"fmt"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// BuildConfig says how to compile the programs, and which of their variants.
type BuildConfig struct {
	Compiler shader.Config
	Loader   sources.Config
	// Used takes only the variants that materials select, and those that Keep names.
	Used bool
	Keep []Keep
	// KeepFiles are the paths of logs and lists that name more.
	KeepFiles []string
}

// ErrTool is wrapped by the error of an outside tool that cannot be read.
var ErrTool = errors.New("cannot use the tool")

// Builder holds the compiler from one build to the next. It serves one goroutine.
type Builder struct {
	config   BuildConfig
	files    *input.Files
	loader   *sources.Loader
	compiler *shader.Compiler
	// identity covers all that turns a token stream into a binary.
	identity string
}

// NewBuilder returns one that reads from some files.
func NewBuilder(config BuildConfig, files *input.Files) *Builder {
	return &Builder{config: config, files: files}
}

// Build is the programs' part in one build. It is a build.Kind.
type Build struct {
	*Builder
	set   *Set
	usage Usage
	// keeps holds those of the config, and those of its files. keepProblems is what is wrong with those.
	keeps        []Keep
	keepProblems []diag.Diagnostic
	// options covers those that every action's result depends on.
	options string
	tasks   []*task
	// wanted holds the slots of each task's program.
	wanted map[*Program]shader.Slots
}

// Begin starts a build. Its End must follow.
func (b *Builder) Begin(set *Set, usage Usage) (*Build, error) {
	config := b.config.Compiler
	tool := ""
	if config.Tool != nil {
		var err error
		tool, err = config.Tool.Identity()
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ErrTool, err)
		}
	}
	identity := fmt.Sprint(cache.ProgramIdentity(), config.Target.Name, config.Target.Options, tool)
	if identity != b.identity || config.NoDedupe || b.loader.IsBloated() {
		b.identity = identity
		b.loader = sources.New(b.config.Loader, b.files)
		b.compiler = shader.New(config, b.loader)
	}
	options := fmt.Sprint(identity, set.Tree.Root, b.config.Loader.IncludeDirs, config.Policy, b.files.Roots != nil)
	build := &Build{Builder: b, set: set, usage: usage, options: options, wanted: map[*Program]shader.Slots{}}
	played, problems, err := readPlayed(set, b.config.KeepFiles)
	build.keeps = slices.Concat(b.config.Keep, played)
	build.keepProblems = slices.Concat(checkKeeps(set, b.config.Keep), problems)
	return build, err
}

// End frees what the build has compiled.
func (b *Build) End() { b.compiler.Release() }

// ParseClaim reads a program's entry in the manifest.
func (*Build) ParseClaim(entry []byte) (build.Claim, bool) { return parseClaim(entry) }

// Plan returns an action for each program.
func (b *Build) Plan(previous []build.Claim) (*build.Plan, error) {
	plan := &build.Plan{Keeps: func(c build.Claim) bool { return b.set.keepsOutputsOf(c.Input) }}
	if b.config.Compiler.Tool != nil {
		plan.Batch = b.compiler.Finish
	}
	for _, p := range b.set.Programs {
		if p.Excluded {
			continue
		}
		t, err := b.newTask(p, previous)
		if err != nil {
			return nil, err
		}
		b.tasks = append(b.tasks, t)
		b.wanted[p] = t.pattern.Slots
		plan.Actions = append(plan.Actions, &t.action)
	}
	return plan, nil
}

// Selection returns which variants are built. It holds from the time of Plan, and outlives the build.
func (b *Build) Selection() IsBuilt {
	wanted := b.wanted
	return func(p *Program, variant int) bool {
		slots, hasTask := wanted[p]
		_, isWanted := slots.Find(variant, 0)
		return isWanted || !hasTask
	}
}

// Summary is what a build has done to the programs.
type Summary struct {
	// These count binaries. A program that could not be loaded counts as one that failed.
	Outputs, Written, Failed, Unused int
	// Baked counts the files of baked programs that were written.
	Baked int
	// These count distinct binaries.
	Compiled, Cached int
	// Sample names one output of a shader in bgfx's convention that has not failed, or is "".
	Sample string
	// Changed holds, for each program with a new binary, the variants that have one, in order.
	Changed map[*Program][]int
	// Interfaces holds the JSON of an Interface for each program that was built and has not failed.
	Interfaces  map[*Program][]byte
	Diagnostics []diag.Diagnostic
}

// Summarize comes after the build has run, and before End.
func (b *Build) Summarize() (*Summary, error) {
	broken := len(b.set.Broken)
	s := &Summary{Outputs: broken, Failed: broken, Changed: map[*Program][]int{}, Interfaces: map[*Program][]byte{}}
	var findings []shader.Finding
	isCached := map[uint64]bool{}
	for _, t := range b.tasks {
		result := &t.action.Result
		var recorded details
		if err := json.Unmarshal(result.Details, &recorded); err != nil {
			return nil, fmt.Errorf("cannot read the record of %s: %w", t.Path, err)
		}
		findings = append(findings, recorded.Findings...)
		for _, d := range result.Diagnostics {
			findings = append(findings, shader.Finding{Diagnostic: d})
		}
		for _, key := range recorded.Binaries {
			isCached[key] = true
		}
		s.Outputs += t.pattern.binaries()
		if s.Sample == "" && t.Prefixes != nil && result.Failed == 0 && t.pattern.binaries() > 0 {
			s.Sample = t.pattern.Name(0)
		}
		if result.Failed == 0 {
			s.Interfaces[t.Program] = result.Interface
		}
		s.Unused += t.unused
		s.Failed += result.Failed
		s.Written += len(t.binariesAmong(result.Written))
		own, _ := slices.BinarySearch(result.Written, t.pattern.ownFiles())
		s.Baked += len(result.Written) - own
		if variants := t.variantsOf(result.Changed); variants != nil {
			s.Changed[t.Program] = variants
		}
	}
	compiled := b.compiler.Compiled()
	for _, key := range compiled {
		delete(isCached, key)
	}
	s.Compiled = len(compiled)
	s.Cached = len(isCached)

	s.Diagnostics = slices.Concat(shader.Merge(findings), b.keepProblems)
	if b.config.Used {
		s.Diagnostics = append(s.Diagnostics, b.usage.unknownErrors(b.set)...)
	}
	s.Diagnostics = b.config.Compiler.Policy.Apply(s.Diagnostics)
	return s, nil
}
