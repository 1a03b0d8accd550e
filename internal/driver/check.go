package driver

import (
	"context"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// Problem is a diagnostic, with the APIs that meet it.
type Problem struct {
	diag.Diagnostic
	APIs []API `json:"apis"`
}

// Check compiles a folder for some APIs, or for all if none is given, and writes nothing. It returns
// each cause once, in order of place, and also warns where one source means different things on two of the APIs.
// It checks the materials too, and the programs against their pipeline.
// Of the options it reads those that say what to compile, and Jobs and Strict.
func Check(ctx context.Context, opts Options, apis ...API) ([]Problem, error) {
	if len(apis) == 0 {
		for _, name := range target.Names() {
			apis = append(apis, API(name))
		}
	}
	opts.useOwnCompiler()
	opts.Materials = true
	project, err := Load(ctx, opts)
	if err != nil {
		return nil, err
	}
	opts.In = project.opts.In
	opts.Jobs = project.opts.Jobs
	c := &checker{trialOf: map[API]*trial{}, loaders: map[bool]*sources.Loader{}, byCause: map[cause]int{}}
	c.files, err = opts.newFiles(nil)
	if err != nil {
		return nil, err
	}
	for _, p := range project.programs.Programs {
		if !p.Excluded {
			c.programs = append(c.programs, p.Whole())
			c.asksForViews = c.asksForViews || len(p.Matrix.CheckViews()) > 0
		}
	}
	for _, api := range apis {
		opts.API = api
		err = c.addAPI(opts)
		if err != nil {
			return nil, err
		}
	}

	// Each core of a trial checks the headers for itself, so it is cheaper to run the trials side by side
	// with few cores each. They start from the last, since Direct3D's takes longest.
	jobsEach := (opts.Jobs + len(c.trials) - 1) / len(c.trials)
	parallel.Each(ctx, opts.Jobs, len(c.trials), func(_, i int) {
		t := c.trials[len(c.trials)-1-i]
		t.config.Jobs = jobsEach
		findings := shader.New(t.config, t.loader).Check(ctx, c.programs)
		t.found = shader.Merge(slices.Concat(findings...))
	})
	common := slices.Concat(project.Diagnostics, project.Lint(), project.lintPipeline())
	for _, api := range c.apis {
		c.addProblems(api, slices.Concat(common, c.trialOf[api].found))
	}
	overspent, err := project.checkBudgets(ctx)
	if err != nil {
		return nil, err
	}
	for _, d := range overspent {
		if _, isKnown := c.byCause[cause{d.File, d.Line, d.Column, d.Severity, d.Message}]; !isKnown {
			c.problems = append(c.problems, Problem{Diagnostic: d, APIs: []API{}})
		}
	}
	return c.finalProblems(opts.policy()), ctx.Err()
}

// checker holds what the APIs of one check share.
type checker struct {
	programs []shader.Program
	// asksForViews says that some program has view instancing, in which DX11 and DX12 differ.
	asksForViews bool
	files        *input.Files
	// loaders are by whether the API is a GL, since bgfx's headers are read otherwise for those.
	loaders map[bool]*sources.Loader

	apis    []API
	trials  []*trial
	trialOf map[API]*trial

	problems []Problem
	byCause  map[cause]int
}

// trial compiles every program for one target. APIs with the same code share one.
type trial struct {
	config shader.Config
	loader *sources.Loader
	found  []diag.Diagnostic
}

type cause struct {
	file         string
	line, column int
	severity     diag.Severity
	message      string
}

// addAPI adds that of some options.
func (c *checker) addAPI(opts Options) error {
	opts.setDefaults()
	if c.trialOf[opts.API] != nil {
		return nil
	}
	config, err := opts.compilerConfig()
	if err != nil {
		return err
	}
	config.Target.CheckOnly = true
	config.HashOnly = true
	own := config.Target
	i := slices.IndexFunc(c.trials, func(t *trial) bool {
		return t.config.Target.Language == own.Language && t.config.Target.Options == own.Options && !c.asksForViews
	})
	if i < 0 {
		if c.loaders[own.IsGL] == nil {
			c.loaders[own.IsGL] = sources.New(opts.loaderConfig(own), c.files)
		}
		i = len(c.trials)
		c.trials = append(c.trials, &trial{config: config, loader: c.loaders[own.IsGL]})
	}
	c.apis = append(c.apis, opts.API)
	c.trialOf[opts.API] = c.trials[i]
	return nil
}

func (c *checker) addProblems(api API, diags []diag.Diagnostic) {
	for _, d := range diags {
		key := cause{d.File, d.Line, d.Column, d.Severity, d.Message}
		if _, isKnown := c.byCause[key]; !isKnown {
			c.byCause[key] = len(c.problems)
			c.problems = append(c.problems, Problem{Diagnostic: d})
		}
		p := &c.problems[c.byCause[key]]
		if d.Variants != p.Variants {
			p.Notes = append(slices.Clip(p.Notes), "on "+string(api)+" it hits "+d.Variants)
		}
		if !slices.Contains(p.APIs, api) {
			p.APIs = append(p.APIs, api)
		}
	}
}

func (c *checker) finalProblems(policy report.Policy) (problems []Problem) {
	for _, p := range c.problems {
		hasOneMeaning := strings.HasPrefix(p.Message, check.TwoMeanings) && !c.hasTwoMeanings(p)
		if judged, isShown := policy.Judge(p.Diagnostic); isShown && !hasOneMeaning {
			problems = append(problems, Problem{judged, p.APIs})
		}
	}
	slices.SortStableFunc(problems, func(a, b Problem) int { return report.ByPlace(a.Diagnostic, b.Diagnostic) })
	return problems
}

// hasTwoMeanings confirms such a warning. Code that only one dialect sees, as under #if BGFX_SHADER_LANGUAGE_GLSL, has one meaning.
// So have mtxFromRows3 and its like, which make up for the difference within them.
func (c *checker) hasTwoMeanings(p Problem) bool {
	isGL := func(api API) bool { return c.trialOf[api].config.Target.IsGL }
	isOther := func(api API) bool { return !isGL(api) }
	line := []rune(p.Source)
	isPortableMacro := p.Column > 0 && p.Column <= len(line) && strings.HasPrefix(string(line[p.Column-1:]), "mtxFrom")
	return slices.ContainsFunc(p.APIs, isGL) && slices.ContainsFunc(p.APIs, isOther) && !isPortableMacro
}
