package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// This file reads the table in builtins.go, and expands each generic row into the forms that it stands for.

// role says which argument of a texture operation a parameter is.
type role uint8

const (
	asValue role = iota
	asTexture
	asState
	asCoordinate
	asReference
	asLevel
	asOffset
)

var roles = map[string]role{
	"S": asTexture, "H": asTexture, "T": asTexture, "IMG": asTexture, "UIMG": asTexture, "SamplerState": asState, "SamplerComparisonState": asState,
	"P": asCoordinate, "P+": asCoordinate, "Pi": asCoordinate, "R": asReference, "L": asLevel, "Li": asLevel, "D": asLevel, "O": asOffset,
}

// signature is one form of a built-in function.
type signature struct {
	result     *types.Type
	params     []*types.Type
	roles      []role
	out, place uint8 // sets of parameters
	op         ir.Op
	channel    int
	definition string
	instance   instance
	hlsl       bool
	// eachColumn says that it also works on matrices, column by column.
	eachColumn bool
}

// builtinRows maps each name in builtinTable to its rows.
var builtinRows = sync.OnceValue(func() map[string][]string {
	rows := map[string][]string{}
	for row := range strings.SplitSeq(strings.ReplaceAll(builtinTable, "\n\t", " "), "\n") {
		names, _, _ := strings.Cut(row, "|")
		for name := range strings.FieldsSeq(names) {
			rows[name] = append(rows[name], row)
		}
	}
	return rows
})

// builtinNames lists the built-in functions that a source can call.
func builtinNames() (names []string) {
	for name := range builtinRows() {
		if name[0] != '.' && name[0] != '%' {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// instance is one choice for the generic words of a row.
type instance struct {
	size, columns int
	shape         types.Shape
	texel         types.Kind
}

var letterKinds = map[byte]types.Kind{'F': types.Float, 'I': types.Int, 'U': types.Uint, 'B': types.Bool}

// typeOf returns nil where the word has no meaning for the instance.
func (in instance) typeOf(word string) *types.Type {
	switch word {
	case "F", "I", "U", "B", "Fv", "Iv", "Uv", "Bv":
		if len(word) > in.size {
			return nil
		}
		return types.Vector(letterKinds[word[0]], in.size)
	case "M":
		return types.Matrix(in.columns, in.size)
	case "Mt":
		return types.Matrix(in.size, in.columns)
	case "Column":
		return types.Vector(types.Float, in.size)
	case "Row":
		return types.Vector(types.Float, in.columns)
	case "L", "R":
		return floatType
	case "Li":
		return intType
	}
	return cmp.Or(in.textureWord(word), types.Named(word))
}

func (in instance) textureWord(word string) *types.Type {
	switch shape := in.shape; word {
	case "S":
		return types.HandleOf(types.Combined, shape, in.texel)
	case "T":
		return types.HandleOf(types.Texture, shape, in.texel)
	case "IMG":
		return types.HandleOf(types.Image, shape, in.texel)
	case "UIMG", "g":
		if in.texel == types.Float {
			return nil
		} else if word == "g" {
			return types.Scalar(in.texel)
		}
		return types.HandleOf(types.Image, shape, in.texel)
	case "H":
		if in.texel != types.Float {
			return nil
		}
		return types.ShadowOf(shape)
	case "G":
		return types.Vector(in.texel, 4)
	case "P", "P+":
		return types.Vector(types.Float, min(4, shape.Coordinates()+len(word)-1))
	case "Pi":
		return types.Vector(types.Int, shape.Coordinates())
	case "D":
		return types.Vector(types.Float, shape.Derivatives())
	case "O":
		return types.Vector(types.Int, shape.Derivatives())
	case "Z":
		return types.Vector(types.Int, shape.Extents())
	}
	return nil
}

func instances(shapeList, form string) (list []instance) {
	switch {
	case shapeList != "":
		for name := range strings.SplitSeq(shapeList, ",") {
			shape, _ := types.ShapeNamed(name)
			for _, texel := range []types.Kind{types.Float, types.Int, types.Uint} {
				list = append(list, instance{shape: shape, texel: texel})
			}
		}
	case strings.Contains(form, "M"):
		for i := range 9 {
			list = append(list, instance{size: 2 + i/3, columns: 2 + i%3})
		}
	case strings.ContainsAny(form, "FIUB"):
		list = []instance{{size: 1}, {size: 2}, {size: 3}, {size: 4}}
	default:
		list = []instance{{}}
	}
	return list
}

var expanded sync.Map // name -> []signature

// signatures returns the forms of a built-in function. A shader calls few, so rows are expanded on demand.
func signatures(name string) (list []signature) {
	rows := builtinRows()[name]
	if rows == nil {
		return nil
	}
	if known, ok := expanded.Load(name); ok {
		return known.([]signature)
	}
	for _, row := range rows {
		cells := append(strings.SplitN(row, "|", 4), "", "")
		base := rowSignature(name, cells[2], strings.TrimSpace(cells[3]))
		forms := strings.TrimSpace(cells[1])
		shapeList, rest, found := strings.Cut(strings.TrimPrefix(forms, "["), "]")
		if found {
			forms = rest
		} else {
			shapeList = ""
		}
		for form := range strings.SplitSeq(forms, ";") {
			for _, in := range instances(shapeList, form) {
				if sig, ok := in.signature(base, strings.Fields(form)); ok {
					list = append(list, sig)
				}
			}
		}
	}
	known, _ := expanded.LoadOrStore(name, list)
	return known.([]signature)
}

var gatheredChannels = map[string]int{".GatherGreen": 1, ".GatherBlue": 2, ".GatherAlpha": 3}

func rowSignature(name, flags, definition string) signature {
	sig := signature{definition: definition, channel: gatheredChannels[name]}
	if definition == "" {
		sig.op = ir.OpNamed(name)
	}
	for flag := range strings.FieldsSeq(flags) {
		switch key, value, _ := strings.Cut(flag, "="); key {
		case "hlsl":
			sig.hlsl = true
		case "op":
			sig.op = ir.OpNamed(cmp.Or(value, name))
		}
	}
	if sig.op == ir.Absent && definition == "" {
		panic("the built-in function " + name + " has no meaning")
	}
	return sig
}

func (in instance) signature(sig signature, words []string) (signature, bool) {
	sig.instance = in
	sig.eachColumn = in.size > 1 && in.columns == 0 && (len(words[0]) <= 2 || words[0] == "void")
	for i, word := range words {
		bare := strings.TrimLeft(word, "&@")
		t := in.typeOf(bare)
		switch {
		case t == nil:
			return sig, false
		case i == 0:
			sig.result = t
			continue
		case word[0] == '&':
			sig.out |= 1 << (i - 1)
		case word[0] == '@':
			sig.place |= 1 << (i - 1)
		}
		sig.params = append(sig.params, t)
		sig.roles = append(sig.roles, roles[bare])
	}
	return sig, true
}

// typeWords returns the names of types that a definition can use.
func (sig *signature) typeWords() map[string]*types.Type {
	words := map[string]*types.Type{"Result": sig.result}
	for i, t := range sig.params {
		words[fmt.Sprint("Param", i)] = t
	}
	for _, word := range []string{"F", "I", "U", "B"} {
		if t := sig.instance.typeOf(word); t != nil {
			words[word] = t
		}
	}
	return words
}

// source spells a definition as a function. Its parameters are a, b, c and so on.
func (sig *signature) source() string {
	var params []string
	for i := range sig.params {
		param := fmt.Sprintf("Param%d %c", i, 'a'+i)
		if sig.out&(1<<i) != 0 {
			param = "out " + param
		}
		params = append(params, param)
	}
	body := sig.definition
	if body[0] != '{' {
		body = "{ return " + body + "; }"
	}
	return "Result builtin(" + strings.Join(params, ", ") + ") " + body
}
