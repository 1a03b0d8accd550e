// Package raw turns a shader in plain HLSL, whose main has parameters with semantics, into one in bgfx's form.
package raw

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Shader has the three parts of a source in bgfx's form.
type Shader struct{ Varyings, Interface, Code []token.Token }

// member is a parameter, a field, or main's result.
type member struct {
	qualifiers          []string
	typ, name, semantic string
}

type wrapper struct {
	set     *token.Set
	kind    bgfx.Kind
	pos     token.Pos
	structs map[string][]member
	// attribute names the vertex input that has a semantic.
	attribute func(semantic string) string
	// counts holds how many outputs (true) and inputs (false) are declared so far.
	counts map[bool]int

	varyings, lists, before, after strings.Builder
	passed                         int
	reports                        []token.Report
}

// Wrap gives the entry point another name, and adds a main that calls it.
func Wrap(set *token.Set, kind bgfx.Kind, code []token.Token, start token.Pos, attribute func(string) string) (Shader, []token.Report) {
	w := &wrapper{set: set, kind: kind, structs: map[string][]member{}, counts: map[bool]int{}, attribute: attribute}
	code = withoutPrototypes(code)
	at := slices.IndexFunc(code, func(t token.Token) bool { return t.Sym == token.Main })
	if at < 1 || at+1 == len(code) || code[at+1].Sym != token.LParen {
		return Shader{}, []token.Report{token.Errorf(start, "there is no function main")}
	}
	w.pos = code[at].Pos
	for i := 0; i+2 < at; i++ {
		if code[i].Sym == token.Struct && code[i+2].Sym == token.LBrace {
			w.structs[set.Text(code[i+1].Sym)] = w.members(enclosed(code[i+2:], token.RBrace), token.Semicolon)
		}
	}
	params := enclosed(code[at+1:], token.RParen)
	result := member{typ: set.Text(code[at-1].Sym), name: "hpscResult"}
	if rest := code[min(len(code), at+3+len(params)):]; len(rest) > 1 && rest[0].Sym == token.Colon {
		result.semantic = set.Text(rest[1].Sym)
	}
	first := at - 1
	for first > 0 && code[first-1].Sym != token.Semicolon && code[first-1].Sym != token.RBrace {
		first--
	}
	// What stands before the result's type goes to the new main, if it is an attribute such as [numthreads(8, 8, 1)].
	typeStart := at - 1
	for typeStart > first && code[typeStart-1].Sym != token.RBracket {
		typeStart--
	}
	attributes := code[first:typeStart]
	main := w.main(result, w.members(params, token.Comma))
	code[at].Sym = set.Intern("hpscEntry")
	return Shader{
		Varyings: set.Scan(w.varyings.String(), w.pos), Interface: set.Scan(w.lists.String(), w.pos),
		Code: slices.Concat(code[:first], code[typeStart:], attributes, set.Scan(main, w.pos)),
	}, w.reports
}

// withoutPrototypes returns a copy of some code that declares main only where it defines it.
func withoutPrototypes(code []token.Token) (kept []token.Token) {
	for len(code) > 0 {
		n, _ := syntax.Split(code)
		isMain := func(t token.Token) bool { return t.Sym == token.Main }
		if code[n-1].Sym != token.Semicolon || !slices.ContainsFunc(code[:n], isMain) {
			kept = append(kept, code[:n]...)
		}
		code = code[n:]
	}
	return kept
}

// enclosed returns what lies between the first token and the one that closes it.
func enclosed(code []token.Token, closer token.Sym) []token.Token {
	depth := 0
	for i, t := range code {
		switch t.Sym {
		case code[0].Sym:
			depth++
		case closer:
			depth--
			if depth == 0 {
				return code[1:i]
			}
		}
	}
	return nil
}

func (w *wrapper) members(code []token.Token, separator token.Sym) (list []member) {
	var words []string
	for _, t := range append(slices.Clip(code), token.Token{Sym: separator}) {
		if t.Sym != separator {
			words = append(words, w.set.Text(t.Sym))
			continue
		}
		var m member
		if colon := slices.Index(words, ":"); colon >= 0 {
			m.semantic = words[len(words)-1]
			words = words[:colon]
		}
		if n := len(words); n >= 2 {
			m.qualifiers = words[:n-2]
			m.typ = words[n-2]
			m.name = words[n-1]
			list = append(list, m)
		}
		words = nil
	}
	return list
}

func (w *wrapper) main(result member, params []member) string {
	var args []string
	for i, p := range params {
		local := fmt.Sprint("hpscArgument", i)
		args = append(args, local)
		fmt.Fprintf(&w.before, "%s %s;", p.typ, local)
		if !slices.Contains(p.qualifiers, "out") {
			w.pass(p, local, false, 0)
		}
	}
	call := "hpscEntry(" + strings.Join(args, ", ") + ");"
	if result.typ != "void" {
		call = result.typ + " " + result.name + " = " + call
		w.pass(result, result.name, true, 0)
	}
	for i, p := range params {
		if slices.Contains(p.qualifiers, "out") || slices.Contains(p.qualifiers, "inout") {
			w.pass(p, args[i], true, 0)
		}
	}
	return "void main() {" + w.before.String() + call + w.after.String() + "}"
}

var systemValues = map[string]string{
	"SV_VERTEXID": "gl_VertexID", "SV_INSTANCEID": "gl_InstanceID", "SV_PRIMITIVEID": "gl_PrimitiveID", "SV_ISFRONTFACE": "gl_FrontFacing",
	"SV_DISPATCHTHREADID": "gl_GlobalInvocationID", "SV_GROUPTHREADID": "gl_LocalInvocationID", "SV_GROUPID": "gl_WorkGroupID",
	"SV_GROUPINDEX": "gl_LocalInvocationIndex", "SV_DEPTH": "gl_FragDepth", "SV_RENDERTARGETARRAYINDEX": "gl_Layer",
	"SV_VIEWPORTARRAYINDEX": "gl_ViewportIndex",
}

// pass copies a value, part by part, between a place in main and the stage's inputs or outputs.
func (w *wrapper) pass(m member, place string, isOutput bool, depth int) {
	const maxDepth, maxParts = 4, 256
	if fields, isStruct := w.structs[m.typ]; isStruct && depth < maxDepth {
		for i := 0; i < len(fields) && w.passed+len(w.reports) < maxParts; i++ {
			w.pass(fields[i], place+"."+fields[i].name, isOutput, depth+1)
		}
		return
	}
	w.passed++
	switch outer := w.outer(m, isOutput); {
	case outer == "":
		w.reports = append(w.reports, token.Errorf(w.pos, "main cannot pass %s %s, with the semantic %q", m.typ, m.name, m.semantic))
	case isOutput:
		fmt.Fprintf(&w.after, "%s = %s;", outer, place)
	default:
		fmt.Fprintf(&w.before, "%s = (%s)%s;", place, m.typ, outer)
	}
}

// outer returns the variable that a semantic stands for, after declaring it if need be. It returns "" if there is none.
func (w *wrapper) outer(m member, isOutput bool) string {
	semantic := strings.ToUpper(m.semantic)
	// Varyings are placed in order of name, and must keep the order in which they are declared.
	name := fmt.Sprintf("v_raw%03d", w.counts[isOutput])
	list := "$input"
	switch target, isTarget := strings.CutPrefix(semantic, "SV_TARGET"); {
	case isTarget:
		return "gl_FragData[" + cmp.Or(target, "0") + "]"
	case semantic == "SV_POSITION" && isOutput:
		return "gl_Position"
	case semantic == "SV_POSITION":
		return "gl_FragCoord"
	case strings.HasPrefix(semantic, "SV_") || semantic == "":
		return systemValues[semantic]
	case isOutput && w.kind != bgfx.Vertex, w.kind == bgfx.Compute:
		return ""
	case isOutput:
		list = "$output"
	case w.kind == bgfx.Vertex && bgfx.Attributes[m.name] != 0:
		name = m.name
	case w.kind == bgfx.Vertex:
		name = w.attribute(semantic)
		if name == "" {
			return ""
		}
	}
	w.counts[isOutput]++
	qualifiers := slices.DeleteFunc(slices.Clone(m.qualifiers), func(q string) bool { return q == "in" || q == "out" || q == "inout" })
	fmt.Fprintf(&w.varyings, "%s %s %s : %s;\n", strings.Join(qualifiers, " "), m.typ, name, m.semantic)
	fmt.Fprintf(&w.lists, "%s %s\n", list, name)
	return name
}
