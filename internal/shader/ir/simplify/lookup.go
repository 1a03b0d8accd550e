package simplify

import (
	"fmt"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Every target takes a constant offset in this range.
const lowestOffset, highestOffset = -8, 7

// withState gives a look-up whose sampler state has no stage that of its texture, since bgfx sets one only at a texture's stage.
func (f *folder) withState(e *ir.Expr) *ir.Expr {
	texture := e.Args[ir.ArgTexture].Var
	state := e.Args[ir.ArgState].Var
	if texture == nil || state == nil || state.Type.Class != types.State || state.Register >= 0 || texture.Register < 0 {
		return e
	}
	f.isLinked = true
	args := f.Args(ir.TextureArgs)
	copy(args, e.Args)
	args[ir.ArgState] = f.Var(f.s.stateAt(texture, state))
	return f.With(e, args)
}

// stateAt returns the shader's sampler state at the stage of a texture. If there is none, it adds one that is like another.
func (s *Simplifier) stateAt(texture, like *ir.Variable) *ir.Variable {
	for _, v := range slices.Concat(s.shader.Globals, s.addedStates) {
		if v.Type == like.Type && v.Register == texture.Register {
			return v
		}
	}
	added := *like
	added.Name = texture.BoundName() + "_" + like.Type.Name
	added.Register = texture.Register
	added.Owner = texture.Owner
	s.addedStates = append(s.addedStates, &added)
	return &added
}

// lookUp makes the offset and the gathered channel of a texture operation constant.
func (f *folder) lookUp(e *ir.Expr) *ir.Expr {
	if e.Op != ir.Gather && e.Args[ir.ArgOffset] == ir.Nothing {
		return e
	}
	f.Pos = e.Pos
	args := f.Args(ir.TextureArgs)
	copy(args, e.Args)
	if channel := args[ir.ArgLevel]; e.Op == ir.Gather && channel != ir.Nothing {
		value := f.Value(channel)
		if value == nil || value.Bits > 3 {
			f.need(channel.Pos, "the channel to gather must be a constant from 0 to 3")
			return e
		}
		args[ir.ArgLevel] = value
	}
	if offset := args[ir.ArgOffset]; offset != ir.Nothing {
		args[ir.ArgOffset] = f.smallConstant(offset)
		if args[ir.ArgOffset] == nil {
			args[ir.ArgOffset] = ir.Nothing
			args[ir.ArgCoordinate] = f.moved(e, offset)
		}
	}
	return f.With(e, args)
}

func (f *folder) smallConstant(offset *ir.Expr) *ir.Expr {
	value := f.Value(offset)
	if value == nil {
		return nil
	}
	components := ir.AppendBits(nil, value)
	for _, bits := range components {
		if int32(bits) < lowestOffset || int32(bits) > highestOffset {
			return nil
		}
	}
	return f.FromBits(offset.Type, components)
}

// moved adds an offset to a look-up's coordinate, which is possible where the level is known.
func (f *folder) moved(e, offset *ir.Expr) *ir.Expr {
	texture := e.Args[ir.ArgTexture]
	coordinate := e.Args[ir.ArgCoordinate]
	n := offset.Type.Size
	level := f.Int(0)
	switch e.Op {
	case ir.SampleLevel:
		sizeOf := f.Op(ir.Levels, level.Type, texture, e.Args[ir.ArgState], ir.Nothing, ir.Nothing, ir.Nothing, ir.Nothing)
		if wanted := f.Value(e.Args[ir.ArgLevel]); wanted == nil || wanted.Bits != 0 {
			highest := f.Op(ir.Sub, level.Type, sizeOf, f.Int(1))
			level = f.Op(ir.Clamp, level.Type, f.Convert(e.Args[ir.ArgLevel], types.Int), level, highest)
		}
	case ir.Gather:
	default:
		f.need(offset.Pos, fmt.Sprintf("a texture offset must be a constant from %d to %d", lowestOffset, highestOffset))
		return coordinate
	}
	sizeType := types.Vector(types.Int, texture.Type.Shape.Extents())
	size := f.Op(ir.Size, sizeType, texture, e.Args[ir.ArgState], ir.Nothing, level, ir.Nothing, ir.Nothing)
	step := f.Convert(offset, types.Float)
	step = f.Op(ir.Div, step.Type, step, f.Convert(f.Prefix(size, n), types.Float))
	if rest := coordinate.Type.Size - n; rest > 0 {
		step = f.Construct(coordinate.Type, step, f.Zero(types.Vector(types.Float, rest)))
	}
	return f.Op(ir.Add, coordinate.Type, coordinate, step)
}
