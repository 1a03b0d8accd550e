package scan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Settings are what a build adds to every .hps file.
type Settings struct {
	PipelineFile string
	AssumeFiles  []string
	// Assumes override those in the files.
	Assumes []hps.Assume
	Defines []hps.Define
	// Strict makes warnings fail.
	Strict bool
}

// shared is what the settings give, once their files are read.
type shared struct {
	hps.Options
	paths    []string
	diags    []diag.Diagnostic
	isStrict bool
}

func (s Settings) load() *shared {
	all := &shared{Options: hps.Options{Defines: s.Defines, Pipeline: hps.Forward()}, isStrict: s.Strict}
	if s.PipelineFile != "" {
		all.paths = append(all.paths, s.PipelineFile)
		if data, err := text.ReadFile(s.PipelineFile, sources.MaxSize); err != nil {
			all.diags = append(all.diags, errorf(s.PipelineFile, "%v", err))
		} else {
			all.Pipeline, all.diags = hps.ParsePipeline(s.PipelineFile, data)
		}
	}
	for _, file := range s.AssumeFiles {
		assumes, included, more := hps.LoadAssumes(file)
		all.Assumes = append(all.Assumes, assumes...)
		all.paths = append(all.paths, included...)
		all.diags = append(all.diags, more...)
	}
	all.Assumes = append(all.Assumes, s.Assumes...)
	return all
}

// Parse loads one .hps file outside any project. The loader reads what it includes.
func (s Settings) Parse(file string, data []byte, loader *sources.Loader) ([]*hps.Program, []diag.Diagnostic) {
	shared := s.load()
	if diag.HasErrors(shared.diags) {
		return nil, shared.diags
	}
	shared.ReadFile = func(path string) ([]byte, error) { return loader.File(path).Data() }
	programs, more := hps.Parse(file, data, shared.Options)
	diags := slices.Concat(shared.diags, more)
	if programs != nil {
		diags = append(diags, misspeltAssumes(file, shared.Assumes, programs[0])...)
	}
	if s.Strict && MakeStrict(diags) {
		return nil, diags
	}
	return programs, diags
}

// misspeltAssumes passes over the names that may be meant for other programs.
func misspeltAssumes(file string, assumes []hps.Assume, matrix *hps.Program) []diag.Diagnostic {
	axes := axisNames(matrix)
	assumes = slices.DeleteFunc(slices.Clone(assumes), func(a hps.Assume) bool {
		return !strings.HasPrefix(a.Where, "-assume ") && diag.Misspelt(a.Name, axes) == ""
	})
	return strayAssumes(file, "this file lacks", assumes, axes)
}

// MakeStrict turns warnings into errors, and reports whether there were any.
func MakeStrict(diags []diag.Diagnostic) (found bool) {
	for i, d := range diags {
		found = found || d.Severity == diag.Warning
		diags[i] = Strictly(d)
	}
	return found
}

// Strictly turns a warning into an error.
func Strictly(d diag.Diagnostic) diag.Diagnostic {
	if d.Severity == diag.Warning {
		d.Severity = diag.Error
		d.Notes = append(slices.Clip(d.Notes), "-strict turns this warning into an error")
	}
	return d
}

func axisNames(matrix *hps.Program) (names []string) {
	for _, a := range matrix.Axes {
		names = append(names, a.Name)
	}
	return names
}

func strayAssumes(file, lack string, assumes []hps.Assume, axes []string) (diags []diag.Diagnostic) {
	for _, a := range assumes {
		if !slices.Contains(axes, a.Name) {
			message := fmt.Sprintf("%s the axis %s, assumed at %s%s", lack, a.Name, a.Where, diag.Suggest(a.Name, axes))
			diags = append(diags, diag.Diagnostic{Severity: diag.Warning, File: file, Message: message})
		}
	}
	return diags
}
