package driver

import (
	"context"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/charset"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/shader/probe"
)

// Probe names a variable, or a part of one, at a line of a fragment shader or of its headers.
type Probe struct {
	// File is a path from the input folder.
	File     string `json:"file"`
	Line     int    `json:"line"`
	Variable string `json:"variable"`
}

// Probe compiles a slot for GLES, with a fragment shader that writes the variable in place of its colour.
func (p *Project) Probe(ctx context.Context, slot Slot, at Probe) ([]Shader, []diag.Diagnostic, error) {
	if isVariable, _ := regexp.MatchString(`^[A-Za-z_]\w*(\.\w+|\[\w+\])*$`, at.Variable); !isVariable {
		return nil, nil, usagef("%q is not a variable, a member or an element", at.Variable)
	}
	sources, err := p.ProbeSources(ctx, slot)
	if err != nil {
		return nil, nil, err
	}
	place := probe.Place{File: p.programs.Tree.Path(at.File), Line: at.Line, Variable: at.Variable}
	if i := slices.IndexFunc(sources, func(s ProbeSource) bool { return s.File == at.File }); i >= 0 {
		place.File = sources[i].path
	}
	slot.API = GLES
	return p.compile(ctx, slot, &place)
}

// ProbeSource is a file with variables that can be probed.
type ProbeSource struct {
	File  string      `json:"file"`
	Text  string      `json:"text"`
	Lines []ProbeLine `json:"lines"`

	path string
}

// ProbeLine has the scalars and vectors that a line names.
type ProbeLine struct {
	Line      int      `json:"line"`
	Variables []string `json:"variables"`
}

// ProbeSources returns those of a slot's fragment shader. The one whose code starts last, which is mostly the shader's own, is first.
func (p *Project) ProbeSources(ctx context.Context, slot Slot) (sources []ProbeSource, err error) {
	slot.API = GLES
	shaders, _, err := p.compile(ctx, slot, &probe.Place{})
	for _, shader := range shaders {
		for _, place := range shader.places {
			i := slices.IndexFunc(sources, func(s ProbeSource) bool { return s.path == place.File })
			if i < 0 {
				sources = slices.Insert(sources, 0, p.probeSource(place.File, slot.Sources))
				i = 0
			}
			sources[i].add(place)
		}
	}
	return sources, err
}

func (p *Project) probeSource(path string, unsaved map[string]string) ProbeSource {
	name, err := filepath.Rel(p.programs.Tree.Path("."), path)
	if err != nil {
		name = path
	}
	source := ProbeSource{File: filepath.ToSlash(name), path: path}
	text, isUnsaved := unsaved[source.File]
	if !isUnsaved {
		data, _ := disk.ReadFile(path, input.MaxSize) // it has just been compiled
		data, _ = charset.Decode(data)
		text = string(data)
	}
	source.Text = text
	return source
}

func (s *ProbeSource) add(place probe.Place) {
	if len(s.Lines) == 0 || s.Lines[len(s.Lines)-1].Line != place.Line {
		s.Lines = append(s.Lines, ProbeLine{Line: place.Line})
	}
	last := &s.Lines[len(s.Lines)-1]
	last.Variables = append(last.Variables, place.Variable)
}
