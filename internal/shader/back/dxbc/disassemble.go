package dxbc

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Listing is disassembled bytecode.
type Listing struct {
	// Text has the signatures as comments, and then the code, much as Microsoft's disassembler prints it.
	Text string
	// Instructions counts all but declarations.
	Instructions int
	Temps        int
}

var errDamaged = errors.New("the DXBC is damaged or cut short")

// Disassemble reads a container of shader model 4 or 5.
func Disassemble(data []byte) (*Listing, error) {
	if len(data) < headerSize || string(data[:checksumStart]) != "DXBC" {
		return nil, errDamaged
	}
	if !bytes.Equal(checksum(data[checksumEnd:]), data[checksumStart:checksumEnd]) {
		return nil, errors.New("the DXBC is damaged: its checksum is wrong")
	}
	return disassembleChunks(data)
}

func disassembleChunks(data []byte) (*Listing, error) {
	var d disassembler
	var code []byte
	table := reader{data: data[headerSize-4:]}
	for n := table.word(); n > 0 && !table.short; n-- {
		offset := uint64(table.word())
		if offset+8 > uint64(len(data)) || offset+8+uint64(le.Uint32(data[offset+4:])) > uint64(len(data)) {
			return nil, errDamaged
		}
		switch chunk := data[offset+8:][:le.Uint32(data[offset+4:])]; string(data[offset : offset+4]) {
		case "ISGN":
			d.signature("Input", chunk)
		case "OSGN":
			d.signature("Output", chunk)
		case "SHEX", "SHDR":
			code = chunk
		}
	}
	d.program(code)
	if d.short || table.short {
		return nil, errDamaged
	}
	d.Text = d.text.String()
	return &d.Listing, nil
}

// reader yields zeros past the end, and remembers that it had to.
type reader struct {
	data  []byte
	short bool
}

func (r *reader) word() uint32 {
	if len(r.data) < 4 {
		r.data = nil
		r.short = true
		return 0
	}
	word := le.Uint32(r.data)
	r.data = r.data[4:]
	return word
}

type disassembler struct {
	Listing
	reader
	text  strings.Builder
	depth int
}

func (d *disassembler) printf(format string, args ...any) { fmt.Fprintf(&d.text, format, args...) }

// nth returns a word of a list, or the number if the list has none for it.
func nth(list string, n uint32) string {
	if words := strings.Fields(list); n < uint32(len(words)) && words[n] != "-" {
		return strings.ReplaceAll(words[n], "+", " ")
	}
	return strconv.FormatUint(uint64(n), 10)
}

const (
	systemValueNames = `none position clip_distance cull_distance rendertarget_array_index viewport_array_index vertex_id primitive_id
		instance_id is_front_face sampleIndex`
	dimensionNames     = "- buffer texture1d texture2d texture2dms texture3d texturecube texture1darray texture2darray texture2dmsarray texturecubearray raw_buffer structured_buffer"
	interpolationNames = "- constant linear linear+centroid linear+noperspective linear+noperspective+centroid linear+sample linear+noperspective+sample"
)

func letters(mask uint32) (text string) {
	for i, letter := range "xyzw" {
		if mask&(1<<i) != 0 {
			text += string(letter)
		}
	}
	return text
}

func (d *disassembler) signature(title string, chunk []byte) {
	r := reader{data: chunk}
	count := r.word()
	r.word()
	for ; count > 0 && !r.short; count-- {
		at := r.word()
		index := r.word()
		system := r.word()
		kind := r.word()
		register := r.word()
		masks := r.word()
		name, _, _ := bytes.Cut(chunk[min(uint64(at), uint64(len(chunk))):], []byte{0})
		used := masks >> 8
		if title == "Output" {
			used = masks &^ used
		}
		const longestName = 300
		line := fmt.Sprintf("// %-6s %-28s register %2d %-4s %-5s %-8s %s", title, fmt.Sprintf("%.*s%d", longestName, name, index), int32(register),
			letters(masks), nth("- uint int float", kind), nth(systemValueNames, system), letters(used))
		d.printf("%s\n", strings.ToValidUTF8(strings.TrimSpace(line), "?"))
	}
	d.short = d.short || r.short
}

func (d *disassembler) program(code []byte) {
	whole := reader{data: code}
	version := whole.word()
	whole.word()
	d.printf("%s_%d_%d\n", nth("ps vs gs hs ds cs", version>>16), version>>4&15, version&15)
	d.short = d.short || whole.short
	for len(whole.data) > 0 && !d.short {
		d.data = whole.data
		first := d.word()
		length := uint64(first >> lengthShift & lengthMask)
		if opcode(first&opcodeMask) == opCustomData {
			length = max(uint64(d.word()), 2)
		}
		if length == 0 || 4*length > uint64(len(whole.data)) || d.short {
			d.short = true
			return
		}
		d.data = whole.data[len(whole.data)-len(d.data) : 4*length]
		whole.data = whole.data[4*length:]
		d.instruction(first)
	}
}

func (d *disassembler) instruction(first uint32) {
	op := opcode(first & opcodeMask)
	name := fmt.Sprintf("unknown_%d", op)
	if int(op) < len(opcodeNames()) {
		name = opcodeNames()[op]
	}
	if op == opCustomData || strings.HasPrefix(name, "dcl_") {
		d.printf("%s\n", strings.TrimSpace(d.declaration(op, name, first)))
		return
	}
	d.Instructions++
	if op == opElse || op == opEndIf || op == opEndLoop || op == opEndSwitch {
		d.depth = max(0, d.depth-1)
	}
	name += d.extensions(first) + suffix(op, first)
	line := strings.Repeat("  ", min(d.depth, maxNesting)) + name + " " + strings.Join(d.operands(literalStyle(name)), ", ")
	d.printf("%s\n", strings.TrimRight(line, " "))
	if op == opIf || op == opElse || op == opLoop || op == opSwitch {
		d.depth++
	}
}

func suffix(op opcode, first uint32) (text string) {
	controls := first >> controlShift
	switch op {
	case opIf, opBreakIf, opContinueIf, opReturnIf, opDiscard:
		return nth("_z _nz", first&testsNonZero/testsNonZero)
	case opResourceInfo:
		return strings.TrimPrefix(nth("+ _rcpFloat _uint", controls&3), " ")
	case opSampleInfo:
		return strings.TrimPrefix(nth("+ _uint", controls&1), " ")
	case opSync:
		for i, flag := range []string{"_uglobal", "_ugroup", "_g", "_t"} {
			if controls&(8>>i) != 0 {
				text += flag
			}
		}
		return text
	}
	if first&saturates != 0 {
		return "_sat"
	}
	return ""
}

func returnTypeNames(word uint32) string {
	var names []string
	for i := range 4 {
		names = append(names, nth("- unorm snorm sint uint float mixed double", word>>(4*i)&15))
	}
	return "(" + strings.Join(names, ",") + ")"
}

func (d *disassembler) extensions(word uint32) string {
	var words, details string
	for word&isExtended != 0 {
		word = d.word()
		switch word & 0x3f {
		case 1:
			words += "_aoffimmi"
			details += fmt.Sprintf("(%d,%d,%d)", int32(word<<19)>>28, int32(word<<15)>>28, int32(word<<11)>>28)
		case 2:
			words += "_indexable"
			details += "(" + nth(dimensionNames, word>>6&31)
			if stride := word >> 11 & 0xfff; stride > 0 {
				details += fmt.Sprint(", stride=", stride)
			}
			details += ")"
		case 3:
			details += returnTypeNames(word >> 6)
		}
	}
	return words + details
}

func (d *disassembler) declaration(op opcode, name string, first uint32) string {
	controls := first >> controlShift
	switch op {
	case opCustomData:
		return d.customData(controls)
	case opDeclareFlags:
		var flags []string
		for i := range uint32(8) {
			if controls&(1<<i) != 0 {
				flags = append(flags, nth(`refactoringAllowed enableDoublePrecisionFloatOps forceEarlyDepthStencil enableRawAndStructuredBuffers
					skipOptimization enableMinimumPrecision enable11_1DoubleExtensions enable11_1ShaderExtensions`, i))
			}
		}
		return name + " " + strings.Join(flags, " | ")
	case opDeclareTemps:
		d.Temps = int(d.word())
		return fmt.Sprint(name, " ", d.Temps)
	case opDeclareArray:
		return fmt.Sprintf("%s x%d[%d], %d", name, d.word(), d.word(), d.word())
	case opDeclareGroup:
		return fmt.Sprintf("%s %d, %d, %d", name, d.word(), d.word(), d.word())
	case opDeclareResource, opDeclareView:
		name += "_" + nth(dimensionNames, controls&31)
		if op == opDeclareView && controls&32 != 0 {
			name += "_glc"
		} else if strings.Contains(name, "2dms") {
			name += fmt.Sprintf("(%d)", controls>>5&127)
		}
		register := d.operand(asInteger, 0)
		return name + " " + returnTypeNames(d.word()) + " " + register
	case opDeclareConstants:
		register, _, _ := strings.Cut(d.operand(asInteger, 0), ".")
		return name + " " + strings.ToUpper(register) + ", " + nth("immediateIndexed dynamicIndexed", controls&1)
	case opDeclareSampler:
		return name + " " + d.operand(asInteger, 0) + ", " + nth("mode_default mode_comparison mode_mono", controls&15)
	case opDeclarePixelInput, opDeclarePixelGenerated, opDeclarePixelSystem:
		name += " " + nth(interpolationNames, controls&15)
	}
	text := name + " " + d.operand(asInteger, 0)
	for len(d.data) > 0 {
		if word := d.word(); strings.Contains(name, "_sgv") || strings.Contains(name, "_siv") {
			text += ", " + nth(systemValueNames, word)
		} else {
			text += fmt.Sprint(", ", word)
		}
	}
	return text
}

func (d *disassembler) customData(class uint32) string {
	const constantTable = 3
	if class != constantTable {
		return fmt.Sprintf("// %d bytes of other data", len(d.data))
	}
	var rows []string
	for len(d.data) > 0 {
		rows = append(rows, "{ "+d.literals(4, asEither)+"}")
	}
	return "dcl_immediateConstantBuffer { " + strings.Join(rows, ",\n                              ") + " }"
}
