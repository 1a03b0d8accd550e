package check

import (
	"strings"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file has HLSL's ByteAddressBuffer. In the IR it is a buffer of uint, so it works on every API.

var byteBufferTypes = map[string]ir.Access{"ByteAddressBuffer": ir.Read, "RWByteAddressBuffer": ir.Write}

// byteAtomics holds each atomic method, with the count of the values that it takes.
var byteAtomics = map[string]struct {
	op     ir.Op
	values int
}{
	"InterlockedAdd": {ir.AtomicAdd, 1}, "InterlockedAnd": {ir.AtomicAnd, 1}, "InterlockedOr": {ir.AtomicOr, 1}, "InterlockedXor": {ir.AtomicXor, 1},
	"InterlockedMin": {ir.AtomicMin, 1}, "InterlockedMax": {ir.AtomicMax, 1}, "InterlockedExchange": {ir.AtomicExchange, 1},
	"InterlockedCompareExchange": {ir.AtomicCompareExchange, 2}, "InterlockedCompareStore": {ir.AtomicCompareExchange, 2},
}

// byteWords holds how many words each of the other methods moves.
var byteWords = map[string]int{"Load": 1, "Load2": 2, "Load3": 3, "Load4": 4, "Store": 1, "Store2": 2, "Store3": 3, "Store4": 4}

func (c *Checker) declareByteBuffer(d *syntax.Decl) {
	declared := d.Type
	name := c.text(declared.Name.Sym)
	c.hlslOnly(declared.Name.Pos, "%s is HLSL; BUFFER_RAW_RO and BUFFER_RAW_RW work on every API", name)
	if byteBufferTypes[name] == ir.Read {
		declared.Qualifiers |= syntax.ReadOnly
	}
	for _, n := range d.Names {
		n.Name = c.qualified(n.Name)
		c.declareBuffer(declared, types.ArrayOf(types.Scalar(types.Uint), 0), &n)
	}
}

// byteMethod checks a call of one of a buffer's methods.
func (c *Checker) byteMethod(e *syntax.Expr, buffer *ir.Expr, args []*ir.Expr) *ir.Expr {
	name := c.text(e.Sym)
	atomic, isAtomic := byteAtomics[name]
	isLoad := strings.HasPrefix(name, "Load") && byteWords[name] > 0 && len(args) == 1
	isStore := strings.HasPrefix(name, "Store") && byteWords[name] > 0 && len(args) == 2
	isAtomic = isAtomic && len(args) > atomic.values && len(args) <= atomic.values+2
	switch {
	case name == "GetDimensions" && len(args) == 1:
		words := c.b.Op(ir.BufferLength, intType, buffer)
		return c.giveBack(e.Args[0], args[0], c.b.Op(ir.Mul, intType, words, c.b.Int(4)))
	case !isLoad && !isStore && !isAtomic:
		return c.invalid(e.Pos, "a raw buffer has no method %s%s", name, describe(args))
	case !isLoad && buffer.Var.Access&ir.Write == 0:
		return c.invalid(e.Pos, "%s is a read-only buffer", buffer.Var.Name)
	}
	places := c.wordsAt(buffer, args[0], max(1, byteWords[name]))
	t := types.Vector(types.Uint, len(places))
	switch {
	case anyBad(places...):
		return bad
	case isLoad:
		return c.b.Construct(t, places...)
	case isStore:
		c.noteEffect()
		c.store(c.b.Construct(t, places...), c.convert(args[1], t))
		return ir.Nothing
	}
	operands := places
	for _, arg := range args[1 : 1+atomic.values] {
		if arg.Type.Kind == types.Int && (atomic.op == ir.AtomicMin || atomic.op == ir.AtomicMax) {
			return c.invalid(arg.Pos, "%s of an int is not supported on a raw buffer; give a uint, or use a buffer of int", name)
		}
		operands = append(operands, c.convert(arg, t))
	}
	if anyBad(operands...) {
		return bad
	}
	c.noteEffect()
	original := c.perform(c.b.Op(atomic.op, t, operands...))
	if last := len(args) - 1; last > atomic.values {
		return c.giveBack(e.Args[last], args[last], original)
	}
	return ir.Nothing
}

// wordsAt returns the places of some words from an address in bytes on.
func (c *Checker) wordsAt(buffer, address *ir.Expr, count int) (places []*ir.Expr) {
	address = c.convert(address, types.Scalar(types.Uint))
	if address == bad {
		return []*ir.Expr{bad}
	}
	first := c.once(c.b.Convert(c.b.Op(ir.Shr, types.Scalar(types.Uint), address, c.b.Literal(types.Uint, 2)), types.Int))
	for i := range count {
		places = append(places, c.b.Index(buffer, c.b.Op(ir.Add, intType, first, c.b.Int(i))))
	}
	return places
}

// giveBack stores a scalar in an out argument.
func (c *Checker) giveBack(written *syntax.Expr, place, value *ir.Expr) *ir.Expr {
	if !place.Type.IsScalar() || !c.assignable(written, place) {
		return c.invalid(place.Pos, "this argument must be a scalar variable")
	}
	c.store(place, c.cast(value, place.Type))
	return ir.Nothing
}
