package preprocess

import (
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file carries out directives: #define, #include, the conditionals, and the ##if of the variant language.

// test is an open #if or ##if.
type test struct {
	opener  *group
	live    bool // the current branch is being read
	settled bool // no later branch can be live
	sawElse bool
}

func (g *group) prefix() string {
	if g.variant {
		return "##"
	}
	return "#"
}

func (p *Preprocessor) live() bool { return len(p.tests) == 0 || p.tests[len(p.tests)-1].live }

func (p *Preprocessor) group(f *openFile, g *group) {
	p.out.Extended = p.out.Extended || g.variant
	if g.directive >= dirIf && g.directive <= dirEndif {
		p.conditional(f, g)
		if p.onBranch != nil {
			p.onBranch(g.head.Pos, p.live())
		}
		return
	}
	if !p.live() {
		return
	}
	switch g.directive {
	case text:
		f.text = g.tokens
	case interfaceLine:
		p.out.Interface = append(p.out.Interface, g.head)
		if len(g.tokens) > 0 {
			p.out.Interface = p.expandList(append(p.out.Interface, g.tokens[0]), g.tokens[1:])
		}
	case dirDefine:
		p.define(g)
	case dirUndef:
		p.bind(p.name(g), undefined, nil)
	case dirInclude:
		p.include(f.source, g)
	case dirError:
		p.fail(g.head.Pos, "#error %s", p.set.Join(g.tokens))
	case dirWarning:
		p.warn(diag.Directive, g.head.Pos, "#warning %s", p.set.Join(g.tokens))
	case dirPragma:
		p.pragma(f, g)
	case dirExtension:
		p.pass(g)
	case dirLine:
		p.setLine(f, g)
	case dirVersion:
		p.warn(diag.NoEffect, g.head.Pos, "#version has no effect; the code gets the lowest version that it needs")
	case dirUnknown:
		name := p.set.Text(g.head.Sym)
		p.fail(g.head.Pos, "unknown directive %s%s%s", g.prefix(), name, diag.Suggest(name, slices.Collect(maps.Keys(directives))))
	}
}

// pass hands a directive on to the compiler.
func (p *Preprocessor) pass(g *group) {
	hash := token.Token{Sym: token.Hash, Pos: g.head.Pos, Kind: token.Punct, Flags: token.LineStart}
	p.out.Passed = append(append(p.out.Passed, hash, g.head), g.tokens...)
}

func (p *Preprocessor) pragma(f *openFile, g *group) {
	switch strings.ReplaceAll(p.set.Join(g.tokens), " ", "") {
	case "once":
		p.once = append(p.once, f.source)
		return
	case "pack_matrix(row_major)":
		p.isRowMajor = true
	case "pack_matrix(column_major)":
		p.isRowMajor = false
	}
	p.pass(g)
}

// setLine carries out #line, which changes __LINE__ and __FILE__. Messages keep the true place, since they show its text.
func (p *Preprocessor) setLine(f *openFile, g *group) {
	e := expression{p: p, tokens: p.expandList(nil, g.tokens), pos: g.head.Pos}
	if len(e.tokens) == 0 || e.tokens[0].Kind == token.Ident || e.tokens[0].Kind == token.String {
		p.fail(g.head.Pos, "#line needs the number of a line")
	}
	next := int(e.ternary(true))
	_, line := p.set.Line(g.tokens[len(g.tokens)-1].Pos)
	f.lineShift = next - (line + 1)
	switch {
	case len(e.tokens) == 0:
	case e.tokens[0].Kind == token.String:
		f.name = e.tokens[0]
	default: // GLSL gives a file a number
		f.name = token.Token{Sym: p.set.Intern(strconv.FormatInt(e.ternary(true), 10)), Kind: token.Number}
	}
}

func (p *Preprocessor) define(g *group) {
	if g.macro == nil {
		p.fail(g.head.Pos, "%s", g.problem)
	}
	if old := p.Macro(g.macro.Name); old != nil && old.Pos != 0 && g.head.Flags&token.System == 0 && !old.sameAs(g.macro) {
		path, line := p.set.Line(old.Pos)
		p.warn(diag.Macro, g.macro.Pos, "%s is redefined; it had another value at %s:%d", p.set.Text(old.Name), path, line)
	}
	p.bind(g.macro.Name, defined, g.macro)
}

func (p *Preprocessor) name(g *group) token.Sym {
	if len(g.tokens) == 0 || g.tokens[0].Kind != token.Ident {
		p.fail(g.head.Pos, "#%s needs a name", p.set.Text(g.head.Sym))
	}
	return g.tokens[0].Sym
}

func (p *Preprocessor) conditional(f *openFile, g *group) {
	if g.directive <= dirIfndef {
		outer := p.live()
		live := outer && p.decide(f.source, g)
		p.tests = append(p.tests, test{opener: g, live: live, settled: live || !outer})
		return
	}
	if len(p.tests) == f.tests {
		p.fail(g.head.Pos, "%s%s has no %[1]sif", g.prefix(), p.set.Text(g.head.Sym))
	}
	t := &p.tests[len(p.tests)-1]
	switch {
	case t.opener.variant != g.variant:
		_, line := p.set.Line(t.opener.head.Pos)
		p.fail(g.head.Pos, "%s%s cannot continue the %sif of line %d", g.prefix(), p.set.Text(g.head.Sym), t.opener.prefix(), line)
	case g.directive == dirEndif:
		p.tests = p.tests[:len(p.tests)-1]
	case t.sawElse:
		p.fail(g.head.Pos, "%s%s comes after %[1]selse", g.prefix(), p.set.Text(g.head.Sym))
	default:
		t.sawElse = g.directive == dirElse
		t.live = !t.settled && (t.sawElse || p.decide(f.source, g))
		t.settled = t.settled || t.live
	}
}

func (p *Preprocessor) decide(in *Source, g *group) bool {
	switch {
	case g.variant:
		value, err := p.host.Condition(g.condition)
		if err != nil {
			p.fail(g.head.Pos, "%v", err)
		}
		return value
	case g.directive == dirIfdef || g.directive == dirIfndef:
		return (p.read(p.name(g)) != undefined) == (g.directive == dirIfdef)
	}
	if value, isPlain := p.testVariable(in, g); isPlain {
		return value
	}
	return p.evaluateIn(in, g)
}

func (p *Preprocessor) evaluateIn(in *Source, g *group) bool {
	for _, m := range in.Overrides {
		defer p.bind(m.Name, p.state(m.Name), p.Macro(m.Name))
		p.bind(m.Name, defined, m)
	}
	return p.evaluate(g)
}

func (p *Preprocessor) include(from *Source, g *group) {
	line := g.tokens
	if len(line) > 0 && line[0].Kind == token.Ident {
		line = p.expandList(nil, line)
	}
	name, angled := headerName(p.set, line)
	if name == "" {
		p.fail(g.head.Pos, `#include needs "a name" or <a name>`)
	}
	pos := line[0].Pos
	header, warning, err := p.host.Include(from, name, angled)
	if err != nil {
		p.fail(pos, "%v", err)
	}
	if warning != "" {
		p.warn(diag.PathCase, pos, "%s", warning)
	}
	if !p.hasAsked {
		p.checkpoint.includes = append(p.checkpoint.includes, inclusion{from, header, name, angled})
	}
	if slices.Contains(p.once, header) {
		return
	}
	if len(p.files) >= maxIncludeDepth {
		p.failTooDeep(pos, header)
	}
	p.enter(header)
}

func (p *Preprocessor) failTooDeep(pos token.Pos, header *Source) {
	chain := filepath.Base(header.File.Path)
	for _, f := range slices.Backward(p.files) {
		chain = filepath.Base(f.source.File.Path) + " -> " + chain
		if f.source == header {
			p.fail(pos, "include cycle: %s; add an include guard or #pragma once", chain)
		}
	}
	p.fail(pos, "includes nest deeper than the limit of %d", maxIncludeDepth)
}
