package hps

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// This file reads the intervals and the polymorphics of an .hps file.

var conditionWords = []string{"shader", "true", "false", "maybe", "NULL"}

const maxAxes = 256

// newName reads the name of an axis.
func (f *file) newName(object text.Value) (string, bool) {
	v, ok := f.required(object, "name")
	switch name := v.Text(); {
	case !ok || !f.identifier(v, name):
	case len(f.axes) >= maxAxes:
		f.errorf(v, "the file has more than the limit of %d axes", maxAxes)
	case f.axis(name) >= 0 || slices.Contains(conditionWords, name):
		f.errorf(v, "the name %s is taken", name)
	default:
		f.declare(AxisDeclaration, v, nil)
		return name, true
	}
	return "", false
}

func (f *file) readInterval(v text.Value) {
	if !f.object(v, "an interval", "name", "type", "scope", "default", "ranges", "values") {
		return
	}
	name, named := f.newName(v)
	kind, typed := f.required(v, "type")
	if !named || !typed || f.oneOf(kind, "an interval's type", "int", "float", "bool", "texture") < 0 {
		return
	}
	a := Axis{Name: name, Kind: AxisKind(kind.Text()), Scope: Static}
	if scope := v.Get("scope"); scope.Kind() != text.Missing && f.oneOf(scope, "the scope", "static", "dynamic", "global") >= 0 {
		a.Scope = Scope(scope.Text())
	}
	hasRanges := v.Get("ranges").Kind() != text.Missing
	hasValues := v.Get("values").Kind() != text.Missing
	switch {
	case a.Kind == TextureAxis:
		a.Values = []string{"NULL", "present"}
	case a.Kind == BoolAxis:
		a.Values = []string{"false", "true"}
	case a.Kind == IntAxis && hasValues && !hasRanges:
		f.readNumbers(v, &a)
	default:
		f.readRanges(v, &a)
	}
	if hasRanges && (a.Kind == TextureAxis || a.Kind == BoolAxis) {
		f.errorf(v.Get("ranges"), "a %s has no ranges: it is %s or %s", a.Kind, a.Values[0], a.Values[1])
	}
	if hasValues && (a.Kind != IntAxis || hasRanges) {
		f.warnf(diag.IgnoredValue, v.Get("values"), `the "values" are ignored: only an int with no "ranges" takes them`)
	}
	f.addAxis(v, a)
}

// readNumbers reads the "values" of an int.
func (f *file) readNumbers(interval text.Value, a *Axis) {
	for v := range f.list(interval, "values") {
		n, isNumber := v.Float()
		switch {
		case !isNumber || n != math.Trunc(n) || math.Abs(n) > math.MaxInt32:
			f.errorf(v, "a value of %s must be an integer of 32 bits, not %.40s", a.Name, v.Strict())
		case len(a.Values) >= maxValues:
			f.errorf(v, "%s has more than the limit of %d values", a.Name, maxValues)
		case slices.Contains(a.Numbers, n):
			f.errorf(v, "%s already has a value %d", a.Name, int(n))
		default:
			a.Numbers = append(a.Numbers, n)
			a.Values = append(a.Values, strconv.Itoa(int(n)))
		}
	}
}

func (f *file) addAxis(v text.Value, a Axis) {
	if len(a.Values) == 0 {
		f.errorf(v, "%s needs at least one range, value or atom", a.Name)
		return
	}
	if fallback := v.Get("default"); fallback.Kind() != text.Missing {
		var err error
		a.Default, err = a.ValueOf(fallback.Text())
		if err != nil {
			f.errorf(fallback, "%v", err)
		}
	}
	f.axes = append(f.axes, a)
}

const maxValues = 4096

func (f *file) addValue(v text.Value, a *Axis, name string) {
	switch {
	case len(a.Values) >= maxValues:
		f.errorf(v, "%s has more than the limit of %d values", a.Name, maxValues)
	case slices.Contains(a.Values, name):
		f.errorf(v, "%s already has a value %s", a.Name, name)
	case f.identifier(v, name):
		a.Values = append(a.Values, name)
	}
}

func (f *file) readRanges(interval text.Value, a *Axis) {
	ranges := slices.Collect(f.list(interval, "ranges"))
	for i, v := range ranges {
		if !f.is(v, text.String, "a range") {
			continue
		}
		name, limit, bounded := strings.Cut(v.Text(), "<")
		f.addValue(v, a, strings.TrimSpace(name))
		bound, err := strconv.ParseFloat(strings.TrimSpace(limit), 64)
		switch last := i == len(ranges)-1; {
		case last && bounded:
			f.errorf(v, "the last range has no bound: it takes all that is left")
		case last:
		case err != nil || bound-bound != 0:
			f.errorf(v, `every range but the last needs a bound, as in "%s<1"`, strings.TrimSpace(name))
		case len(a.Bounds) > 0 && bound <= a.Bounds[len(a.Bounds)-1]:
			f.errorf(v, "the bounds must rise, and %v is not above %v", bound, a.Bounds[len(a.Bounds)-1])
		default:
			a.Bounds = append(a.Bounds, bound)
		}
	}
}

func (f *file) readPolymorphic(v text.Value) {
	if !f.object(v, "a polymorphic", "name", "atoms", "default") {
		return
	}
	name, ok := f.newName(v)
	if !ok {
		return
	}
	a := Axis{Name: name, Kind: PolymorphicAxis, Scope: Static}
	for atom := range f.list(v, "atoms") {
		if f.is(atom, text.String, "an atom") {
			f.addValue(atom, &a, atom.Text())
		}
	}
	f.addAxis(v, a)
}
