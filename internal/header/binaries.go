package header

// This file writes the tables by which the runtime finds a binary: in a file, or embedded.

import (
	"fmt"
	"strconv"
	"strings"
)

// pool numbers the distinct binaries of all APIs from 1. Number 0 stands for one that was not built.
type pool struct {
	numbers  map[string]int
	binaries [][]byte
}

func (p *pool) add(binary []byte) int {
	if binary != nil && p.numbers[string(binary)] == 0 {
		p.binaries = append(p.binaries, binary)
		p.numbers[string(binary)] = len(p.binaries)
	}
	return p.numbers[string(binary)]
}

// writeTables puts them in an inline function, so that a game has them once, however many of its files include the header.
// Each array ends in an empty element, since C++ has no empty arrays.
func (w *writer) writeTables() error {
	w.line("\ninline const detail::Tables &detail::tables() {")
	w.writeSources()
	embedded := &pool{numbers: map[string]int{}}
	apis := ""
	for api, name := range w.APIs {
		w.writeSignatures(api)
		binaries := "nullptr"
		if w.Read != nil {
			numbers, err := w.embed(api, embedded)
			if err != nil {
				return err
			}
			binaries = fmt.Sprint("binaries", api)
			w.line("\tstatic const uint32_t %s[] = {%s};", binaries, spellNumbers(append(numbers, 0)))
		}
		apis += fmt.Sprintf("{%s, signatures%d, %s}, ", quote(name), api, binaries)
	}
	w.line("\tstatic const detail::Api apis[] = {%s{}};", apis)

	for i, binary := range embedded.binaries {
		w.line("\tstatic const uint8_t binary%d[] = {%s};", i+1, spellNumbers(binary))
	}
	w.line("\tstatic const detail::Bytes pool[] = {\n\t\t{},")
	for i, binary := range embedded.binaries {
		w.line("\t\t{binary%d, %d},", i+1, len(binary))
	}
	w.line("\t};")
	w.line("\tstatic const detail::Tables all = {sources, apis, pool};")
	w.line("\treturn all;\n}")
	return nil
}

func (w *writer) writeSources() {
	w.line("\tstatic const detail::Source sources[] = {")
	first := 0
	for _, p := range w.Programs {
		for shader := range p.Kinds {
			w.line("\t\t{%s, %d, %d, %d},", spellName(&p, shader), len(p.Matrix.Pipeline.Stages), p.Matrix.Slots(), first)
			first += p.Matrix.Slots()
		}
	}
	w.line("\t\t{},\n\t};")
}

// spellName returns the parts of a binary's name before, between and after its two numbers.
func spellName(p *Program, shader int) string {
	name := p.OutputName(0, 0, shader)
	if !p.HasVariants {
		return quote(name) + ", nullptr, nullptr"
	}
	// Each number stands where the name starts to differ from that of the next variant, or stage.
	variant := commonLength(name, p.OutputName(1, 0, shader))
	stage := commonLength(name, p.OutputName(0, 1, shader))
	return quote(name[:variant]) + ", " + quote(name[variant+1:stage]) + ", " + quote(name[stage+1:])
}

// commonLength counts the bytes with which two different texts of one length both start.
func commonLength(a, b string) (length int) {
	for a[length] == b[length] {
		length++
	}
	return length
}

func (w *writer) writeSignatures(api int) {
	w.line("\tstatic const char *const signatures%d[] = {", api)
	for _, p := range w.Programs {
		for range p.Kinds {
			w.line("\t\t%s,", quote(p.Signatures[api]))
		}
	}
	w.line("\t\tnullptr,\n\t};")
}

// embed adds an API's binaries to the pool, and returns the number of each slot of each source.
func (w *writer) embed(api int, embedded *pool) (numbers []int, err error) {
	for _, p := range w.Programs {
		stages := len(p.Matrix.Pipeline.Stages)
		for shader := range p.Kinds {
			for slot := range p.Matrix.Slots() {
				binary, err := w.Read(api, p.OutputName(slot/stages, slot%stages, shader))
				if err != nil {
					return nil, err
				}
				numbers = append(numbers, embedded.add(binary))
			}
		}
	}
	return numbers, nil
}

// spellNumbers breaks a long list into lines.
func spellNumbers[N int | byte](numbers []N) string {
	const perLine = 48
	var text strings.Builder
	for i, n := range numbers {
		if i%perLine == 0 && len(numbers) > perLine {
			text.WriteString("\n\t\t")
		}
		text.WriteString(strconv.Itoa(int(n)))
		text.WriteByte(',')
	}
	return strings.TrimSuffix(text.String(), ",")
}
