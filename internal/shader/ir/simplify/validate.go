package simplify

import (
	"fmt"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// validate reports what no target can do.
func validate(s *ir.Shader) (reports []token.Report) {
	for _, use := range s.Main.Uses {
		if message := fault(s, use); message != "" {
			reports = append(reports, token.Report{Pos: use.Pos, Message: message})
		}
	}
	return reports
}

func fault(s *ir.Shader, use ir.Use) string {
	v := use.Var
	const wrongKind = "%s is only for %s shaders, and this is a %s shader"
	switch only := use.Op.Only(); {
	case only != 0 && only != s.Kind:
		return fmt.Sprintf(wrongKind, use.Op, only, s.Kind)
	case v == nil:
		return ""
	case v.Builtin != ir.NotBuiltin && v.Builtin.Kind() != s.Kind:
		return fmt.Sprintf(wrongKind, v.Name, v.Builtin.Kind(), s.Kind)
	case v.Space == ir.Shared && s.Kind != bgfx.Compute:
		return fmt.Sprintf(wrongKind, "shared memory", bgfx.Compute, s.Kind)
	case use.Writes() && v.IsResource() && v.Access&ir.Write == 0:
		return fmt.Sprintf("cannot write to %s, which is read-only", v.Name)
	case use.Op.IsAtomic() && v.Format != nil && !v.Format.IsSingleWord():
		return fmt.Sprintf("%s needs an image of format r32i or r32ui, and %s is %s", use.Op, v.Name, v.Format.Name)
	}
	return ""
}
