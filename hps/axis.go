package hps

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
)

// AxisKind says what an axis is made from.
type AxisKind string

// The kinds of axis. The middle four are intervals.
const (
	FeatureAxis     AxisKind = "feature"
	IntAxis         AxisKind = "int"
	FloatAxis       AxisKind = "float"
	BoolAxis        AxisKind = "bool"
	TextureAxis     AxisKind = "texture"
	PolymorphicAxis AxisKind = "polymorphic"
)

// Scope says when an axis gets its value.
type Scope string

// The scopes.
const (
	Static  Scope = "static"  // once, when the material is made
	Dynamic Scope = "dynamic" // at each draw, per material
	Global  Scope = "global"  // at each draw, shared by all materials
)

// Axis is one digit of a variant's number.
type Axis struct {
	Name  string   `json:"name"`
	Kind  AxisKind `json:"kind"`
	Scope Scope    `json:"scope"`
	// Values names the values: "0" and "1", "false" and "true", the ranges, the numbers, "NULL" and "present", or the atoms.
	Values []string `json:"values"`
	// Bounds holds the upper bound of each range but the last.
	Bounds []float64 `json:"bounds,omitempty"`
	// Numbers is set for an int that lists its values. It then has no ranges.
	Numbers []float64 `json:"numbers,omitempty"`
	// Default is the value of a material that says nothing.
	Default int `json:"default"`
	// A variant's digit on this axis is number / Stride % Radix.
	Radix  int `json:"radix"`
	Stride int `json:"stride"`
	// Assumed is set if the axis is fixed at compile time.
	Assumed *Assumed `json:"assumed,omitempty"`
	// Feature is set for a FeatureAxis.
	Feature *Feature `json:"feature,omitempty"`
}

// Assumed is the value that an axis is fixed to, and the place that fixed it.
type Assumed struct {
	Value int    `json:"value"`
	Where string `json:"where"`
	// Number is set if an int or a float was assumed to be a number, and not only in a range. It is a literal of that type.
	Number string `json:"number,omitempty"`
}

// literal returns the number that a word assumes, or "" if it is none that a shader can hold.
func (a *Axis) literal(word string) string {
	n, err := strconv.ParseFloat(word, 64)
	switch {
	case err != nil || slices.Contains(a.Values, word):
	case a.Kind == IntAxis && math.Abs(n) <= math.MaxInt32:
		return strconv.Itoa(int(n))
	case a.Kind == FloatAxis && math.Abs(n) <= math.MaxFloat32:
		spelling := strconv.FormatFloat(n, 'g', -1, 64)
		if !strings.ContainsAny(spelling, ".e") {
			spelling += ".0"
		}
		return spelling
	}
	return ""
}

// ValueOf returns the value that a number, or the name of a range or an atom, selects.
func (a *Axis) ValueOf(word string) (int, error) {
	if i := slices.Index(a.Values, word); i >= 0 {
		return i, nil
	}
	if len(a.Values) == 2 && a.Bounds == nil && a.Numbers == nil && a.Kind != PolymorphicAxis {
		if i := slices.Index([]string{"false", "true", "no", "yes", "off", "on"}, word); i >= 0 {
			return i % 2, nil
		}
	}
	n, err := strconv.ParseFloat(word, 64)
	switch {
	case err != nil || math.IsNaN(n):
		return 0, fmt.Errorf("%s has no value %q, only %s%s", a.Name, word, strings.Join(a.Values, ", "), diag.Suggest(word, a.Values))
	case a.Numbers != nil:
		return a.Select(n)
	case a.Kind == FloatAxis || a.Kind == IntAxis && n == math.Trunc(n):
		return a.Range(n), nil
	case a.Kind == IntAxis:
		return 0, fmt.Errorf("%s is an int, and cannot be %s", a.Name, word)
	case n != math.Trunc(n) || n < 0 || n >= float64(len(a.Values)):
		return 0, fmt.Errorf("%s has no value %s, only 0 to %d", a.Name, word, len(a.Values)-1)
	}
	return int(n), nil
}

// Select returns the value that an interval has when its variable is n. For a bool or
// a texture, any number but 0 means true or present. It fails only for an int that does not list n.
func (a *Axis) Select(n float64) (int, error) {
	switch {
	case a.Numbers != nil:
		if i := slices.Index(a.Numbers, n); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("%s has no value %v, only %s", a.Name, n, strings.Join(a.Values, ", "))
	case a.Kind == IntAxis || a.Kind == FloatAxis:
		return a.Range(n), nil
	case n != 0:
		return 1, nil
	}
	return 0, nil
}

// Range returns the first range whose bound n is below.
func (a *Axis) Range(n float64) int {
	for i, bound := range a.Bounds {
		if n < bound {
			return i
		}
	}
	return len(a.Bounds)
}

// Value returns the axis's value in a variant: its digit, unless it is assumed.
func (a *Axis) Value(variant int) int {
	if a.Assumed != nil {
		return a.Assumed.Value
	}
	return a.Digit(variant)
}

// Digit returns the axis's digit in a variant's number.
func (a *Axis) Digit(variant int) int { return variant / a.Stride % a.Radix }

// Describe spells one value, as in "USE_NORMAL_MAP=1" or "quality=high".
func (a *Axis) Describe(value int) string {
	if a.Feature != nil {
		return a.Feature.Define + "=" + a.Values[value]
	}
	return a.Name + "=" + a.Values[value]
}
