package piece

import (
	"github.com/hpsc/hpsc/internal/shader/arena"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// dictionary gives a number to each function, global, type and common value. It goes by what they mean, so
// the number of one stays the same when its file is saved with a change somewhere else.
type dictionary struct {
	numbers map[string]int
	// These save spelling the same thing again.
	functions map[*ir.Function]function
	globals   map[*ir.Variable]int
	types     map[*types.Type]int
	values    []value // by the number of an ir.Common
	// constants holds only for one shader, since the next may have other locals in their places.
	constants map[*ir.Variable]int
	// size counts roughly in bytes.
	size int
}

// function has a weight of at most heavy.
type function struct{ number, weight int }

// value is one that variants have in common.
type value struct {
	isKnown        bool
	number, weight int
	mentions       []*ir.Variable
}

const entrySize = 64

func newDictionary() *dictionary {
	return &dictionary{
		numbers: map[string]int{}, functions: map[*ir.Function]function{},
		globals: map[*ir.Variable]int{}, constants: map[*ir.Variable]int{}, types: map[*types.Type]int{},
	}
}

func (d *dictionary) numberOf(text []byte) int {
	n, isKnown := d.numbers[string(text)]
	if d.size += entrySize; !isKnown {
		n = len(d.numbers)
		d.numbers[string(text)] = n
		d.size += len(text)
	}
	return n
}

func (d *dictionary) typeOf(t *types.Type) int {
	n, isKnown := d.types[t]
	if isKnown {
		return n
	}
	s := speller{dictionary: d}
	s.numbers(int(t.Class), int(t.Shape), withFlag(t.Len, t.Shadow), len(t.Fields))
	if t.Elem != nil {
		s.spellType(t.Elem)
	}
	for _, field := range t.Fields {
		s.spellType(field.Type)
	}
	d.types[t] = d.numberOf(s.text)
	return d.types[t]
}

// global does not tell apart two that differ only in their names.
func (d *dictionary) global(v *ir.Variable) int { return d.variableIn(d.globals, v) }

// constant is global for a local one.
func (d *dictionary) constant(v *ir.Variable) int { return d.variableIn(d.constants, v) }

func (d *dictionary) variableIn(known map[*ir.Variable]int, v *ir.Variable) int {
	if n, isKnown := known[v]; isKnown {
		return n
	}
	s := speller{dictionary: d}
	s.numbers(int(v.Space), int(v.Builtin), v.Register, withFlag(int(v.Access), v.RowMajor))
	s.spellType(v.Type)
	if s.expr(v.Value); v.Format != nil {
		s.text = append(s.text, v.Format.Name...)
	}
	known[v] = d.numberOf(s.text)
	return known[v]
}

func (d *dictionary) function(f *ir.Function) function {
	known, isKnown := d.functions[f]
	if isKnown {
		return known
	}
	s := speller{dictionary: d}
	s.numbers(f.Locals, withFlag(len(f.Params), f.Effects))
	s.spellType(f.Result)
	for _, p := range f.Params {
		s.numbers(withFlag(int(p.Access), p.Assigned))
		s.declaration(p)
	}
	s.list(f.Body)
	for _, v := range s.mentions {
		s.numbers(idOf(v, f.Locals, f.Globals))
	}
	d.functions[f] = function{d.numberOf(s.text), min(s.weight, heavy)}
	return d.functions[f]
}

func (d *dictionary) value(common *ir.Common) *value {
	v := arena.At(&d.values, common.Number)
	if !v.isKnown {
		s := speller{dictionary: d}
		s.expr(common.X)
		*v = value{isKnown: true, number: d.numberOf(s.text), weight: s.weight, mentions: s.mentions}
	}
	return v
}
