package hps

import (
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
}

const maxChannel = 15

func (r *reader) readUniforms(object text.Value) (list []Uniform) {
	known := []string{string(Vec4), string(Color), string(Sampler)}
	for v := range r.list(object, "uniforms") {
		if !r.object(v, "a uniform", "name", "type", "channel", "value") {
			continue
		}
		name, named := r.required(v, "name")
		kind, typed := r.required(v, "type")
		u := Uniform{Name: name.Text(), Type: UniformType(kind.Text())}
		switch {
		case !named || !typed:
		case !slices.Contains(known, kind.Text()):
			r.warnf(kind, "%s is ignored, because its type %q is not Vec4, Color or Sampler%s", u.Name, u.Type, diag.Suggest(kind.Text(), known))
		case u.Type != Sampler:
			u.Value = r.readVec4(v.Get("value"))
			list = append(list, u)
		case r.readSampler(v, &u):
			list = append(list, u)
		}
	}
	return list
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
		r.warnf(v, "the value is ignored, because it is not an array of four numbers")
		return nil
	} else if len(value) != 4 {
		r.warnf(v, "the value has %d numbers, not four", len(value))
	}
	return append(value, 0, 0, 0, 0)[:4]
}

func (r *reader) readSampler(v text.Value, u *Uniform) bool {
	channel := v.Get("channel")
	if channel.Kind() == text.Missing {
		r.warnf(v, `the sampler %s is ignored, because it has no "channel"`, u.Name)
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
		r.warnf(path, "the value is ignored, because it is not the path of a texture")
	}
	return true
}
