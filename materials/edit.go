package materials

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// Edit is a set of changes to a material. In each map, a nil value removes the entry.
type Edit struct {
	// Program, unless it is empty, names another .hps file.
	Program  string                  `json:"program,omitempty"`
	Textures map[string]*TextureEdit `json:"textures,omitempty"`
	// Values holds 4, 9 or 16 numbers, or a multiple for a uniform that is already an array.
	Values   map[string][]float64 `json:"values,omitempty"`
	Flags    map[string]bool      `json:"flags,omitempty"`
	Bindings map[string]*Word     `json:"bindings,omitempty"`
	// State sets blend_mode, depth_test, face_culling and the write_ keys.
	State map[string]*Word `json:"state,omitempty"`
}

// TextureEdit sets a texture. With no Stage it keeps its stage, or takes its feature's channel.
type TextureEdit struct {
	Path  string `json:"path"`
	Stage *int   `json:"stage,omitempty"`
}

// Word is a name, a number or a boolean, as text. JSON may give it as any of these.
type Word string

// UnmarshalJSON accepts a string, a number or a boolean.
func (w *Word) UnmarshalJSON(data []byte) error {
	v, err := text.ParseJSON("", data)
	if kind := v.Kind(); err == nil && kind != text.String && kind != text.Number && kind != text.Bool {
		err = fmt.Errorf("expected a name, a number or a boolean, not %s", kind)
	}
	*w = Word(v.Text())
	return err
}

func (w Word) json() []byte {
	if v, err := text.ParseJSON("", []byte(w)); err == nil && (v.Kind() == text.Number || v.Kind() == text.Bool) {
		return v.Strict()
	}
	return marshal(string(w))
}

// Apply makes all the changes, or none if it fails. The rest of the file's text
// stays as it is. The next Resolve gives the new variant, as the engine's
// UpdateMaterialPipelineProgramVariant does.
func (m *Material) Apply(e Edit) error {
	s := newSplicer(m)
	if e.Program != "" && e.Program != m.Program {
		s.setMember(s.root, "program", marshal(e.Program))
	}
	for _, name := range sortedKeys(e.Textures) {
		s.setTexture(name, e.Textures[name])
	}
	for _, name := range sortedKeys(e.Values) {
		s.setValue(name, e.Values[name])
	}
	for _, name := range sortedKeys(e.Flags) {
		switch {
		case !e.Flags[name]:
			s.removeEntries("flags", name)
		case !slices.Contains(flagNames(), name):
			s.fail("unknown flag %q%s", name, diag.Suggest(name, flagNames()))
		case entry(s.root, "flags", name).Kind() == text.Missing:
			s.add(s.container("flags", "[]"), "", marshal(name))
		}
	}
	for _, name := range sortedKeys(e.Bindings) {
		if word := e.Bindings[name]; word != nil {
			s.setMember(s.container("bindings", "{}"), name, word.json())
		} else {
			s.removeMember(func() text.Value { return s.root.Get("bindings") }, name)
		}
	}
	for _, key := range sortedKeys(e.State) {
		s.setState(key, e.State[key])
	}
	if s.err != nil {
		return s.err
	}
	edited := *m
	r := reader{}
	edited.source = s.source
	edited.read(&r, s.root)
	for _, d := range r.diags {
		if d.Severity == diag.Error {
			return fmt.Errorf("the edit would spoil the material: %s", d.Message)
		}
	}
	if m.packed != nil {
		if _, err := m.packed.pack(&edited); err != nil {
			return err
		}
	}
	*m = edited
	return nil
}

func (s *splicer) setState(key string, word *Word) {
	if _, known := stateKeys[key]; known && word == nil {
		s.removeMember(func() text.Value { return s.root }, key)
	} else if !known {
		s.fail("%q is not a key of a material's state%s", key, diag.Suggest(key, sortedKeys(stateKeys)))
	} else if err := new(hps.MaterialState).Set(key, string(*word)); err != nil {
		s.fail("%v", err)
	} else {
		s.setMember(s.root, key, word.json())
	}
}

func (s *splicer) setTexture(name string, t *TextureEdit) {
	if t == nil {
		s.removeEntries("textures", name)
		return
	}
	find := func() text.Value { return entry(s.root, "textures", name) }
	if find().Kind() == text.Missing {
		stage := t.Stage
		for _, f := range hps.Features() {
			if stage == nil && f.Uniform == name && name != "" {
				stage = &f.Channel
			}
		}
		if stage == nil {
			s.fail("the texture %s needs a stage", name)
			return
		}
		s.add(s.container("textures", "[]"), "", marshal(Texture{name, t.Path, *stage}))
		return
	}
	if old := texturePath(find()); old.Kind() == text.Missing {
		s.setMember(find(), "path", marshal(t.Path))
	} else if old.Text() != t.Path {
		s.replace(old, marshal(t.Path))
	}
	if t.Stage != nil {
		s.setMember(find(), "stage", []byte(strconv.Itoa(*t.Stage)))
	}
}

var valueTypes = map[int]string{4: "vec4", 9: "mat3", 16: "mat4"}

func (s *splicer) setValue(name string, numbers []float64) {
	if numbers == nil {
		s.removeEntries("values", name)
		return
	}
	if slices.ContainsFunc(numbers, func(n float64) bool { return math.IsNaN(n) || math.IsInf(float64(float32(n)), 0) }) {
		s.fail("the value of %s must be finite, and within the 3.4e38 that a shader's float holds", name)
		return
	}
	items := func() []text.Value { return slices.Collect(entry(s.root, "values", name).Get("value").Items()) }
	old := entry(s.root, "values", name)
	switch kind := valueTypes[len(numbers)]; {
	case len(numbers) > 0 && len(items()) == len(numbers):
		for i, n := range numbers {
			if was, _ := items()[i].Float(); was != n {
				s.replace(items()[i], marshal(n))
			}
		}
	case kind == "" || old.Kind() != text.Missing && len(items()) > 0:
		s.fail("%s cannot take %d numbers: a new value has 4, 9 or 16, and an old one keeps its length", name, len(numbers))
	default:
		s.removeEntries("values", name)
		s.add(s.container("values", "[]"), "", marshal(Value{Name: name, Type: kind, Value: numbers}))
	}
}
