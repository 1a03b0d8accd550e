package materials

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// Material is one material. Its fields are for reading; its methods edit it.
type Material struct {
	// Program is the path of the .hps file, from the root of the assets.
	Program  string    `json:"program"`
	Values   []Value   `json:"values"`
	Textures []Texture `json:"textures"`
	Flags    []string  `json:"flags"`
	// Bindings gives intervals and polymorphics a number, or the name of a range or an atom.
	Bindings map[string]string `json:"bindings"`
	// In a scene a material has a Name, is the one at Slot among those of its object, and is drawn by some Nodes.
	Name  string `json:"-"`
	Slot  int    `json:"-"`
	Nodes []Node `json:"-"`

	state  hps.MaterialState
	packed *packed // nil in a JSON file
	file   *File
	origin text.Value // in the file as first read
	node   text.Value // in source
	source []byte     // the file's text, or after an edit the material's own
}

// Node is a node of a scene.
type Node struct {
	Name string `json:"name"`
	// Number counts, from 1, the nodes of that name that draw anything. It is 0 for the only one.
	Number int `json:"number,omitempty"`
}

// Value is a uniform's value.
type Value struct {
	Name string `json:"name"`
	// Type is vec4, mat3 or mat4.
	Type  string    `json:"type"`
	Value []float64 `json:"value"`
	Count int       `json:"count,omitempty"`
}

// Texture is a sampler's texture. One with no Path is no texture.
type Texture struct {
	Name  string `json:"name"`
	Path  string `json:"path"`
	Stage int    `json:"stage"`
}

// stateKeys maps the keys of render state to what the engine takes an unknown value for.
var stateKeys = map[string]string{
	"blend_mode": "add", "depth_test": "less", "face_culling": "disabled",
	"write_r": "", "write_g": "", "write_b": "", "write_a": "", "write_z": "",
}

func flagNames() (names []string) {
	for _, f := range hps.Features() {
		if f.Flag != "" {
			names = append(names, f.Flag)
		}
	}
	return names
}

type reader struct{ diags []diag.Diagnostic }

func (r *reader) report(severity diag.Severity, at text.Value, format string, args ...any) {
	const maxDiagnostics = 200
	if len(r.diags) < maxDiagnostics || severity == diag.Error && !diag.HasErrors(r.diags) {
		d := at.Diagnose(severity, fmt.Sprintf(format, args...))
		if severity == diag.Warning {
			d.Code = diag.UnknownName // the reader warns of nothing else
		}
		r.diags = append(r.diags, d)
	}
}

func (r *reader) is(v text.Value, kind text.Kind, what string) bool {
	if v.Kind() != kind {
		r.report(diag.Error, v, "%s must be %s, not %s", what, kind, v.Kind())
	}
	return v.Kind() == kind
}

// member returns a member that must be there.
func (r *reader) member(object text.Value, key string, kind text.Kind) text.Value {
	v := object.Get(key)
	if v.Kind() == text.Missing {
		r.report(diag.Error, object, "the key %q is missing", key)
	} else {
		r.is(v, kind, fmt.Sprintf("%q", key))
	}
	return v
}

func (r *reader) list(object text.Value, key string) iter.Seq[text.Value] {
	v := object.Get(key)
	if v.Kind() != text.Missing && v.Kind() != text.Null {
		r.is(v, text.Array, fmt.Sprintf("%q", key))
	}
	return v.Items()
}

func (r *reader) integer(v text.Value, what string) int {
	n, ok := v.Float()
	if v.Kind() == text.Number && (!ok || n != math.Trunc(n) || n < 0 || n > math.MaxUint16) {
		r.report(diag.Error, v, "%s must be a small whole number", what)
	}
	return int(n)
}

var materialKeys = []string{"program", "values", "textures", "flags", "bindings", "blend_mode", "depth_test", "face_culling"}

func (m *Material) read(r *reader, node text.Value) {
	m.node = node
	m.state = hps.MaterialState{}
	m.Values = []Value{}
	m.Textures = []Texture{}
	m.Flags = []string{}
	m.Bindings = map[string]string{}
	if !r.is(node, text.Object, "a material") {
		return
	}
	m.Program = r.member(node, "program", text.String).Text()
	for v := range r.list(node, "values") {
		m.readValue(r, v)
	}
	for v := range r.list(node, "textures") {
		m.readTexture(r, v)
	}
	for v := range r.list(node, "flags") {
		m.Flags = append(m.Flags, v.Text())
		if !slices.Contains(flagNames(), v.Text()) {
			r.report(diag.Warning, v, "unknown flag %q is ignored%s", v.Text(), diag.Suggest(v.Text(), flagNames()))
		}
	}
	for key, v := range node.Members() {
		name := key.Text()
		if _, isState := stateKeys[name]; isState {
			m.readState(r, name, v)
		} else if name == "bindings" && r.is(v, text.Object, `"bindings"`) {
			for axis, value := range v.Members() {
				m.Bindings[axis.Text()] = value.Text()
			}
		} else if near := diag.Suggest(name, materialKeys); near != "" && !slices.Contains(materialKeys, name) {
			r.report(diag.Warning, key, "unknown key %q is ignored%s", name, near)
		}
	}
}

func (m *Material) readState(r *reader, key string, v text.Value) {
	value := v.Text()
	fallback := stateKeys[key]
	if key == "blend_mode" && value == "undefined" {
		value = "opaque"
	}
	if fallback == "" && !r.is(v, text.Bool, key) {
		return
	}
	if err := m.state.Set(key, value); err != nil && m.state.Set(key, fallback) == nil {
		r.report(diag.Warning, v, "the engine takes this for %s: %v", fallback, err)
	}
}

func (m *Material) readValue(r *reader, v text.Value) {
	if !r.is(v, text.Object, "a value") {
		return
	}
	value := Value{Name: r.member(v, "name", text.String).Text(), Type: r.member(v, "type", text.String).Text()}
	if count := v.Get("count"); count.Kind() != text.Missing && r.is(count, text.Number, `"count"`) {
		value.Count = r.integer(count, `"count"`)
	}
	for item := range r.member(v, "value", text.Array).Items() {
		n, ok := item.Float()
		if !ok {
			r.report(diag.Error, item, "a value must hold numbers, not %.40s", item.Strict())
		}
		value.Value = append(value.Value, n)
	}
	m.Values = append(slices.DeleteFunc(m.Values, func(old Value) bool { return old.Name == value.Name }), value)
}

func (m *Material) readTexture(r *reader, v text.Value) {
	if !r.is(v, text.Object, "a texture") {
		return
	}
	t := Texture{Name: r.member(v, "name", text.String).Text(), Stage: r.integer(r.member(v, "stage", text.Number), `"stage"`)}
	if path := texturePath(v); path.Kind() != text.Missing && path.Kind() != text.Null && r.is(path, text.String, "a texture's path") {
		t.Path = path.Text()
	}
	i := slices.IndexFunc(m.Textures, func(old Texture) bool { return old.Name == t.Name })
	if i < 0 {
		m.Textures = append(m.Textures, t)
		return
	}
	// As in the engine, a later entry with no path leaves the earlier texture in place.
	if t.Path == "" {
		t.Path = m.Textures[i].Path
	}
	m.Textures[i] = t
}

// texturePath knows the older form too, {"texture": {"name": path}}.
func texturePath(texture text.Value) text.Value {
	if path := texture.Get("path"); path.Kind() != text.Missing {
		return path
	}
	return texture.Get("texture").Get("name")
}

func (m *Material) edited() bool { return m.node != m.origin }

func (m *Material) texture(name string) Texture {
	for _, t := range m.Textures {
		if t.Name == name {
			return t
		}
	}
	return Texture{}
}

// entry returns the last item of a list that has a name, or is that name.
func entry(material text.Value, list, name string) (found text.Value) {
	isName := func(v text.Value) bool { return v.Kind() == text.String && v.Text() == name }
	for item := range material.Get(list).Items() {
		if isName(item) || isName(item.Get("name")) {
			found = item
		}
	}
	return found
}

// Warning returns one that points at the material's value or texture of a name.
func (m *Material) Warning(code diag.Code, name, message string) diag.Diagnostic {
	return m.diagnose(diag.Warning, cmp.Or(entry(m.origin, "values", name), entry(m.origin, "textures", name)), "%s", message).AsWarning(code)
}

// diagnose points at a place in the file as it was read, or else at the material.
func (m *Material) diagnose(severity diag.Severity, at text.Value, format string, args ...any) diag.Diagnostic {
	if m.packed != nil {
		return diag.Diagnostic{Severity: severity, File: m.file.Path, Message: fmt.Sprintf(format, args...)}
	}
	if at.Kind() == text.Missing {
		at = m.origin
	}
	return at.Diagnose(severity, fmt.Sprintf(format, args...))
}

// JSON returns the material's own text, with its edits. It can stand as a .mat file.
func (m *Material) JSON() []byte {
	start, end := m.node.Span()
	return slices.Clone(m.source[start:end])
}
