package editor

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
)

type programSummary struct {
	Program  string             `json:"program"`
	Kind     assetc.ProgramKind `json:"kind"`
	Sources  []string           `json:"sources"`
	Variants int                `json:"variants"`
}

func summarize(p *assetc.Program) programSummary {
	return programSummary{p.Path, p.Kind, p.Sources, p.Matrix.Variants()}
}

func (s *Server) listPrograms(context.Context, struct{}) ([]programSummary, error) {
	summaries := []programSummary{}
	for _, p := range s.current().Programs {
		summaries = append(summaries, summarize(p))
	}
	return summaries, nil
}

func programOf(project *assetc.Project, name string) (*assetc.Program, error) {
	if p := project.Program(name); p != nil {
		return p, nil
	}
	var known []string
	for _, p := range project.Programs {
		known = append(known, p.Path)
	}
	return nil, invalid("there is no program %q%s", name, diag.Suggest(name, known))
}

type describeParams struct {
	Program string `json:"program"`
	Variant int    `json:"variant"`
	Stage   int    `json:"stage"`
}

type description struct {
	programSummary
	Axes     []hps.Axis    `json:"axes"`
	Uniforms []hps.Uniform `json:"uniforms"`
	Pipeline string        `json:"pipeline"`
	Stages   []hps.Stage   `json:"stages"`
	State    hps.State     `json:"state"`
	// Declared is of all variants and stages.
	Declared driver.Declarations `json:"declared"`
}

func (s *Server) describeProgram(_ context.Context, params describeParams) (*description, error) {
	p, err := programOf(s.projectWith(params.Program), params.Program)
	if err != nil {
		return nil, err
	}
	m := p.Matrix
	if params.Variant < 0 || params.Variant >= m.Variants() {
		return nil, invalid("%s has variants 0 to %d", p.Path, m.Variants()-1)
	}
	if params.Stage < 0 || params.Stage >= len(m.Pipeline.Stages) {
		return nil, invalid("%s has stages 0 to %d", p.Path, len(m.Pipeline.Stages)-1)
	}
	v := m.Variant(params.Variant).At(params.Stage)
	return &description{
		programSummary: summarize(p), Axes: list(m.Axes), Uniforms: list(v.Uniforms()), Pipeline: m.Pipeline.Name, Stages: m.Pipeline.Stages,
		State: v.State(hps.MaterialState{}), Declared: s.projectWith(p.Path).Declarations(p),
	}, nil
}

type matrixParams struct {
	Program string `json:"program"`
	From    int    `json:"from"`
	Count   int    `json:"count"`
}

type matrixPage struct {
	From int `json:"from"`
	// Programs has a row for each variant and a number for each stage.
	Programs [][]int `json:"programs"`
}

func (s *Server) matrix(ctx context.Context, params matrixParams) (*matrixPage, error) {
	const maxRows = 1024
	p, err := programOf(s.projectWith(params.Program), params.Program)
	if err != nil {
		return nil, err
	}
	if p.Kind != assetc.PipelineProgram || params.From < 0 || params.From >= p.Matrix.Variants() || params.Count < 0 {
		return nil, invalid("%s has no matrix from variant %d", p.Path, params.From)
	}
	file := p.Sources[slices.IndexFunc(p.Sources, func(name string) bool { return strings.HasSuffix(name, ".hps") })]
	sharing, err := driver.NewSharing(s.opts, filepath.Join(s.opts.In, file), p.Matrix)
	if params.Count == 0 || params.Count > maxRows {
		params.Count = maxRows
	}
	page := &matrixPage{From: params.From}
	for v := params.From; v < min(params.From+params.Count, p.Matrix.Variants()) && err == nil; v++ {
		page.Programs = append(page.Programs, sharing.Programs(v))
		err = ctx.Err()
	}
	return page, err
}

type compiled struct {
	OK          bool             `json:"ok"`
	Shaders     []compiledShader `json:"shaders"`
	Diagnostics []problem        `json:"diagnostics"`
}

type compiledShader struct {
	driver.Shader
	// These are set for DXBC.
	Disassembly  string `json:"disassembly,omitempty"`
	Instructions int    `json:"instructions,omitempty"`
}

func (s *Server) compile(ctx context.Context, slot driver.Slot) (*compiled, error) {
	return s.compiled(s.projectWith(slot.Program).Compile(ctx, slot))
}

func (s *Server) compiled(shaders []driver.Shader, diags []diag.Diagnostic, err error) (*compiled, error) {
	result := &compiled{OK: !diag.HasErrors(diags), Shaders: []compiledShader{}, Diagnostics: s.problems(diags)}
	for _, shader := range shaders {
		own := compiledShader{Shader: shader}
		if b, err := driver.Inspect(shader.Binary); err == nil {
			own.Disassembly = b.Disassembly
			own.Instructions = b.Instructions
		}
		result.Shaders = append(result.Shaders, own)
	}
	return result, err
}
