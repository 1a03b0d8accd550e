package hps

import (
	"iter"
	"math"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// UniformType is the type of a user uniform.
type UniformType string

// The types. A Color is a Vec4 that an editor shows with a colour picker.
const (
	Vec4    UniformType = "Vec4"
	Color   UniformType = "Color"
	Sampler UniformType = "Sampler"
)

// Uniform is a user uniform: a value or texture that a material may set. It
// adds no variants, and declares nothing in the source.
type Uniform struct {
	Name string      `json:"name"`
	Type UniformType `json:"type"`
	// Value is the default of a Vec4 or Color: four numbers, or nil.
	Value []float64 `json:"value,omitempty"`
	// Channel and Texture are a Sampler's stage and the path of its default.
	Channel int    `json:"channel"`
	Texture string `json:"texture,omitempty"`
	// The rest is for an editor: a name to show, one for each of the four numbers, and the ends of their sliders.
	Label  string    `json:"label,omitempty"`
	Labels []string  `json:"labels,omitempty"`
	Range  []float64 `json:"range,omitempty"`
}

const maxChannel = 15

func (r *reader) readUniforms(items iter.Seq[text.Value]) (list []Uniform) {
	known := []string{string(Vec4), string(Color), string(Sampler)}
	for v := range items {
		if !r.object(v, "a uniform", "name", "type", "channel", "value", "label", "labels", "range") {
			continue
		}
		name, named := r.required(v, "name")
		kind, typed := r.required(v, "type")
		u := Uniform{Name: name.Text(), Type: UniformType(kind.Text())}
		r.readHints(v, &u)
		if slices.ContainsFunc(list, func(old Uniform) bool { return old.Name == u.Name }) {
			r.warnf(diag.Repeated, name, "the uniform %s is listed twice", u.Name)
		}
		switch {
		case !named || !typed:
		case !slices.Contains(known, kind.Text()):
			r.warnf(diag.UnknownName, kind, "%s is ignored, because its type %q is not Vec4, Color or Sampler%s", u.Name, u.Type, diag.Suggest(kind.Text(), known))
		case u.Type != Sampler:
			u.Value = r.readVec4(v.Get("value"))
			list = append(list, u)
			r.declare(UniformDeclaration, name, &u)
		case r.readSampler(v, &u):
			list = append(list, u)
			r.declare(UniformDeclaration, name, &u)
		}
	}
	return list
}

// readHints only warns, since what an editor shows must never stop a build.
func (r *reader) readHints(v text.Value, u *Uniform) {
	if label := v.Get("label"); label.Kind() == text.String {
		u.Label = label.Text()
	} else if label.Kind() != text.Missing {
		r.warnf(diag.IgnoredValue, label, "the label is ignored, because it is not a string")
	}
	if labels := itemsOf(v.Get("labels"), text.String); len(labels) >= 1 && len(labels) <= 4 {
		for _, label := range labels {
			u.Labels = append(u.Labels, label.Text())
		}
	} else if v.Get("labels").Kind() != text.Missing {
		r.warnf(diag.IgnoredValue, v.Get("labels"), "the labels are ignored, because they are not an array of one to four strings")
	}
	for _, end := range itemsOf(v.Get("range"), text.Number) {
		if n, isFinite := end.Float(); isFinite {
			u.Range = append(u.Range, n)
		}
	}
	if v.Get("range").Kind() != text.Missing && (len(u.Range) != 2 || u.Range[0] >= u.Range[1]) {
		r.warnf(diag.IgnoredValue, v.Get("range"), "the range is ignored, because it is not two rising numbers")
		u.Range = nil
	}
}

// itemsOf returns the items of an array if all are of one kind.
func itemsOf(v text.Value, kind text.Kind) []text.Value {
	items := slices.Collect(v.Items())
	if slices.ContainsFunc(items, func(item text.Value) bool { return item.Kind() != kind }) {
		return nil
	}
	return items
}

func (r *reader) readVec4(v text.Value) (value []float64) {
	if v.Kind() == text.Missing {
		return nil
	}
	for item := range v.Items() {
		n, ok := item.Float()
		if !ok {
			r.errorf(item, "a uniform's value must hold numbers, not %.40s", item.Strict())
		}
		value = append(value, n)
	}
	if v.Kind() != text.Array {
		r.warnf(diag.IgnoredValue, v, "the value is ignored, because it is not an array of four numbers")
		return nil
	} else if len(value) != 4 {
		r.warnf(diag.IgnoredValue, v, "the value has %d numbers, not four", len(value))
	}
	return append(value, 0, 0, 0, 0)[:4]
}

func (r *reader) readSampler(v text.Value, u *Uniform) bool {
	channel := v.Get("channel")
	if channel.Kind() == text.Missing {
		r.warnf(diag.IgnoredValue, v, `the sampler %s is ignored, because it has no "channel"`, u.Name)
		return false
	}
	n, ok := channel.Float()
	if !ok || n != math.Trunc(n) || n < 0 || n > maxChannel {
		r.errorf(channel, "a channel must be an integer from 0 to %d", maxChannel)
		return false
	}
	u.Channel = int(n)
	if path := v.Get("value"); path.Kind() == text.String {
		u.Texture = path.Text()
	} else if path.Kind() != text.Missing {
		r.warnf(diag.IgnoredValue, path, "the value is ignored, because it is not the path of a texture")
	}
	return true
}
