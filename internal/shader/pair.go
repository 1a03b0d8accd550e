package shader

// This file checks that the two shaders of a pair agree on what they share: uniforms, stages and varyings.
// Each is compiled alone, so its binary keeps a list of those, which also goes into the cache on disk.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// shared is a uniform or resource that a shader uses, or a varying that passes between the two.
type shared struct {
	name string
	// element and length make its type. The length is 0 for what is no array.
	element string
	length  int
	// slot is the stage of a resource, the location of a varying, or -1.
	slot      int
	isVarying bool
	// pos means nothing in the list of a binary, since that serves many streams.
	pos token.Pos
}

func sharedOf(job *Job) (list []shared) {
	d := &job.description
	add := func(declared back.Declaration, slot int, isVarying bool) {
		list = append(list, shared{declared.Name, declared.Type.Name, declared.Type.Len, slot, isVarying, declared.Pos})
	}
	for _, u := range d.Uniforms {
		if u.IsUsed {
			add(u, u.Stage, false)
		}
	}
	varyings := d.Inputs
	if job.Kind == bgfx.Vertex {
		varyings = d.Outputs
	}
	location := 0
	for _, v := range varyings {
		if v.IsUsed || job.Kind == bgfx.Vertex {
			add(v, location, true)
		}
		location += back.Locations(v.Type)
	}
	return list
}

func (s *shared) typeName() string {
	if s.length == 0 {
		return s.element
	}
	return fmt.Sprintf("%s[%d]", s.element, s.length)
}

// checkPair returns what would keep a pair from linking, or from drawing as it is written, at the places in the fragment shader.
func checkPair(vertex, fragment []shared, isGL bool) (reports []token.Report) {
	for i := range fragment {
		own := &fragment[i]
		isDeclared := false
		for k := range vertex {
			other := &vertex[k]
			isSame := other.name == own.name && other.isVarying == own.isVarying
			isDeclared = isDeclared || isSame
			if isSame {
				reports = appendMismatch(reports, other, own, isGL)
			} else if own.slot >= 0 && own.slot == other.slot && !own.isVarying && !other.isVarying {
				reports = append(reports, token.Warnf(diag.SharedStage, own.pos, "%s, and bgfx binds one resource there for both shaders", back.SharedStage(other.name, own.name, own.slot)))
			}
		}
		if own.isVarying && !isDeclared {
			reports = append(reports, token.Errorf(own.pos, "the vertex shader has no output %s", own.name))
		}
	}
	return reports
}

// appendMismatch compares two declarations of one name. GL links by names and types, and the other APIs by slots.
func appendMismatch(reports []token.Report, vertex, own *shared, isGL bool) []token.Report {
	report := token.Report{Pos: own.pos, Code: diag.PairMismatch}
	switch {
	case own.element != vertex.element || own.length != vertex.length:
		report.Message = fmt.Sprintf("%s is a %s here, and a %s in the vertex shader", own.name, own.typeName(), vertex.typeName())
		report.Warning = !isGL && !own.isVarying && own.element == vertex.element
	case own.slot == vertex.slot || isGL:
		return reports
	case own.isVarying:
		report.Message = fmt.Sprintf("%s has another place here than in the vertex shader; for this API both must declare the same varyings", own.name)
	default:
		report.Message = fmt.Sprintf("%s is at stage %d here, and at stage %d in the vertex shader", own.name, own.slot, vertex.slot)
		report.Warning = true
	}
	return append(reports, report)
}

// linkPair checks one slot. If there is anything to report, the slot gets a run of its own for the fragment shader.
func (c *Compiler) linkPair(worker int, r *Result, n int, slot *slot) {
	vertex := r.units[0].runs[n].binary
	fragment := *r.units[1].runs[n]
	if !vertex.isCompiled() || !fragment.binary.isCompiled() || r.isMismatched(n) {
		return
	}
	if checkPair(vertex.shared, fragment.binary.shared, c.session.IsGL) == nil {
		return
	}
	// Only compiling again gives the places.
	s, err := c.worker(worker).preprocess(r.units[1].unit, slot)
	if err != nil {
		return
	}
	if job, _ := s.generate(); job != nil {
		reports := checkPair(vertex.shared, sharedOf(job), c.session.IsGL)
		fragment.reports = slices.Concat(fragment.reports, reports)
		fragment.isUnlinked = token.Failed(reports)
		fragment.isRefused = c.refuses(r.units[1], fragment.reports)
		r.units[1].runs[n] = &fragment
	}
}

// appendShared encodes a list as words with spaces between them.
func appendShared(text []byte, list []shared) []byte {
	for _, s := range list {
		text = append(append(text, s.name...), ' ')
		text = append(append(text, s.element...), ' ')
		for _, number := range [...]int64{int64(s.length), int64(s.slot), token.Truth(s.isVarying)} {
			text = append(strconv.AppendInt(text, number, 10), ' ')
		}
	}
	return text
}

func parseShared(text string) (list []shared) {
	const wordsEach = 5
	number := func(word string) int {
		n, _ := strconv.Atoi(word) // the store has verified the bytes
		return n
	}
	for words := range slices.Chunk(strings.Fields(text), wordsEach) {
		list = append(list, shared{name: words[0], element: words[1], length: number(words[2]), slot: number(words[3]), isVarying: words[4] == "1"})
	}
	return list
}
