package main

import (
	"cmp"
	"context"
	"os"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/report"
)

type materialLine struct {
	assetc.Material
	StageStates []hps.Word64 `json:"stage_states,omitempty"`
}

func runMaterials(ctx context.Context, s *settings) error {
	s.Materials = true
	project, err := driver.Load(ctx, s.Options)
	if err != nil {
		return err
	}
	out := newOutput(os.Stdout)
	for _, m := range project.Materials {
		switch {
		case s.json:
			err = cmp.Or(err, printJSON(out, materialLine{m, m.StageStates()}))
		case s.quiet:
		case m.Missing:
			out.printf("%s[%d]\t%s\tmissing\n", m.File, m.Index, m.Program)
		default:
			out.printf("%s[%d]\t%s\tvariant %d\tstate 0x%016x", m.File, m.Index, m.Program, m.Variant, m.BgfxState)
			if m.BakedProgram != "" && m.BakedProgram != m.Program {
				out.printf("\tas %s", m.BakedProgram)
			}
			for stage, state := range m.StageStates() {
				if state != m.BgfxState && m.BakedProgram == "" { // HARFANG has one state for all
					out.printf(", at stage %d 0x%016x", stage, state)
				}
			}
			out.printf("\n")
		}
	}
	return cmp.Or(err, out.Flush(), s.report(report.Distinct(append(project.Diagnostics, project.Lint()...))))
}
