package scan

import (
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/files"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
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

// load also returns the paths of the files that it read.
func (s Settings) load() (shared hps.Options, paths []string, diags []diag.Diagnostic) {
	shared.Defines, shared.Pipeline = s.Defines, hps.Forward()
	if s.PipelineFile != "" {
		paths = append(paths, s.PipelineFile)
		if data, err := text.ReadFile(s.PipelineFile, files.MaxSize); err != nil {
			diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: s.PipelineFile, Message: err.Error()})
		} else {
			shared.Pipeline, diags = hps.ParsePipeline(s.PipelineFile, data)
		}
	}
	for _, file := range s.AssumeFiles {
		assumes, included, more := hps.LoadAssumes(file)
		shared.Assumes = append(shared.Assumes, assumes...)
		paths = append(paths, included...)
		diags = append(diags, more...)
	}
	shared.Assumes = append(shared.Assumes, s.Assumes...)
	return shared, paths, diags
}

// Parse loads one .hps file outside any project. The loader reads what it includes.
func (s Settings) Parse(file string, data []byte, loader *files.Loader) ([]*hps.Program, []diag.Diagnostic) {
	shared, _, diags := s.load()
	if diag.HasErrors(diags) {
		return nil, diags
	}
	shared.ReadFile = func(path string) ([]byte, error) { return loader.File(path).Data() }
	programs, more := hps.Parse(file, data, shared)
	diags = append(diags, more...)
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
