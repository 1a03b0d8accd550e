// Package clike prints the IR in the syntax that GLSL, HLSL and Metal share. A Language supplies the rest.
package clike

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Language is what differs between the targets.
type Language interface {
	// Reserved reports whether the target, or the code that we print for it, has a use for a name.
	Reserved(name string) bool
	// TypeName spells a type, as it stands where no name follows.
	TypeName(t *types.Type) string
	// GlobalName returns how code refers to a global.
	GlobalName(v *ir.Variable) string
	// Expr prints an expression and returns true, if the target has a form of its own for it. That must bind as a call does.
	Expr(e *ir.Expr) bool
	// Statement does the same for a statement, less its indentation and line break.
	Statement(s *ir.Stmt) bool
	// Parameter prints the declaration of one.
	Parameter(v *ir.Variable, name string)
	// Context returns what a function takes after its own parameters, as declared or as passed.
	Context(f *ir.Function, declared bool) []string
}

// Dialect is a Language whose syntax is further from C's. It prints every declaration, loop and switch in Statement.
type Dialect interface {
	// Define prints a whole function.
	Define(f *ir.Function, name string)
	// Number prints a literal and returns true, if the target has a form of its own for it.
	Number(e *ir.Expr) bool
}

// Syntax holds the small differences.
type Syntax struct {
	// Calls holds a pattern for each operation that is not an operator.
	Calls [ir.OpCount]string
	// ArraysInType says that the sizes of an array do not follow the name that is declared.
	ArraysInType bool
	// WidensScalars lists the operations, beyond arithmetic, with the arguments that may be scalars together.
	WidensScalars [ir.OpCount]uint8
	// UniqueLocals says that no two locals of a function may have one name, even in scopes that are apart.
	UniqueLocals bool
	// PrefixAll says that every function, struct and constant gets the prefix.
	PrefixAll bool
	// NoOverloads says that two functions cannot have one name.
	NoOverloads bool
	// BracesInitialize says that a struct or array is declared with its parts in braces.
	BracesInitialize bool
	// HasPrecise says that precise can stand before a variable.
	HasPrecise bool
	// Hints holds what stands before a statement with each hint.
	Hints [ir.UnrollLoop + 1]string
	// FloatSuffix follows every float.
	FloatSuffix string
	// LineFormat makes a #line directive from a number and a path.
	LineFormat string
	// Linkage stands before every function.
	Linkage string
	// Main is the name that the shader's main is printed under.
	Main string
}

// CallPatterns returns a call under the IR's own name for each function, but for those that are given another name or a whole pattern.
func CallPatterns(renamed map[ir.Op]string) (calls [ir.OpCount]string) {
	for op := ir.Transpose; op <= ir.DerivYCoarse; op++ {
		args := "($0)"
		switch op {
		case ir.Dot, ir.Cross, ir.Distance, ir.Reflect, ir.Mod, ir.Min, ir.Max, ir.Step, ir.Pow, ir.Atan2:
			args = "($0, $1)"
		case ir.Refract, ir.FaceForward, ir.Clamp, ir.Mix, ir.SmoothStep:
			args = "($0, $1, $2)"
		}
		calls[op] = op.String() + args
	}
	for op, form := range renamed {
		if !strings.Contains(form, "(") {
			form += calls[op][len(op.String()):]
		}
		calls[op] = form
	}
	return calls
}

// Printer prints shaders, and caches the text of each function. It serves one goroutine.
//
// Invariant: the text of a function depends only on its simplified IR, which never changes, on the kind of shader, on whether that
// is precise, and on the Context that the language gives it. That is why no name is ever chosen by what else the shader has: see names.go.
type Printer struct {
	Syntax
	Language
	// Builder makes the expressions that a language prints in place of others.
	ir.Builder
	Buf []byte
	// Kind is that of the shader being printed.
	Kind bgfx.Kind

	// Precise is as that shader has it.
	Precise bool
	dialect Dialect    // nil unless the language is one
	lines   *token.Set // nil unless lines are wanted
	indent  int
	printed map[functionKey]printedFunction
	helpers []string // of the function being printed
	emitted []string // helpers that the shader has already
	safe    map[string]string
	names
}

type functionKey struct {
	function *ir.Function
	kind     bgfx.Kind
	precise  bool
}

type printedFunction struct {
	text    []byte
	helpers []string
	context []string
}

// New returns a printer. If lines is not nil, the code has #line directives for its files.
func New(language Language, syntax Syntax, lines *token.Set) *Printer {
	p := &Printer{Syntax: syntax, Language: language, lines: lines, printed: map[functionKey]printedFunction{}, safe: map[string]string{}}
	p.dialect, _ = language.(Dialect)
	p.taken = map[string]bool{}
	p.isFunctionName = map[string]bool{}
	return p
}

// Start begins a shader.
func (p *Printer) Start(s *ir.Shader) {
	p.Kind = s.Kind
	p.Precise = s.Precise
	p.Buf = p.Buf[:0]
	p.emitted = p.emitted[:0]
	p.indent = 0
	p.Reset()
}

// Write appends text.
func (p *Printer) Write(parts ...string) {
	for _, s := range parts {
		p.Buf = append(p.Buf, s...)
	}
}

// Printf appends formatted text.
func (p *Printer) Printf(format string, args ...any) { p.Buf = fmt.Appendf(p.Buf, format, args...) }

// Helper asks for a definition to stand before the function being printed.
func (p *Printer) Helper(text string) {
	if !slices.Contains(p.helpers, text) {
		p.helpers = append(p.helpers, text)
	}
}

// Declare prints a type and a name.
func (p *Printer) Declare(t *types.Type, name string) {
	if p.ArraysInType {
		p.Write(p.TypeName(t), " ", name)
	} else {
		p.Write(p.TypeName(t.Base()), " ", name, t.Dimensions())
	}
}

// Qualify prints precise, if a variable of a type needs that.
func (p *Printer) Qualify(t *types.Type) {
	if p.Precise && p.HasPrecise && t.HoldsFloats() {
		p.Write("precise ")
	}
}

// Direction returns the word that GLSL and HLSL put before a parameter.
func Direction(v *ir.Variable) string {
	return [...]string{ir.Write: "out ", ir.Read | ir.Write: "inout "}[v.Access]
}

// Structs prints the definitions of the structs that a shader uses.
func (p *Printer) Structs(s *ir.Shader) {
	for _, t := range s.Main.Structs {
		p.Write("struct ", p.StructName(t), " {")
		for _, f := range t.Fields {
			p.Write(" ")
			p.Declare(f.Type, p.Safe(f.Name))
			p.Write(";")
		}
		p.Write(" };\n")
	}
}

// Functions prints all that main calls, and main.
func (p *Printer) Functions(s *ir.Shader) {
	clear(p.isFunctionName)
	for _, f := range s.Functions {
		p.isFunctionName[p.FunctionName(f)] = true
	}
	for _, f := range s.Functions {
		p.function(f, p.FunctionName(f))
	}
	p.function(s.Main, p.Main)
}

func (p *Printer) function(f *ir.Function, name string) {
	key := functionKey{f, p.Kind, p.Precise}
	start := len(p.Buf)
	known, ok := p.printed[key]
	context := p.Context(f, true)
	ok = ok && slices.Equal(known.context, context)
	if ok {
		p.Buf = append(p.Buf, known.text...)
	} else {
		p.helpers = nil
		p.definition(f, name, context)
		known.helpers = p.helpers
		known.context = context
	}
	if !ok && !f.Temporary && name != p.Main {
		known.text = slices.Clone(p.Buf[start:])
		p.printed[key] = known
	}
	for _, helper := range known.helpers {
		if !slices.Contains(p.emitted, helper) {
			p.emitted = append(p.emitted, helper)
			p.Buf = slices.Insert(p.Buf, start, []byte(helper)...)
			start += len(helper)
		}
	}
}

func (p *Printer) definition(f *ir.Function, name string, context []string) {
	p.startNames(f)
	p.line(f.Pos)
	if p.dialect != nil {
		p.dialect.Define(f, name)
		return
	}
	p.Write(p.Linkage, p.TypeName(f.Result), " ", name, "(")
	separator := ""
	for _, v := range f.Params {
		p.Write(separator)
		p.Parameter(v, p.NameLocal(v))
		separator = ", "
	}
	for _, text := range context {
		p.Write(separator, text)
		separator = ", "
	}
	p.Write(") ")
	p.Block(f.Body)
	p.Write("\n")
}

// line starts a line of code.
func (p *Printer) line(pos token.Pos) {
	if p.lines != nil && pos != 0 {
		path, line := p.lines.Line(pos)
		p.Printf(p.LineFormat, line, strings.ReplaceAll(path, `\`, "/"))
	}
	const tabs = "\t\t\t\t\t\t\t\t\t\t\t\t"
	p.Write(tabs[:min(p.indent, len(tabs))])
}
