package hlsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

func (l *language) lookUp(e *ir.Expr) {
	texture := e.Args[ir.ArgTexture]
	coordinate := e.Args[ir.ArgCoordinate]
	level := e.Args[ir.ArgLevel]
	shape := texture.Type.Shape
	switch {
	case e.Op == ir.Texel:
		l.Pattern("$0[$1]", nil, texture, coordinate)
	case e.Op == ir.Fetch && texture.Type.Class == types.Image:
		padding := [...]string{1: ", 0, 0, 1", 2: ", 0, 1", 3: ", 1", 4: ""}[channels(texture.Var)]
		l.Pattern("@($0[$1]"+padding+")", e.Type, texture, coordinate)
	case e.Op == ir.Fetch && shape.IsMultisampled():
		l.Pattern("$0.Load($1, $2)", nil, texture, coordinate, level)
	case e.Op == ir.Fetch:
		l.Pattern("$0.Load(@($1, $2))", types.Vector(types.Int, coordinate.Type.Size+1), texture, coordinate, level)
	case e.Op == ir.QueryLevel:
		arguments := "(" + l.StateName(e.Args[ir.ArgState].Var) + ", $1)"
		l.Pattern("float2($0.CalculateLevelOfDetail"+arguments+", $0.CalculateLevelOfDetailUnclamped"+arguments+")", nil, texture, coordinate)
	case e.Op >= ir.Size:
		l.query(e)
	default:
		l.sample(e)
	}
}

// query calls a function that returns what GetDimensions writes: the extents, and after them the count of levels or samples.
func (l *language) query(e *ir.Expr) {
	const name = clike.Made + "dimensions"
	texture := e.Args[ir.ArgTexture]
	level := e.Args[ir.ArgLevel]
	shape := texture.Type.Shape
	results := []string{"d.x", "d.y", "d.z"}[:shape.Extents():shape.Extents()]
	switch {
	case texture.Type.Class == types.Image:
	case shape.IsMultisampled():
		results = append(results, "d.w")
	default:
		results = slices.Concat([]string{"level"}, results, []string{"d.w"})
	}
	l.Helper(fmt.Sprintf("int4 %s(%s t, int level) { uint4 d = 0; t.GetDimensions(%s); return d; }\n", name, resourceType(texture.Var), strings.Join(results, ", ")))
	if level == ir.Nothing {
		level = l.Int(0)
	}
	l.Apply(name, texture, level)
	if e.Op == ir.Size {
		l.Write(".", "xyz"[:shape.Extents()])
	} else {
		l.Write(".w")
	}
}

func (l *language) sample(e *ir.Expr) {
	args := slices.Clone(e.Args[ir.ArgCoordinate:])
	coordinate := args[0]
	level := &args[1]
	hasGradients := l.Kind == bgfx.Fragment
	var method string
	switch {
	case e.Compare:
		args[0] = l.Prefix(coordinate, coordinate.Type.Size-1)
		*level = l.Last(coordinate)
		method = "SampleCmpLevelZero"
		if e.Op == ir.Gather {
			method = "GatherCmp"
		} else if e.Op == ir.Sample && hasGradients {
			method = "SampleCmp"
		}
	case e.Op == ir.Gather:
		method = "Gather" + [...]string{"Red", "Green", "Blue", "Alpha"}[(*level).Bits]
		*level = ir.Nothing
	case e.Op == ir.Sample && !hasGradients:
		method = "SampleLevel"
		*level = l.Float(0)
	default:
		method = map[ir.Op]string{ir.Sample: "Sample", ir.SampleBias: "SampleBias", ir.SampleLevel: "SampleLevel", ir.SampleGrad: "SampleGrad"}[e.Op]
	}
	l.Operand(e.Args[ir.ArgTexture])
	l.Write(".", method, "(", l.StateName(e.Args[ir.ArgState].Var))
	l.MoreArguments(args...)
	l.Write(")")
}
