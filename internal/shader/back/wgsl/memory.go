package wgsl

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/clike"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file prints uniforms, buffers and shared memory. WGSL lays them out as std430 does, but the engine's matrices lie transposed,
// and only an atomic<u32> can be changed in one step. So a variable that has either is declared as a list of words.

const uniformsName = clike.Made + "uniforms"

func (p *Printer) uniforms() {
	if len(p.block.Members) == 0 {
		return
	}
	p.Write("struct ", clike.Made, "Uniforms {\n")
	for _, v := range p.block.Members {
		// The matrices that bgfx can set are square, so each has the type of its transpose.
		p.Write("\t", p.Safe(v.Name), ": ", p.TypeName(v.Type), ",\n")
	}
	p.Write("}\n")
	p.bind(back.VulkanBlockBinding(p.Kind))
	p.Write("var<uniform> ", uniformsName, ": ", clike.Made, "Uniforms;\n")
}

func isUniform(place *ir.Expr) bool { return back.IsMemory(place) && place.Root().Space == ir.Uniform }

// place prints the path to a uniform or one of its elements, as it lies in memory.
func (l *language) place(e *ir.Expr) {
	if e.Op == ir.Var {
		l.Write(l.GlobalName(e.Var))
		return
	}
	l.place(e.Args[0])
	l.Pattern("[$0]", nil, e.Args[1])
}

// loadUniform prints a matrix, or an array of those.
func (l *language) loadUniform(e *ir.Expr) {
	if !e.Type.IsMatrix() {
		l.Value(back.ByParts(&l.Builder, e))
		return
	}
	l.Write("transpose(")
	l.place(e)
	l.Write(")")
}

// isWords reports whether a variable, which may be nil, is declared as a list of words.
func (l *language) isWords(v *ir.Variable) bool {
	return v != nil && (v.Space == ir.Buffer && v.Type.HoldsMatrix() || l.isAtomic(v))
}

func (l *language) isAtomic(v *ir.Variable) bool {
	return (v.Space == ir.Buffer || v.Space == ir.Shared) && l.shader.Main.HasAtomic(v)
}

// memory declares a buffer or shared memory.
func (p *Printer) memory(v *ir.Variable) {
	l := (*language)(p)
	t := p.TypeName(v.Type)
	if l.isWords(v) {
		t = "array<u32"
		if l.isAtomic(v) {
			t = "array<atomic<u32>"
		}
		if size, _ := back.Std430(v.Type, v.RowMajor); v.Space == ir.Shared {
			t += ", " + strconv.Itoa(size/back.WordSize)
		}
		t += ">"
	}
	space := "workgroup"
	if v.Space == ir.Buffer {
		p.bind(back.VulkanBinding(v))
		space = map[bool]string{false: "storage, read", true: "storage, read_write"}[v.Access&ir.Write != 0]
	}
	p.Write("var<", space, "> ", p.GlobalName(v), ": ", t, ";\n")
}

func (l *language) bufferLength(v *ir.Variable) {
	wordsEach := 1
	if l.isWords(v) {
		wordsEach = back.Stride(v.Type.Elem, v.RowMajor) / back.WordSize
	}
	l.Printf("i32(arrayLength(&%s) / %du)", l.GlobalName(v), wordsEach)
}

// wordAt returns the number of the word at an offset from an address, which are in bytes.
func (l *language) wordAt(base *ir.Expr, offset int) *ir.Expr {
	first := l.Op(ir.Shr, base.Type, base, l.Int(2))
	return l.Op(ir.Add, base.Type, first, l.Int(offset/back.WordSize))
}

func (l *language) wordOf(scalar *ir.Expr) *ir.Expr {
	base, offsets := back.RawAddress(&l.Builder, scalar)
	return l.wordAt(base, offsets[0])
}

func (l *language) loadWords(place *ir.Expr) {
	if !place.Type.IsScalar() {
		l.Value(back.ByParts(&l.Builder, place))
		return
	}
	word := l.GlobalName(place.Root()) + "[$0]"
	if l.isAtomic(place.Root()) {
		word = "atomicLoad(&" + word + ")"
	}
	conversion := "bitcast<@>("
	if place.Type.Kind == types.Bool {
		conversion = "bool("
	}
	l.Pattern(conversion+word+")", place.Type, l.wordOf(place))
}

// storeWords holds the value and the address first, since either may be read from what is written.
func (l *language) storeWords(place, value *ir.Expr) {
	name := l.GlobalName(place.Root())
	pattern := " " + name + "[$0] = $1;"
	if l.isAtomic(place.Root()) {
		pattern = " atomicStore(&" + name + "[$0], $1);"
	}
	base, offsets := back.RawAddress(&l.Builder, place)
	l.Write("{")
	value = l.hold("value", value)
	base = l.hold("address", base)
	for i, scalar := range l.appendScalars(nil, value) {
		l.Pattern(pattern, nil, l.wordAt(base, offsets[i]), l.asWord(scalar))
	}
	l.Write(" }")
}

func (l *language) appendScalars(scalars []*ir.Expr, e *ir.Expr) []*ir.Expr {
	if e.Type.IsScalar() {
		return append(scalars, e)
	}
	for i := range e.Type.Parts() {
		scalars = l.appendScalars(scalars, l.Part(e, i))
	}
	return scalars
}

func (l *language) asWord(scalar *ir.Expr) *ir.Expr {
	if scalar.Type.Kind == types.Float {
		return l.Op(ir.Bitcast, types.Scalar(types.Uint), scalar)
	}
	return l.Convert(scalar, types.Uint)
}

var atomicNames = map[ir.Op]string{
	ir.AtomicAdd: "atomicAdd", ir.AtomicAnd: "atomicAnd", ir.AtomicOr: "atomicOr", ir.AtomicXor: "atomicXor",
	ir.AtomicMin: "atomicMin", ir.AtomicMax: "atomicMax", ir.AtomicExchange: "atomicExchange",
}

// retried holds what a word is to become under the operations that are tried until they succeed.
// WGSL's compare and exchange may fail for no reason, and a word has no signed minimum.
var retried = map[ir.Op]string{
	ir.AtomicMin:             "u32(min(i32(old), i32(a)))",
	ir.AtomicMax:             "u32(max(i32(old), i32(a)))",
	ir.AtomicCompareExchange: "select(old, b, old == a)",
}

const retryLoop = `fn %s(at: i32, a: u32, b: u32) -> u32 {
	loop {
		let old = atomicLoad(&%s[at]);
		let wanted = %s;
		if wanted == old || atomicCompareExchangeWeak(&%[2]s[at], old, wanted).exchanged { return old; }
	}
}
`

func (l *language) atomic(e *ir.Expr) {
	place := e.Args[0]
	variable := l.GlobalName(place.Root())
	first := l.asWord(e.Args[1])
	last := l.asWord(e.Args[len(e.Args)-1])
	call := atomicNames[e.Op] + "(&" + variable + "[$0], $1)"
	if wanted := retried[e.Op]; wanted != "" && (e.Op == ir.AtomicCompareExchange || e.Type.Kind == types.Int) {
		name := clike.Made + e.Op.String() + strings.TrimPrefix(variable, "hpsc")
		l.Helper(fmt.Sprintf(retryLoop, name, variable, wanted))
		call = name + "($0, $1, $2)"
	}
	l.Pattern("bitcast<@>("+call+")", e.Type, l.wordOf(place), first, last)
}
