package phases

import (
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/back/dxbc"
	"github.com/hpsc/hpsc/internal/shader/back/glsl"
	"github.com/hpsc/hpsc/internal/shader/back/hlsl"
	"github.com/hpsc/hpsc/internal/shader/back/msl"
	"github.com/hpsc/hpsc/internal/shader/back/spirv"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/ir/simplify"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// pipeline takes tokens through the IR to a binary. Each of its steps remembers what it has made of a declaration.
type pipeline struct {
	checker    *check.Checker
	simplifier *simplify.Simplifier
	end        back.End
	// finder names the resources that only dead code uses, for a back end that would list them. It may be nil.
	finder    *flat.Finder
	checkOnly bool
}

// model returns Direct3D's shader model.
func (t Target) model() d3d.Model {
	if t.Version < 500 {
		return d3d.Model4
	}
	return d3d.Model5
}

// isBytecode reports whether we make Direct3D's bytecode ourselves.
func (t Target) isBytecode() bool { return t.Language == HLSL && !t.Readable && !t.External }

// Profile returns the name that Microsoft's compiler has for a kind of shader.
func (t Target) Profile(kind bgfx.Kind) string { return t.model().Profile(kind) }

func (t Target) backEnd(lines *token.Set) back.End {
	switch {
	case t.Language == GLSL:
		return glsl.New(glsl.GL, t.Version, lines)
	case t.Language == ESSL:
		return glsl.New(glsl.GLES, t.Version, lines)
	case t.Language == Metal:
		return msl.New(lines)
	case t.Language == SPIRV && t.Readable:
		return glsl.New(glsl.Vulkan, 0, lines)
	case t.Language == SPIRV:
		return spirv.New(lines)
	case t.Readable:
		return hlsl.New(t.model(), lines)
	}
	emitter := dxbc.New(t.model())
	emitter.CheckOnly = t.CheckOnly
	return emitter
}

func newPipeline(t Target, set *token.Set) *pipeline {
	var lines *token.Set
	if t.Debug {
		lines = set
	}
	p := &pipeline{end: t.backEnd(lines), checkOnly: t.CheckOnly}
	reading := check.Options{Dialect: check.HLSL, Direct3D: t.Language == HLSL, Lacks: p.end.Lacks, Portability: t.CheckOnly}
	reading.NoTruncation = t.Werror && reading.Direct3D
	isBytecode := t.isBytecode()
	if t.IsGL() {
		reading.Dialect = check.GLSL
	} else if !isBytecode {
		p.finder = &flat.Finder{}
	}
	p.checker = check.New(set, reading)
	p.simplifier = simplify.New(simplify.Options{SamplerParameters: t.IsGL(), UnrollShort: isBytecode, Plain: t.Debug})
	return p
}

// compile returns a binary whose code and uniforms are valid until the next call.
func (p *pipeline) compile(source check.Source, extensions []string) (bgfx.Binary, []token.Report) {
	binary := bgfx.Binary{Kind: source.Kind}
	checked, reports := p.checker.Check(source)
	if token.Failed(reports) {
		return binary, reports
	}
	if source.Kind == bgfx.Vertex {
		binary.HashOut = checked.Hash
	} else {
		binary.HashIn = checked.Hash
	}
	checked.Extensions = extensions
	if p.checkOnly && p.finder != nil {
		// Dropping dead resources is slow, and can only take errors away.
		trial := binary
		if more := p.emit(&checked.Shader, &trial, nil); len(more) == 0 {
			return trial, reports
		}
	}
	reports = append(reports, p.emit(&checked.Shader, &binary, p.finder)...)
	return binary, reports
}

// emit simplifies a shader and gives it to the back end. The finder may be nil.
func (p *pipeline) emit(checked *ir.Shader, binary *bgfx.Binary, finder *flat.Finder) []token.Report {
	shader, reports := p.simplifier.Simplify(checked, nil)
	if shader != nil && finder != nil {
		// bgfx binds whatever a table lists, and a Vulkan driver crashes on a texture that the program never set.
		if dead := finder.DeadResources(shader); dead != nil {
			shader, reports = p.simplifier.Simplify(checked, dead)
		}
	}
	if shader == nil {
		return reports
	}
	return slices.Concat(reports, p.end.Emit(shader, binary))
}
