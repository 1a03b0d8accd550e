package editor

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/materials"
)

// editParams takes each thing both as a change, and in the shape in which an answer gives it.
type editParams struct {
	materialParams
	// A number that is null stays as it is, so that two clients can change one uniform.
	Values map[string][]*float64 `json:"values"`
	// Textures and Flags are maps of changes, or whole lists.
	Textures      json.RawMessage            `json:"textures"`
	Flags         json.RawMessage            `json:"flags"`
	Bindings      map[string]*materials.Word `json:"bindings"`
	State         map[string]json.RawMessage `json:"state"`
	MaterialState map[string]*materials.Word `json:"material_state"`
	Uniforms      []uniform                  `json:"uniforms"`
	// Merge joins the edit to the last one, for undo: as when a slider is dragged.
	Merge bool `json:"merge"`
}

func decodeStrictly[T any](data []byte, what string) (value T, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&value)
	if err != nil {
		err = invalid("invalid %s: %v", what, err)
	}
	return value, err
}

func isList(data []byte) bool { return bytes.HasPrefix(data, []byte("[")) }

// edit returns what the parameters change in a material, which resolves as now.
func (p *editParams) edit(m *materials.Material, matrix *hps.Program, now materials.Resolved) (e materials.Edit, err error) {
	e = materials.Edit{Program: p.Program, Values: map[string][]float64{}, Bindings: p.Bindings, State: map[string]*materials.Word{}}
	uniforms := m.Uniforms(matrix, now.Variant)
	for name, given := range p.Values {
		e.Values[name] = fillIn(given, uniformNamed(uniforms, name).Value)
	}
	e.Textures, err = p.textures(m)
	if err != nil {
		return e, err
	}
	e.Flags, err = p.flags(m)
	if err != nil {
		return e, err
	}
	own := m.StateWords()
	for key, word := range p.MaterialState {
		if word == nil || string(*word) != own[key] {
			e.State[key] = word
		}
	}
	p.addUniforms(&e, uniforms)
	giveStages(&e, m, matrix.Variant(now.Variant).Uniforms())
	return e, p.addState(&e, now.State)
}

// fillIn takes the numbers that are not given from an old value. It returns nil for nil.
func fillIn(given []*float64, old []float64) []float64 {
	if given == nil {
		return nil
	}
	numbers := make([]float64, len(given))
	copy(numbers, old)
	for i, number := range given {
		if number != nil {
			numbers[i] = *number
		}
	}
	return numbers
}

// uniformNamed returns an empty one if there is none.
func uniformNamed(list []materials.Uniform, name string) materials.Uniform {
	if i := slices.IndexFunc(list, func(u materials.Uniform) bool { return u.Name == name }); i >= 0 {
		return list[i]
	}
	return materials.Uniform{}
}

// spellsState reports whether the edit names a material's own key of state, which counts even if it only writes out a default.
func (p *editParams) spellsState() bool {
	for key := range p.State {
		if new(hps.MaterialState).Set(key, "true") == nil || slices.Contains([]string{"blend_mode", "depth_test", "face_culling"}, key) {
			return true
		}
	}
	return false
}

func (p *editParams) textures(m *materials.Material) (map[string]*materials.TextureEdit, error) {
	switch {
	case p.Textures == nil || string(p.Textures) == "null":
		return map[string]*materials.TextureEdit{}, nil
	case isList(p.Textures):
		list, err := decodeStrictly[[]materials.Texture](p.Textures, "textures")
		return changes(texturesOf(m.Textures), texturesOf(list), sameTexture), err
	}
	return decodeStrictly[map[string]*materials.TextureEdit](p.Textures, "textures")
}

func (p *editParams) flags(m *materials.Material) (map[string]bool, error) {
	switch {
	case p.Flags == nil:
		return nil, nil
	case isList(p.Flags):
		list, err := decodeStrictly[[]string](p.Flags, "flags")
		return changes(flagsOf(m.Flags), flagsOf(list), func(a, b bool) bool { return a == b }), err
	}
	return decodeStrictly[map[string]bool](p.Flags, "flags")
}

// addUniforms sets those that differ from what the shader gets now.
func (p *editParams) addUniforms(e *materials.Edit, now []materials.Uniform) {
	for _, u := range p.Uniforms {
		old := uniformNamed(now, u.Name)
		if u.Value != nil && !slices.Equal(u.Value, old.Value) {
			e.Values[u.Name] = u.Value
		} else if u.Type == "sampler" && (u.Texture != old.Texture || u.Channel != old.Channel) {
			e.Textures[u.Name] = &materials.TextureEdit{Path: u.Texture, Stage: &u.Channel}
		}
	}
}

// giveStages lets a new texture for one of the program's own samplers take that one's channel.
func giveStages(e *materials.Edit, m *materials.Material, declared []hps.Uniform) {
	has := texturesOf(m.Textures)
	for _, u := range declared {
		if t := e.Textures[u.Name]; t != nil && t.Stage == nil && has[u.Name] == nil && u.Type == hps.Sampler {
			t.Stage = &u.Channel
		}
	}
}

// addState takes a material's own keys, and those of the state that an answer gives.
func (p *editParams) addState(e *materials.Edit, now hps.State) error {
	current, _ := json.Marshal(now) // plain data
	merged, _ := decodeStrictly[map[string]json.RawMessage](current, "state")
	merged["unsupported"] = []byte("null")
	for key, value := range p.State {
		if merged[key] != nil {
			merged[key] = value
			continue
		}
		word, err := decodeStrictly[*materials.Word](value, key)
		e.State[key] = word
		if err != nil {
			return err
		}
	}
	data, _ := json.Marshal(merged) // it was JSON already
	wanted, err := decodeStrictly[hps.State](data, "state")
	if err != nil {
		return err
	}
	return translateState(e.State, now, wanted)
}

var (
	cullWords  = map[string]string{"cw": "cw", "ccw": "ccw", "none": "disabled"}
	depthWords = map[string]string{"lessequal": "leq", "equal": "eq", "greaterequal": "geq", "notequal": "neq"}
	blendWords = []string{"opaque", "add", "alpha", "darken", "lighten", "multiply", "screen", "linearburn", "alphaRGB_addAlpha"}
)

// translateState sets the keys of a material that change one state into another.
func translateState(words map[string]*materials.Word, now, wanted hps.State) error {
	set := func(key, word string) { words[key] = new(materials.Word(word)) }
	if wanted.CullMode != now.CullMode {
		set("face_culling", cmp.Or(cullWords[wanted.CullMode], wanted.CullMode))
	}
	if wanted.ZWrite != now.ZWrite {
		set("write_z", strconv.FormatBool(wanted.ZWrite))
	}
	if !wanted.ZTest && now.ZTest {
		set("depth_test", "disabled")
	} else if wanted.ZTest != now.ZTest || wanted.ZFunc != now.ZFunc {
		set("depth_test", cmp.Or(depthWords[wanted.ZFunc], wanted.ZFunc))
	}
	if !slices.Equal(wanted.Targets, now.Targets) {
		mode := blendModeOf(wanted.Targets)
		if mode == "" {
			return invalid("a material can blend only in the ways that blend_mode names")
		}
		set("blend_mode", mode)
		for bit, key := range []string{"write_r", "write_g", "write_b", "write_a"} {
			if mask := wanted.Targets[0].ColorWrite; (mask^now.Targets[0].ColorWrite)>>bit&1 != 0 {
				set(key, strconv.FormatBool(mask>>bit&1 != 0))
			}
		}
	}
	rest := func(s hps.State) string {
		return fmt.Sprint(s.Stencil, s.StencilFunc, s.StencilRef, s.StencilPass, s.StencilFail, s.StencilZFail, s.AlphaToCoverage, s.ViewInstances)
	}
	if rest(wanted) != rest(now) {
		return invalid("a material cannot set the stencil, alpha_to_coverage or view_instances; the .hps file can")
	}
	return nil
}

// blendModeOf returns "" if no mode blends so.
func blendModeOf(targets []hps.Target) string {
	for _, mode := range blendWords {
		var state hps.MaterialState
		_ = state.Set("blend_mode", mode) // each is one of its words
		target := hps.Plain("", nil).Variant(0).State(state).Targets[0]
		if len(targets) != 1 {
			break
		}
		target.ColorWrite = targets[0].ColorWrite
		if target == targets[0] {
			return mode
		}
	}
	return ""
}
