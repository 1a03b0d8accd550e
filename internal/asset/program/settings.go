package program

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/report"
)

// Settings are what a build adds to every .hps file.
type Settings struct {
	PipelineFile string
	AssumeFiles  []string
	// Assumes override those in the files.
	Assumes []hps.Assume
	Defines []hps.Define
	Policy  report.Policy
}

// loadedSettings is what the settings give, once their files are read.
type loadedSettings struct {
	hps.Options
	paths  []string
	diags  []diag.Diagnostic
	policy report.Policy
}

func (s Settings) load() *loadedSettings {
	all := &loadedSettings{Options: hps.Options{Defines: s.Defines, Pipeline: hps.Forward()}, policy: s.Policy}
	if s.PipelineFile != "" {
		all.paths = append(all.paths, s.PipelineFile)
		if data, err := disk.ReadFile(s.PipelineFile, input.MaxSize); err != nil {
			all.diags = append(all.diags, report.Errorf(s.PipelineFile, "%v", err))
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

// Parse loads one .hps file outside any project. It reads what that includes from the files.
func (s Settings) Parse(file string, data []byte, files *input.Files) ([]*hps.Program, []diag.Diagnostic) {
	loaded := s.load()
	if diag.HasErrors(loaded.diags) {
		return nil, loaded.diags
	}
	loaded.ReadFile = func(path string) ([]byte, error) {
		part, _, err := files.Read(path)
		return part, err
	}
	programs, more := hps.Parse(file, data, loaded.Options)
	diags := slices.Concat(loaded.diags, more)
	if programs != nil {
		diags = append(diags, misspeltAssumes(file, loaded.Assumes, programs[0])...)
	}
	diags = s.Policy.Apply(diags)
	if diag.HasErrors(diags) {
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
			diags = append(diags, report.Warnf(diag.IdleOption, file, "%s", message))
		}
	}
	return diags
}
