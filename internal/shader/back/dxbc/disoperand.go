package dxbc

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/ir/flat"
)

// style says how to print a literal, whose bits have no type of their own.
type style uint8

const (
	asFloat style = iota
	asInteger
	asEither
)

func literalStyle(instruction string) style {
	hasPrefix := func(prefixes string) bool {
		return slices.ContainsFunc(strings.Fields(prefixes), func(prefix string) bool { return strings.HasPrefix(instruction, prefix) })
	}
	switch {
	case hasPrefix("mov and or xor not store_ swapc"):
		return asEither
	case hasPrefix("i u ld atomic bf case switch resinfo firstbit countbits f16 break continue discard"):
		return asInteger
	}
	return asFloat
}

func (d *disassembler) literals(count int, s style) string {
	var list []string
	for range count {
		word := d.word()
		// An integer that people write would be an absurd float.
		exponent := word >> 23 & 0xff
		if s == asInteger || s == asEither && (exponent == 0 || exponent == 0xff) {
			list = append(list, strconv.Itoa(int(int32(word))))
		} else {
			list = append(list, strconv.FormatFloat(float64(math.Float32frombits(word)), 'f', 6, 64))
		}
	}
	return strings.Join(list, ", ")
}

func (d *disassembler) operands(s style) (list []string) {
	for len(d.data) > 0 {
		list = append(list, d.operand(s, 0))
	}
	return list
}

const fileNames = `r v o x l d s t cb icb label vPrim oDepth null rasterizer oMask m fb ft fp fi fo vOutputControlPointID vForkInstanceID
	vJoinInstanceID vicp vocp vpc vDomain this u g vThreadID vThreadGroupID vThreadIDInGroup vCoverage vThreadIDInGroupFlattened
	vGSInstanceID oDepthGE oDepthLE vCycleCounter`

func (d *disassembler) operand(s style, depth int) string {
	const maxDepth = 4
	if depth > maxDepth {
		d.data = nil
		d.short = true
		return ""
	}
	first := d.word()
	var extension uint32
	for word := first; word&isExtended != 0; extension |= word {
		word = d.word()
	}
	f := file(first >> fileShift)
	text := nth(fileNames, uint32(f))
	if f == fileLiteral || f == fileDouble {
		count := 4
		if first&3 == oneComponent {
			count = 1 + int(f-fileLiteral)
		}
		text += "(" + d.literals(count, s) + ")"
	} else {
		text += d.indices(first, depth) + components(first)
	}
	modifiers := flat.Ref(extension >> modifierShift)
	if modifiers&flat.Absolute != 0 {
		text = "|" + text + "|"
	}
	if modifiers&flat.Negated != 0 {
		text = "-" + text
	}
	if precision := extension >> 14 & 7; precision != 0 {
		text += " {" + nth("- min16f min2_8f - min16i min16u", precision) + "}"
	}
	return text
}

func (d *disassembler) indices(first uint32, depth int) (text string) {
	for i := range first >> dimensionShift & 3 {
		form := first >> (indexFormShift + 3*i) & 7
		offset := uint32(0)
		if form != relativeIndex {
			offset = d.word()
		}
		switch {
		case form == relativeIndex || form == offsetIndex:
			text += fmt.Sprintf("[%s + %d]", d.operand(asInteger, depth+1), offset)
		case i == 0 && file(first>>fileShift) != fileTable:
			text += fmt.Sprint(offset)
		default:
			text += fmt.Sprintf("[%d]", offset)
		}
	}
	return text
}

func components(first uint32) string {
	picks := first >> componentShift
	switch {
	case first&3 != fourComponents || first&0xfc == 0:
		return ""
	case first&12 == bySelection:
		return "." + letters(1<<(picks&3))
	case first&12 == bySwizzle:
		return "." + letters(1<<(picks&3)) + letters(1<<(picks>>2&3)) + letters(1<<(picks>>4&3)) + letters(1<<(picks>>6&3))
	}
	return "." + letters(picks)
}
