package hps

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
)

// MaterialState is the render state that a material sets. The zero value sets nothing.
type MaterialState struct{ layer layer }

// materialKeys gives, for each state key of a material, the keys that it sets
// and their words for each of its values. A "-" clears a key.
var materialKeys = map[string]struct {
	keys   []stateKey
	values map[string]string
}{
	"blend_mode": {blendKeys, map[string]string{
		"opaque":            "- - - - - -",
		"add":               "one one - - - -",
		"alpha":             "sa isa - - - -",
		"darken":            "one one - - min -",
		"lighten":           "one one - - max -",
		"multiply":          "dc zero - - - -",
		"screen":            "one isc - - - -",
		"linearburn":        "dc idc - - sub -",
		"alphaRGB_addAlpha": "sa isa one one - -",
	}},
	"depth_test": {[]stateKey{zTest, zFunc}, map[string]string{
		"less": "true less", "leq": "true lessequal", "eq": "true equal", "geq": "true greaterequal", "greater": "true greater",
		"neq": "true notequal", "never": "true never", "always": "true always", "disabled": "false",
	}},
	"face_culling": {[]stateKey{cullMode}, map[string]string{"cw": "cw", "ccw": "ccw", "disabled": "none"}},
	"write_z":      {[]stateKey{zWrite}, map[string]string{"true": "true", "false": "false"}},
}

// Set applies one key of a material file: blend_mode, depth_test, face_culling,
// or write_r, write_g, write_b, write_a or write_z with "true" or "false".
func (m *MaterialState) Set(key, value string) error {
	channel := slices.Index([]string{"write_r", "write_g", "write_b", "write_a"}, key)
	row, known := materialKeys[key]
	if channel >= 0 {
		row = materialKeys["write_z"]
	} else if !known {
		return fmt.Errorf("%q is not a key of a material's state", key)
	}
	words, ok := row.values[value]
	if !ok {
		values := slices.Sorted(maps.Keys(row.values))
		return fmt.Errorf("%s must be one of %s, not %q%s", key, strings.Join(values, ", "), value, diag.Suggest(value, values))
	}
	if channel >= 0 {
		mask := m.layer.word(colorWrite).bits&^(1<<channel) | bitsOf(zWrite, value)<<channel
		m.layer.setAll(colorWrite, colorWrite.setting(strconv.FormatUint(mask, 10)))
		return nil
	}
	for i, name := range strings.Fields(words) {
		s := cleared
		if name != "-" {
			s = row.keys[i].setting(name)
		}
		m.layer.setAll(row.keys[i], s)
	}
	return nil
}
