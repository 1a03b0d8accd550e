// Package spirv makes SPIR-V 1.0 from the IR, with the bindings and tables that bgfx's Vulkan renderer needs.
//
// It makes one pass over each function. A module must list its parts in a fixed order, so each part is written to a section
// of its own, and the sections are joined at the end. Types and constants are declared when they are first needed.
// A local that is assigned becomes a variable with loads and stores, which the driver turns into SSA form.
package spirv

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// id names a type, a constant, a variable, a block or a result.
type id = uint32

// section is a run of instructions.
type section []uint32

func (s *section) add(op opcode, operands ...uint32) {
	*s = append(append(*s, uint32(len(operands)+1)<<16|uint32(op)), operands...)
}

// addText adds an instruction whose operands are some words, a string and more words.
func (s *section) addText(op opcode, before []uint32, text string, after ...uint32) {
	start := len(*s)
	*s = append(append(*s, 0), before...)
	for i := 0; i <= len(text); i += 4 {
		var word [4]byte
		copy(word[:], text[i:])
		*s = append(*s, binary.LittleEndian.Uint32(word[:]))
	}
	*s = append(*s, after...)
	(*s)[start] = uint32(len(*s)-start)<<16 | uint32(op)
}

// Emitter is the back end for Vulkan.
type Emitter struct {
	// builder makes the expressions that stand in for others.
	builder  ir.Builder
	lines    *token.Set // nil unless names and lines are wanted
	shader   *ir.Shader
	reports  back.Reports
	code     []byte
	uniforms back.Block

	// next is the last id that was given out.
	next         id
	capabilities []uint32
	// The sections are filled side by side, and joined in this order.
	head, strings, names, decorations, declarations, functions section
	typeCache
	files map[string]id
	stage []id // the inputs and outputs

	// path holds the operands of all the access chains being made.
	path []id

	globals     map[*ir.Variable]global
	functionIDs map[*ir.Function]id
	function
}

// New returns an emitter. If lines is not nil, modules have the names of locals, and lines in its files.
func New(lines *token.Set) *Emitter {
	e := &Emitter{lines: lines, files: map[string]id{}, globals: map[*ir.Variable]global{}, functionIDs: map[*ir.Function]id{}}
	e.structs = map[structKey]id{}
	return e
}

// Lacks reports whether an operation must be made of simpler ones. Vulkan leaves % of negative integers undefined.
func (*Emitter) Lacks(op ir.Op) bool { return op == ir.Rem }

// extendedSet is the id of GLSL.std.450.
const extendedSet id = 1

func (e *Emitter) newID() id {
	e.next++
	return e.next
}

func (e *Emitter) need(capability uint32) {
	if !slices.Contains(e.capabilities, capability) {
		e.capabilities = append(e.capabilities, capability)
	}
}

func (e *Emitter) decorate(operands ...uint32) { e.decorations.add(opDecorate, operands...) }

func (e *Emitter) name(target id, name string) {
	const longest = 1000
	e.names.addText(opName, []uint32{target}, name[:min(len(name), longest)])
}

func (e *Emitter) start(s *ir.Shader) {
	e.shader = s
	e.reports = nil
	e.next = extendedSet
	e.capabilities = append(e.capabilities[:0], capabilityShader)
	e.stage = e.stage[:0]
	e.path = e.path[:0]
	for _, part := range []*section{&e.strings, &e.names, &e.decorations, &e.declarations, &e.functions} {
		*part = (*part)[:0]
	}
	e.builder.Reset()
	e.reset()
	clear(e.files)
	clear(e.globals)
	clear(e.functionIDs)
}

// Emit makes the module and the tables of a shader.
func (e *Emitter) Emit(s *ir.Shader, b *bgfx.Binary) []token.Report {
	e.start(s)
	e.reports.CheckStages(s)
	e.checkResources()
	e.uniforms.LayOut(s.Globals, &e.reports)
	if token.Failed(e.reports) {
		return e.reports
	}
	// The functions that use no global come first. Any order is valid, but the ids, and so the bytes, depend on it.
	comesFirst := func(f *ir.Function) bool { return len(f.Globals) == 0 && e.lines == nil }
	for _, f := range s.Functions {
		if comesFirst(f) {
			e.define(f)
		}
	}
	e.declareBlock()
	e.declareGlobals()
	for _, f := range s.Functions {
		if !comesFirst(f) {
			e.define(f)
		}
	}
	e.define(s.Main)
	b.Code = e.assemble()
	b.Uniforms = e.table(b.HasOldTable)
	e.uniforms.Finish(b, s.Inputs)
	return e.reports
}

func (e *Emitter) assemble() []byte {
	const magic, version, logical, glsl450 = 0x07230203, 0x00010000, 0, 1
	s := e.shader
	main := e.functionIDs[e.shader.Main]
	head := append(e.head[:0], magic, version, 0, e.next+1, 0)
	for _, capability := range e.capabilities {
		head.add(opCapability, capability)
	}
	if slices.Contains(e.capabilities, capabilityViewportIndexLayer) {
		head.addText(opExtension, nil, "SPV_EXT_shader_viewport_index_layer")
	}
	head.addText(opExtInstImport, []uint32{extendedSet}, "GLSL.std.450")
	head.add(opMemoryModel, logical, glsl450)
	head.addText(opEntryPoint, []uint32{executionModels[s.Kind], main}, "main", e.stage...)
	switch s.Kind {
	case bgfx.Compute:
		head.add(opExecutionMode, main, modeLocalSize, uint32(s.GroupSize[0]), uint32(s.GroupSize[1]), uint32(s.GroupSize[2]))
	case bgfx.Fragment:
		head.add(opExecutionMode, main, modeOriginUpperLeft)
		if s.EarlyTests {
			head.add(opExecutionMode, main, modeEarlyFragmentTests)
		}
		if slices.ContainsFunc(s.Globals, func(v *ir.Variable) bool { return v.Builtin == ir.FragDepth }) {
			head.add(opExecutionMode, main, modeDepthReplacing)
		}
	}
	e.head = head
	e.code = e.code[:0]
	for _, part := range []section{head, e.strings, e.names, e.decorations, e.declarations, e.functions} {
		e.code = back.AppendWords(e.code, part)
	}
	return e.code
}

// line marks what follows as coming from a position.
func (e *Emitter) line(pos token.Pos) {
	if e.lines == nil || pos == 0 {
		return
	}
	path, line := e.lines.Line(pos)
	if e.files[path] == 0 {
		const unknownLanguage = 0
		e.files[path] = e.newID()
		e.strings.addText(opString, []uint32{e.files[path]}, strings.ReplaceAll(path, `\`, "/"))
		e.strings.add(opSource, unknownLanguage, 0, e.files[path])
	}
	e.body.add(opLine, e.files[path], uint32(line), 0)
}
