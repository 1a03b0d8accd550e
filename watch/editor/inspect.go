package editor

import (
	"context"

	"github.com/hpsc/hpsc/internal/driver"
)

// This file has the methods that show why a shader is wrong or dear.

type probeParams struct {
	driver.Slot
	driver.Probe
}

func (s *Server) probe(ctx context.Context, params probeParams) (*compiled, error) {
	return s.compiled(s.projectWith(params.Program).Probe(ctx, params.Slot, params.Probe))
}

func (s *Server) listVariables(ctx context.Context, slot driver.Slot) ([]driver.ProbeSource, error) {
	sources, err := s.projectWith(slot.Program).ProbeSources(ctx, slot)
	return list(sources), err
}

type costParams struct {
	Program string `json:"program"`
}

type costs struct {
	driver.ProgramCost
	Diagnostics []problem `json:"diagnostics"`
}

func (s *Server) cost(ctx context.Context, params costParams) (*costs, error) {
	project := s.projectWith(params.Program)
	p, err := programOf(project, params.Program)
	if err != nil {
		return nil, err
	}
	found, diags, err := project.Costs(ctx, p)
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, invalid("%s is left out of the build", p.Path)
	}
	return &costs{found[0], s.problems(diags)}, nil
}
