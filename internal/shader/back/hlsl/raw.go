package hlsl

import (
	"strconv"

	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints what is done with a buffer that is bound as plain bytes.

// rawMethod prints the start of a call such as buffer.Load3(address.
func (l *language) rawMethod(name string, place *ir.Expr) {
	base, offsets := back.RawAddress(&l.Builder, place)
	if count := len(offsets); count > 1 {
		name += strconv.Itoa(count)
	}
	l.Pattern(l.GlobalName(place.Root())+"."+name+"($0", nil, l.Op(ir.Add, base.Type, base, l.Int(offsets[0])))
}

// isOneRun reports whether one call can read or write a whole place.
func (l *language) isOneRun(place *ir.Expr) bool {
	_, offsets := back.RawAddress(&l.Builder, place)
	return place.Type.IsPlain() && back.Run(offsets) == len(offsets)
}

func (l *language) loadRaw(place *ir.Expr) {
	if !l.isOneRun(place) {
		l.Value(back.ByParts(&l.Builder, place))
		return
	}
	l.Write("as", types.Scalar(place.Type.Kind).Name, "(")
	l.rawMethod("Load", place)
	l.Write("))")
}

// storeRaw holds the value and the address first, since either may be read from what is written.
func (l *language) storeRaw(place, value *ir.Expr) {
	const held, address = clike.Made + "value", clike.Made + "address"
	if l.isOneRun(place) {
		l.rawMethod("Store", place)
		l.Pattern(", asuint((@)$0));", value.Type, value)
		return
	}
	base, offsets := back.RawAddress(&l.Builder, place)
	l.Pattern("{ @ "+held+" = $0; int "+address+" = $1;", value.Type, value, base)
	for i, offset := range offsets {
		path := "[" + strconv.Itoa(i%value.Type.Size) + "]"
		if value.Type.IsMatrix() {
			path = "[" + strconv.Itoa(i/value.Type.Size) + "]" + path
		}
		l.Printf(" %s.Store(%s + %d, asuint(%s%s));", l.GlobalName(place.Root()), address, offset, held, path)
	}
	l.Write(" }")
}
