package shader

// This file gathers what the sources of a program declare for the game to set, over all of its slots.

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/types"
)

// Declarations lists what a program's sources declare in any slot, whether or not the code reads it. It leaves out what
// bgfx sets by itself. Each list is in order of name. A name stands twice if two slots give it different types or stages.
type Declarations struct {
	Uniforms   []Value    `json:"uniforms"`
	Samplers   []Resource `json:"samplers"`
	Images     []Resource `json:"images"`
	Buffers    []Resource `json:"buffers"`
	Attributes []Value    `json:"attributes"`
}

// Value is a uniform or a vertex attribute.
type Value struct {
	Name string `json:"name"`
	// Type is spelt as in GLSL. For an array it is that of an element.
	Type string `json:"type"`
	// Count is the length of an array, or 1.
	Count int `json:"count"`
}

// Resource is a sampler, an image or a buffer.
type Resource struct {
	Name string `json:"name"`
	// Type is the shape of a texture, as in "2D" or "Cube", or the type of a buffer's elements.
	Type string `json:"type"`
	// Stage is -1 if the source gives none.
	Stage int `json:"stage"`
}

// declaredBy spells a shader's declarations, a line for each: its list, name, type and number.
// A binary keeps them in this form, because the text is the same for most binaries of a program, and is quick to compare.
func declaredBy(job *Job) string {
	var text []byte
	add := func(list string, d back.Declaration, typeName string, number int) {
		for _, word := range [...]string{list, d.Name, typeName} {
			text = append(append(text, word...), ' ')
		}
		text = append(strconv.AppendInt(text, int64(number), 10), '\n')
	}
	for _, d := range job.description.Uniforms {
		element := d.Type.Base()
		switch {
		case bgfx.IsPredefined(d.Name):
		case d.IsBuffer:
			add("buffer", d, element.Name, d.Stage)
		case d.IsImage:
			add("image", d, element.Shape.String(), d.Stage)
		case element.Kind == types.Handle:
			add("sampler", d, element.Shape.String(), d.Stage)
		default:
			add("uniform", d, element.Name, max(1, d.Type.Len))
		}
	}
	if job.Kind == bgfx.Vertex {
		for _, d := range job.description.Inputs {
			add("attribute", d, d.Type.Base().Name, max(1, d.Type.Len))
		}
	}
	return string(text)
}

// Declarations returns those of the slots that could be compiled. An outside shaderc gives none.
func (r *Result) Declarations() Declarations {
	texts := map[string]bool{}
	for b := range r.binaries() {
		texts[b.declared] = true
	}
	lines := map[string]bool{}
	for text := range texts {
		for line := range strings.Lines(text) {
			lines[line] = true
		}
	}
	var d Declarations
	for line := range lines {
		d.add(strings.Fields(line))
	}
	return Join(d)
}

func (d *Declarations) add(words []string) {
	name := words[1]
	typeName := words[2]
	number, _ := strconv.Atoi(words[3]) // declaredBy wrote it
	switch words[0] {
	case "uniform":
		d.Uniforms = append(d.Uniforms, Value{name, typeName, number})
	case "attribute":
		d.Attributes = append(d.Attributes, Value{name, typeName, number})
	case "sampler":
		d.Samplers = append(d.Samplers, Resource{name, typeName, number})
	case "image":
		d.Images = append(d.Images, Resource{name, typeName, number})
	case "buffer":
		d.Buffers = append(d.Buffers, Resource{name, typeName, number})
	}
}

// Join returns all that some sets of declarations have. An array gets the greatest of its lengths. No list is nil.
func Join(sets ...Declarations) Declarations {
	all := Declarations{[]Value{}, []Resource{}, []Resource{}, []Resource{}, []Value{}}
	for _, d := range sets {
		all.Uniforms = joinValues(all.Uniforms, d.Uniforms)
		all.Attributes = joinValues(all.Attributes, d.Attributes)
		all.Samplers = joinResources(all.Samplers, d.Samplers)
		all.Images = joinResources(all.Images, d.Images)
		all.Buffers = joinResources(all.Buffers, d.Buffers)
	}
	return all
}

func joinValues(list, more []Value) []Value {
	list = append(list, more...)
	slices.SortFunc(list, func(a, b Value) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type), cmp.Compare(b.Count, a.Count))
	})
	return slices.CompactFunc(list, func(a, b Value) bool { return a.Name == b.Name && a.Type == b.Type })
}

func joinResources(list, more []Resource) []Resource {
	list = append(list, more...)
	slices.SortFunc(list, func(a, b Resource) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Stage, b.Stage), cmp.Compare(a.Type, b.Type))
	})
	return slices.Compact(list)
}
