package workspace

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Kind is what a name stands for, as far as an editor shows it.
type Kind uint8

// The kinds.
const (
	Variable Kind = iota
	Function
	Struct
	Field
	Macro
	Keyword
)

var kinds = map[syntax.SymbolKind]Kind{syntax.FunctionSymbol: Function, syntax.StructSymbol: Struct, syntax.FieldSymbol: Field}

// Name is one that could be typed, or an entry of an outline.
type Name struct {
	Name, Detail string
	Kind         Kind
	// Insert is what to type, if that is not the name.
	Insert string
	// At is the name and Whole the declaration, and Members are what it holds. Only an outline has them.
	At, Whole Span
	Members   []Name
}

const shaderWords = `bool int uint float vec2 vec3 vec4 ivec2 ivec3 ivec4 uvec2 uvec3 uvec4 bvec2 bvec3 bvec4 mat2 mat3 mat4 void struct
		uniform const in out inout flat if else for while do switch case default break continue return discard true false`

// names gathers each name once.
type names struct {
	list []Name
	seen map[string]bool
}

func (n *names) add(kind Kind, detail string, words ...string) {
	if n.seen == nil {
		n.seen = map[string]bool{}
	}
	for _, word := range words {
		if isOurs := strings.HasPrefix(strings.ToLower(word), "hpsc"); !n.seen[word] && !isOurs {
			n.seen[word] = true
			n.list = append(n.list, Name{Name: word, Detail: detail, Kind: kind})
		}
	}
}

// Complete returns the names that fit at an offset, the nearest first. The editor matches them with what is typed.
func (w *Workspace) Complete(path string, offset int) []Name {
	v := w.viewOf(path)
	if v == nil {
		return nil
	}
	if isDefinition(path) {
		return v.completeDefinition(offset)
	}
	var n names
	word, _ := wordAround(v.file.Text, offset, isNameByte)
	line, _ := lineAround(v.file.Text, offset)
	head := strings.TrimSpace(string(v.file.Text[line:word]))
	last := v.before(word - 1)
	switch {
	case strings.HasSuffix(head, `"`) || strings.EqualFold(filepath.Ext(path), ".mat"):
	case strings.HasSuffix(head, ".") && last >= 0:
		v.addMembers(&n, v.typeEndingAt(last-1))
	case strings.HasPrefix(head, "##"):
		v.addConditions(&n)
	case strings.HasPrefix(head, "$"):
		v.addSymbols(&n, func(s syntax.Symbol) bool { return strings.Contains(s.Spelling, ":") && s.Name.Flags&token.System == 0 })
	case strings.HasPrefix(head, "#") && !strings.Contains(head, "define"):
		v.addMacros(&n)
	default:
		v.addCode(&n, v.pos(offset))
	}
	return n.list
}

func (v *view) addSymbols(n *names, fits func(syntax.Symbol) bool) {
	for _, s := range v.symbols {
		if fits(s) {
			n.add(kinds[s.Kind], s.Spelling, v.set.Text(s.Name.Sym))
		}
	}
}

func (v *view) addMembers(n *names, owner string) {
	v.addSymbols(n, func(s syntax.Symbol) bool { return s.Kind == syntax.FieldSymbol && v.set.Text(s.Owner) == owner })
	t := types.Named(owner)
	for i := 0; t != nil && t.IsPlain() && i < t.Size; i++ {
		for _, letters := range []string{"xyzw", "rgba"} {
			n.add(Field, types.Vector(t.Kind, 1).String(), letters[i:i+1])
			n.add(Field, types.Vector(t.Kind, i+1).String(), letters[:i+1])
		}
	}
}

func (v *view) addConditions(n *names) {
	for _, p := range v.programs {
		for _, a := range p.Matrix.Axes {
			n.add(Variable, string(a.Kind), a.Name)
			if a.Feature == nil {
				n.add(Field, a.Name, a.Values...)
			}
		}
		for _, d := range p.Matrix.Declarations() {
			if d.Kind == hps.BoolDeclaration {
				n.add(Variable, "bool", d.Name)
			}
		}
		for _, s := range p.Matrix.Pipeline.Stages {
			n.add(Field, "stage", s.Name)
		}
	}
	n.add(Keyword, "", "stage", "shader", "maybe")
}

func (v *view) addMacros(n *names) {
	for _, p := range v.programs {
		for _, d := range slices.Concat(p.Matrix.PossibleDefines(), v.config.Compiler.Defines) {
			n.add(Macro, "", d.Name)
		}
	}
	for _, m := range v.macros {
		n.add(Macro, "", v.set.Text(m.Name))
	}
	for language := range strings.FieldsSeq("GLSL ESSL HLSL METAL SPIRV") {
		n.add(Macro, "", "BGFX_SHADER_LANGUAGE_"+language)
	}
}

func (v *view) addCode(n *names, pos token.Pos) {
	v.addSymbols(n, func(s syntax.Symbol) bool { return s.Kind == syntax.LocalSymbol && isVisible(s, pos) })
	v.addSymbols(n, func(s syntax.Symbol) bool { return isVisible(s, pos) })
	functions, variables := check.BuiltinNames()
	n.add(Function, "built-in", functions...)
	n.add(Variable, "built-in", variables...)
	n.add(Keyword, "", strings.Fields(shaderWords)...)
	v.addMacros(n)
	if strings.Contains(v.file.Path, "varying.def") {
		for name := range bgfx.Attributes {
			n.add(Variable, "attribute", name)
		}
	}
}
