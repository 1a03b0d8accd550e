package assetc

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Problem is a diagnostic, with the APIs that meet it.
type Problem struct {
	diag.Diagnostic
	APIs []API `json:"apis"`
}

// Check compiles a folder for some APIs, or for all if none is given, and writes nothing. It returns
// each cause once, in order of place, and also warns where one source means different things on two of the APIs.
// Of the options it reads those that say what to compile, and Jobs and Strict.
func Check(ctx context.Context, opts Options, apis ...API) ([]Problem, error) {
	if len(apis) == 0 {
		apis = allAPIs
	}
	opts.Toolchain, opts.Harfang, opts.Optimize, opts.NoDedupe = "", "", false, false
	project, err := Load(ctx, opts)
	if err != nil {
		return nil, err
	}
	opts.In, opts.Jobs = project.opts.In, project.opts.Jobs
	planned := plan.Make(project.scanned, project.opts.planConfig())
	c := &checkup{trialOf: map[API]*trial{}, loaders: map[bool]*sources.Loader{}, index: map[cause]int{}}
	c.hasViews = slices.ContainsFunc(planned.Tasks, func(t *plan.Task) bool { return len(t.Matrix.CheckViews()) > 0 })
	for _, api := range apis {
		opts.API = api
		if err = c.include(opts); err != nil {
			return nil, err
		}
	}
	// Each trial checks the headers once for each of its cores, so few cores take a trial each. The last ones take longest.
	jobsEach := (opts.Jobs + len(c.trials) - 1) / len(c.trials)
	parallel.Each(ctx, opts.Jobs, len(c.trials), func(_, i int) {
		t := c.trials[len(c.trials)-1-i]
		t.config.Jobs = jobsEach
		t.found = compile.New(t.config, t.loader).Check(ctx, planned.Tasks)
	})
	for _, api := range c.apis {
		c.add(api, slices.Concat(project.Diagnostics, c.trialOf[api].found))
	}
	return c.conclude(opts.Strict), ctx.Err()
}

// checkup holds what the APIs of one check share.
type checkup struct {
	apis    []API
	trials  []*trial
	trialOf map[API]*trial
	loaders map[bool]*sources.Loader // by whether the API is a GL
	// hasViews keeps DX11 and DX12 from sharing a trial.
	hasViews bool
	problems []Problem
	index    map[cause]int
}

// trial is a build for one target that stops before it would write.
type trial struct {
	config compile.Config
	loader *sources.Loader
	found  []diag.Diagnostic
}

type cause struct {
	file         string
	line, column int
	message      string
}

// include adds the API of some options.
func (c *checkup) include(opts Options) error {
	if opts.setDefaults(); c.trialOf[opts.API] != nil {
		return nil
	}
	config, err := opts.compileConfig()
	reading, sourcesErr := opts.fileConfig()
	if err = cmp.Or(err, sourcesErr); err != nil {
		return err
	}
	config.Target.CheckOnly, config.HashOnly = true, true
	i := slices.IndexFunc(c.trials, func(t *trial) bool { return t.config.Target == config.Target && !c.hasViews })
	if i < 0 {
		isGL := opts.API.isGL()
		if c.loaders[isGL] == nil {
			c.loaders[isGL] = sources.New(reading)
		}
		i, c.trials = len(c.trials), append(c.trials, &trial{config: config, loader: c.loaders[isGL]})
	}
	c.apis, c.trialOf[opts.API] = append(c.apis, opts.API), c.trials[i]
	return nil
}

func (c *checkup) add(api API, diags []diag.Diagnostic) {
	for _, d := range diags {
		key := cause{d.File, d.Line, d.Column, string(d.Severity) + d.Message}
		i, known := c.index[key]
		if !known {
			i = len(c.problems)
			c.index[key], c.problems = i, append(c.problems, Problem{Diagnostic: d})
		}
		p := &c.problems[i]
		if d.Variants != p.Variants {
			p.Notes = append(slices.Clip(p.Notes), "on "+string(api)+" it hits "+d.Variants)
		}
		if !slices.Contains(p.APIs, api) {
			p.APIs = append(p.APIs, api)
		}
	}
}

func (c *checkup) conclude(strict bool) []Problem {
	isOther := func(api API) bool { return !api.isGL() }
	// Code that only one dialect sees, as under #if BGFX_SHADER_LANGUAGE_GLSL, has one meaning.
	problems := slices.DeleteFunc(c.problems, func(p Problem) bool {
		both := slices.ContainsFunc(p.APIs, API.isGL) && slices.ContainsFunc(p.APIs, isOther)
		return strings.HasPrefix(p.Message, check.TwoMeanings) && (!both || isPortableMacro(p.Diagnostic))
	})
	for i := 0; strict && i < len(problems); i++ {
		problems[i].Diagnostic = scan.Strictly(problems[i].Diagnostic)
	}
	slices.SortStableFunc(problems, func(a, b Problem) int { return compile.ByPlace(a.Diagnostic, b.Diagnostic) })
	return problems
}

// isPortableMacro reports whether a diagnostic is at mtxFromRows3 or its like, which make up for the difference within them.
func isPortableMacro(d diag.Diagnostic) bool {
	line := []rune(d.Source)
	return d.Column > 0 && d.Column <= len(line) && strings.HasPrefix(string(line[d.Column-1:]), "mtxFrom")
}
