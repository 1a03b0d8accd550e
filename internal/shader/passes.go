package shader

import (
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/dxbc"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/ir/simplify"
	"github.com/hpsc/hpsc/internal/shader/target"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// passes takes tokens through the IR to a binary. Each step caches what it has made of a declaration.
type passes struct {
	checker    *check.Checker
	simplifier *simplify.Simplifier
	end        back.End
	// finder names the resources that only dead code uses, for a back end that would list them. It may be nil.
	finder    *flat.Finder
	checkOnly bool
	// flattener serves the test of barriers, which some APIs refuse in varying flow.
	flattener flat.Flattener
	language  *target.Language
	// measurer is the back end if it is to count costs, and else nil.
	measurer *dxbc.Emitter
}

func newPasses(t target.Target, set *token.Set) *passes {
	p := &passes{end: t.NewBackEnd(set), checkOnly: t.CheckOnly, language: t.Language}
	if t.Measures {
		p.measurer = p.end.(*dxbc.Emitter)
		p.measurer.Measures = true
	}
	dialect := check.HLSL
	if t.IsGL {
		dialect = check.GLSL
	}
	p.checker = check.New(set, check.Options{
		Dialect:      dialect,
		Direct3D:     t.IsDirect3D,
		IsText:       t.IsText(),
		Lacks:        p.end.Lacks,
		Portability:  t.CheckOnly,
		NoTruncation: t.Werror && t.IsDirect3D,
	})
	p.simplifier = simplify.New(simplify.Options{
		SamplerParameters: t.IsGL && !t.IsES, // Adreno is reported to refuse some such functions
		UnrollShort:       t.Flattens(),
		Split:             t.IsES,
		Plain:             t.Debug,
		Verify:            t.Verify,
	})
	// On GL it is the driver that tells bgfx which resources are in use.
	if !t.IsGL && !t.Flattens() {
		p.finder = &flat.Finder{Verify: t.Verify}
	}
	return p
}

// emitted is a compiled shader. Its code and its table of uniforms are valid until the next is compiled.
type emitted struct {
	bgfx.Binary
	description back.Description
	cost        *dxbc.Cost
}

// compile fills in the rest of a binary whose head is given.
func (p *passes) compile(source check.Source, asked directives, head bgfx.Binary) (emitted, []token.Report) {
	checked, reports := p.checker.Check(source)
	if token.Failed(reports) {
		return emitted{}, reports
	}
	checked.Extensions = asked.extensions
	checked.Invariant = checked.Kind == bgfx.Vertex && (checked.Invariant || asked.isInvariant)
	// Direct3D has no word for it, and gives equal results for equal code that is precise.
	checked.Precise = checked.Precise || checked.Invariant && p.language.IsDirect3D
	if p.checkOnly && p.finder != nil {
		// Dropping dead resources is slow, and can only take errors away.
		if out, more := p.emit(checked, head, nil); len(more) == 0 {
			return out, reports
		}
	}
	out, more := p.emit(checked, head, p.finder)
	return out, append(reports, more...)
}

// emit simplifies a shader and gives it to the back end. The finder may be nil.
func (p *passes) emit(checked *check.Shader, head bgfx.Binary, finder *flat.Finder) (out emitted, reports []token.Report) {
	simple, reports := p.simplify(&checked.Shader, finder)
	if simple == nil {
		return out, reports
	}
	if pos := p.flattener.DivergentBarrier(simple, p.language.DistrustsMemory); pos != 0 {
		const message = "only some threads of a group may reach this barrier, which Direct3D and WebGPU refuse and the other APIs leave undefined"
		reports = append(reports, token.Report{Pos: pos, Warning: !p.language.NeedsUniformBarriers, Code: diag.DivergentBarrier, Message: message})
	}
	out.Binary = head
	if checked.Kind == bgfx.Vertex {
		out.HashOut = checked.Hash
	} else {
		out.HashIn = checked.Hash
	}
	description, more := back.Emit(p.end, simple, &out.Binary)
	out.description = description
	if p.measurer != nil && !token.Failed(more) {
		out.cost = p.measurer.Cost()
	}
	return out, slices.Concat(reports, more)
}

// simplify returns nil after an error.
func (p *passes) simplify(checked *ir.Shader, finder *flat.Finder) (*ir.Shader, []token.Report) {
	simple, reports := p.simplifier.Simplify(checked, nil)
	if simple == nil || finder == nil {
		return simple, reports
	}
	// bgfx binds whatever a table lists, and a Vulkan driver crashes on a texture that the program never set.
	if dead := finder.DeadResources(simple); dead != nil {
		return p.simplifier.Simplify(checked, dead)
	}
	return simple, reports
}
