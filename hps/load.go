package hps

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// Options are what a build adds to every .hps file.
type Options struct {
	// Pipeline is HARFANG's forward pipeline if nil.
	Pipeline *Pipeline
	Defines  []Define
	Assumes  []Assume
	// ReadFile reads what the file includes. If it is nil, that comes from the disk.
	ReadFile func(path string) ([]byte, error)
}

// file is a loaded .hps, before it is split into programs.
type file struct {
	reader
	root       text.Value
	definition []byte
	stages     []Stage
	// inPart says that the rules being read are those of an included file.
	inPart   bool
	axes     []Axis
	uniforms []Uniform
	rules    []rule
	shaders  []string
	bools    []string
	assumes  []*assumeRule
}

// Parse loads the content of an .hps file. It returns one program for each name
// in its "shaders", or one with the file's name. After an error it returns none.
func Parse(path string, data []byte, opts Options) ([]*Program, []diag.Diagnostic) {
	if opts.Pipeline == nil {
		opts.Pipeline = Forward()
	}
	f := &file{stages: opts.Pipeline.Stages}
	var ok bool
	f.root, ok = f.parse(path, data)
	if !ok {
		return nil, f.diags
	}
	f.object(f.root, "the file", append(slices.Clip(partKeys), "features", "shaders")...)
	parts := f.findParts(path, f.root, opts.ReadFile)
	if f.failed() {
		return nil, f.diags // what a missing part declares would seem to be misspelt
	}
	f.readFeatures()
	f.readAxes(parts)
	f.readShaders(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	f.readSettings(parts)
	f.definition = standAlone(parts)

	var programs []*Program
	for _, name := range f.shaders {
		if !f.failed() {
			programs = append(programs, f.program(name, opts))
		}
	}
	if f.failed() {
		return nil, f.diags
	}
	return programs, f.diags
}

func (f *file) readAxes(parts []text.Value) {
	for _, part := range parts {
		for v := range f.list(part, "intervals") {
			f.readInterval(v)
		}
	}
	for _, part := range parts {
		for v := range f.list(part, "polymorphics") {
			f.readPolymorphic(v)
		}
	}
}

// readSettings reads the uniforms, the state and the rules. Every rule overrides every "state".
func (f *file) readSettings(parts []text.Value) {
	for _, part := range parts {
		f.list(part, "uniforms") // for its check
		f.findBools(part.Get("rules"), 0)
		if state := part.Get("state"); state.Kind() != text.Missing {
			f.rules = append(f.rules, rule{state: f.readState(state)})
		}
	}
	f.uniforms = f.readUniforms(slices.Values(uniformItems(parts)))
	for _, part := range parts {
		f.inPart = part != f.root
		f.rules = append(f.rules, f.readRules(part, "rules", 0)...)
	}
}

func (f *file) readFeatures() {
	var names []string
	for _, feature := range features {
		names = append(names, feature.Name)
	}
	for v := range f.list(f.root, "features") {
		switch i := slices.Index(names, v.Text()); {
		case v.Kind() != text.String:
			f.warnf(diag.IgnoredValue, v, "a feature must be a string; this one is ignored")
		case i < 0:
			f.warnf(diag.UnknownName, v, "unknown feature %q is ignored%s", v.Text(), adviceForFeature(v.Text(), names))
		default:
			if f.axis(v.Text()) >= 0 {
				f.warnf(diag.Repeated, v, "%s is listed twice, which doubles the variants", v.Text())
			}
			feature := features[i]
			f.declare(AxisDeclaration, v, nil)
			f.axes = append(f.axes, Axis{Name: feature.Name, Kind: FeatureAxis, Scope: Static, Values: []string{"0", "1"}, Feature: &feature})
		}
	}
}

// adviceForFeature takes a name that is not near a known one for a wish to have a switch, unless it has been switched off with a leading _.
func adviceForFeature(name string, known []string) string {
	if near := diag.Suggest(name, known); near != "" || !isIdentifier(name) || strings.HasPrefix(name, "_") {
		return near
	}
	return fmt.Sprintf(`; for a switch of your own, write "intervals": [{"name": %q, "type": "bool"}], and test it with ##if %[1]s`, name)
}

// axis returns the index of the last axis with a name, or -1.
func (f *file) axis(name string) int { return lastAxis(f.axes, name) }

func lastAxis(axes []Axis, name string) int {
	i := len(axes) - 1
	for i >= 0 && axes[i].Name != name {
		i--
	}
	return i
}

func (f *file) readShaders(own string) {
	const maxShaders = 256
	for v := range f.list(f.root, "shaders") {
		switch name := v.Text(); {
		case !f.is(v, text.String, "a shader's name"):
		case !isFileName(name):
			f.errorf(v, "%q cannot be the name of an output", name)
		case len(f.shaders) >= maxShaders:
			f.errorf(v, "the file has more than the limit of %d shaders", maxShaders)
		case slices.ContainsFunc(f.shaders, func(other string) bool { return strings.EqualFold(other, name) }):
			f.errorf(v, "two programs have the output name %s", name)
		default:
			f.shaders = append(f.shaders, name)
		}
	}
	if list := f.root.Get("shaders"); f.shaders == nil && list.Kind() == text.Array && !f.failed() {
		f.errorf(list, `"shaders" needs at least one name`)
	} else if f.shaders == nil {
		f.shaders = []string{own}
	}
}
