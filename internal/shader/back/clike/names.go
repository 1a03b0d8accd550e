package clike

import (
	"hash/fnv"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file chooses the names that are printed. A user's name is kept where it can be, so that a driver's message or a graphics
// debugger shows it. One that the target reserves, or that would hide something which the function needs, gets a prefix.
// The choice depends on the function alone, so that its text can be cached.

// Prefix starts every name that is not the user's own. After it, a digit starts
// a name that the compiler made up, and anything else a user's name that was taken.
const Prefix = "hpsc_"

// Made starts the names that the compiler makes up.
const Made = Prefix + "0"

// names holds the names of the function being printed.
type names struct {
	taken  map[string]bool
	locals []string // by number
	scope  []string
	// isFunctionName holds the names of all the shader's functions.
	isFunctionName map[string]bool
	// calleesToTake is the function being printed, until the names of its callees are in taken.
	calleesToTake *ir.Function
}

// Words returns the set of the words of a text, which is made when first wanted.
func Words(text string) func() map[string]bool {
	return sync.OnceValue(func() map[string]bool {
		words := map[string]bool{}
		for word := range strings.FieldsSeq(text) {
			words[word] = true
		}
		return words
	})
}

// prefixed avoids two underscores in a row, which all three languages reserve, and the :: of a namespace.
func prefixed(prefix, name string) string {
	if whole := prefix + name; !needsEscapes(whole) {
		return whole
	}
	return prefix + "1" + strings.ReplaceAll(strings.ReplaceAll(name, "_", "_0"), "::", "_1")
}

func needsEscapes(name string) bool {
	return strings.Contains(name, "__") || strings.Contains(name, "::")
}

// Safe returns a user's name, or another if that cannot be printed. It depends on nothing but the name.
func (p *Printer) Safe(name string) string {
	safe, ok := p.safe[name]
	if !ok {
		safe = name
		if p.Reserved(name) || strings.HasPrefix(name, Prefix) || needsEscapes(name) {
			safe = prefixed(Prefix, name)
		}
		p.safe[name] = safe
	}
	return safe
}

// TopName returns the name of a function, struct or global that the engine does not look for.
func (p *Printer) TopName(name string, made bool) string {
	switch {
	case made:
		return prefixed(Made, name)
	case p.PrefixAll:
		return prefixed(Prefix, name)
	}
	return p.Safe(name)
}

// HandleName returns the name of a texture, image or sampler state. The texture of a sampler gets the sampler's own.
func (p *Printer) HandleName(v *ir.Variable) string {
	if v.Type.Class == types.State {
		return p.StateName(v)
	}
	return p.Safe(v.BoundName())
}

// StateName returns the name of a sampler state, or of the state that a combined sampler has.
func (p *Printer) StateName(v *ir.Variable) string {
	if v.Type.Class == types.State {
		return prefixed(Made, v.Name)
	}
	return prefixed(Made, v.Name+"State")
}

// FunctionName returns the name of a function.
func (p *Printer) FunctionName(f *ir.Function) string {
	name := p.TopName(f.Name, f.Made)
	if !p.NoOverloads || len(f.Params) == 0 {
		return name
	}
	signature := fnv.New32a()
	for _, v := range f.Params {
		_, _ = io.WriteString(signature, v.Type.String()+Direction(v)+",") // a hash takes all
	}
	return name + "_" + strconv.FormatUint(uint64(signature.Sum32()), 36)
}

// StructName returns the name of a struct.
func (p *Printer) StructName(t *types.Type) string { return p.TopName(t.Name, t.Made) }

// startNames takes every name that a function may mention, so that no local hides one.
func (p *Printer) startNames(f *ir.Function) {
	clear(p.taken)
	p.locals = slices.Grow(p.locals[:0], f.Locals)[:f.Locals]
	p.scope = p.scope[:0]
	for _, v := range f.Globals {
		p.taken[p.GlobalName(v)] = true
	}
	p.calleesToTake = f
	for _, t := range f.Structs {
		p.taken[p.StructName(t)] = true
	}
}

// LocalName returns the name of a local that has been declared.
func (p *Printer) LocalName(v *ir.Variable) string { return p.locals[v.Number] }

// NameLocal chooses the name of a local or a parameter.
func (p *Printer) NameLocal(v *ir.Variable) string {
	base := p.Safe(v.Name)
	name := base
	for n := 2; p.isTaken(name); n++ {
		name = strings.TrimRight(base, "_") + "_" + strconv.Itoa(n)
		if n > crowded {
			p.takeCalleeNames()
			name += "_" + strconv.Itoa(len(p.taken))
		}
	}
	p.taken[name] = true
	p.locals[v.Number] = name
	p.scope = append(p.scope, name)
	return name
}

// Dereference makes code reach a parameter that has its name through a pointer.
func (p *Printer) Dereference(v *ir.Variable) { p.locals[v.Number] = "(*" + p.locals[v.Number] + ")" }

func (p *Printer) isTaken(name string) bool {
	if p.isFunctionName[name] {
		p.takeCalleeNames()
	}
	return p.taken[name]
}

// takeCalleeNames takes the names of all that the function calls, directly or not. That walks the call
// graph, so it is put off until a local might clash with a function, which is rare.
func (p *Printer) takeCalleeNames() {
	if p.calleesToTake == nil {
		return
	}
	for _, callee := range p.calleesToTake.Callees() {
		if !callee.Made {
			p.taken[p.FunctionName(callee)] = true
		}
	}
	p.calleesToTake = nil
}

// crowded is the count of equal names after which the search for a free one leaps ahead.
const crowded = 32

func (p *Printer) closeScope(mark int) {
	if p.UniqueLocals {
		return
	}
	for _, name := range p.scope[mark:] {
		delete(p.taken, name)
	}
	p.scope = p.scope[:mark]
}

var numericNames = sync.OnceValue(func() *[types.Float + 1][5][5]string {
	var names [types.Float + 1][5][5]string
	for kind := types.Bool; kind <= types.Float; kind++ {
		scalar := types.Scalar(kind).Name
		names[kind][1][0] = scalar
		for size := 2; size <= 4; size++ {
			names[kind][size][0] = scalar + strconv.Itoa(size)
			for columns := 2; columns <= 4; columns++ {
				names[kind][size][columns] = scalar + strconv.Itoa(columns) + "x" + strconv.Itoa(size)
			}
		}
	}
	return &names
})

// NumericName spells a scalar, vector or matrix as HLSL and Metal do.
func NumericName(t *types.Type) string { return numericNames()[t.Kind][t.Size][t.Columns] }
