package trace

import (
	"encoding/binary"
	"math/bits"

	"github.com/hpsc/hpsc/internal/shader/ir"
)

// callKey's shape holds the facts of the arguments, less their sources. So one trace of a function serves many calls.
type callKey struct {
	function *ir.Function
	shape    string
}

func shapeOf(argument facts) facts {
	if argument&varies != 0 {
		return argument & (varies | chosen)
	}
	return argument
}

func (t *Tracer) call(e *ir.Expr) (out value) {
	arguments := t.components(e.Args)
	if len(arguments) > maxArguments {
		return out
	}
	var room [maxArguments]facts
	given := append(room[:0], arguments...)
	for i, f := range t.resultOf(e.Func, given) {
		out[i] = f
		if f&varies == 0 {
			continue
		}
		out[i] &^= argumentBits
		for set := uint64(f&argumentBits) >> stages; set != 0; set &= set - 1 {
			out[i] |= given[bits.TrailingZeros64(set)] & (resourceBits | argumentBits)
		}
	}
	return out
}

// resultOf returns a function's result in terms of its arguments.
func (t *Tracer) resultOf(function *ir.Function, given []facts) value {
	t.shape = t.shape[:0]
	for _, f := range given {
		t.shape = binary.LittleEndian.AppendUint64(t.shape, uint64(shapeOf(f)))
	}
	if result, ok := t.results[callKey{function, string(t.shape)}]; ok {
		return result
	}
	key := callKey{function, string(t.shape)}
	caller := t.frame
	t.frame = frame{slots: t.newSlots(function.Locals)}
	next := 0
	for _, p := range function.Params {
		var v value
		for i := range width(p.Type) {
			v[i] = shapeOf(given[next])
			if v[i]&varies != 0 {
				v[i] |= 1 << (stages + next)
			}
			next++
		}
		if p.Type.IsMatrix() {
			v = filled(v[0])
		}
		t.set(p, v)
	}
	result := t.result(function.Body)
	if t.hasGivenUp {
		result = value{}
	}
	t.frame = caller
	t.results[key] = result
	return result
}
