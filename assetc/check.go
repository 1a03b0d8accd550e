package assetc

import (
	"context"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/assetc/internal/front/check"
	"github.com/hpsc/hpsc/assetc/internal/toolchain"
	"github.com/hpsc/hpsc/hps/diag"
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
	c := &checkup{loaders: map[bool]*files.Loader{}, found: map[compiler.Target][]diag.Diagnostic{}, index: map[cause]int{}}
	var done []API
	for _, api := range apis {
		own := opts
		own.API, own.Toolchain, own.Harfang, own.Optimize, own.Progress = api, "", "", false, nil
		if own.setDefaults(); slices.Contains(done, own.API) {
			continue
		}
		diags, err := c.compile(ctx, own)
		if err != nil {
			return nil, err
		}
		c.add(own.API, diags)
		done = append(done, own.API)
	}
	return c.conclude(opts.Strict), nil
}

// checkup holds what the APIs of one check share.
type checkup struct {
	loaders map[bool]*files.Loader // by whether the API is a GL
	// found lets DX11 and DX12 share their work, unless a program has views, which only one of them takes.
	found    map[compiler.Target][]diag.Diagnostic
	problems []Problem
	index    map[cause]int
}

// compile is a build of one API that stops before it would write.
func (c *checkup) compile(ctx context.Context, opts Options) ([]diag.Diagnostic, error) {
	target, err := opts.target()
	if err != nil {
		return nil, err
	}
	if err = opts.checkInput(); err != nil {
		return nil, err
	}
	config, err := opts.fileConfig()
	if err != nil {
		return nil, err
	}
	target.CheckOnly = true
	if diags, known := c.found[target]; known {
		return diags, nil
	}
	if c.loaders[opts.API.isGL()] == nil {
		c.loaders[opts.API.isGL()] = files.New(config)
	}
	b := &build{
		Builder: &Builder{opts: opts, target: target, backend: toolchain.Embedded{}, last: decodeRecord(nil)}, ctx: ctx,
		session: &compiler.Session{Target: target, Files: c.loaders[opts.API.isGL()]}, workers: make([]*compiler.Worker, opts.Jobs),
		binaries: binaries{byKey: map[files.Hash]*distinct{}, hashOnly: true},
	}
	if b.project, err = load(ctx, opts, b.session.Files, &b.materials); err != nil {
		return nil, err
	}
	b.plan()
	if err = b.compile(b.parts(func(*task, int) bool { return true }), 100); err != nil {
		return nil, err
	}
	found := make([][]finding, len(b.tasks))
	b.each(len(b.tasks), func(_, i int) { found[i] = b.findings(b.tasks[i]) })
	diags := slices.Concat(b.project.Diagnostics, mergeFindings(slices.Concat(found...)))
	if !slices.ContainsFunc(b.tasks, func(t *task) bool { return len(t.Matrix.CheckViews()) > 0 }) {
		c.found[target] = diags
	}
	return diags, ctx.Err()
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
		problems[i].Diagnostic = strictly(problems[i].Diagnostic)
	}
	slices.SortStableFunc(problems, func(a, b Problem) int { return byPlace(a.Diagnostic, b.Diagnostic) })
	return problems
}

// isPortableMacro reports whether a diagnostic is at mtxFromRows3 or its like, which make up for the difference within them.
func isPortableMacro(d diag.Diagnostic) bool {
	line := []rune(d.Source)
	return d.Column > 0 && d.Column <= len(line) && strings.HasPrefix(string(line[d.Column-1:]), "mtxFrom")
}
