package scene

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// none stands for a reference to nothing.
const none = math.MaxUint32

// writer turns JSON values into little-endian bytes. Where a value may be absent, its method takes the default. It keeps the first error.
type writer struct {
	data []byte
	err  error
}

func isAbsent(v text.Value) bool { return v.Kind() == text.Missing || v.Kind() == text.Null }

func (w *writer) fail(at text.Value, format string, args ...any) {
	if w.err == nil {
		w.err = at.Diagnose(diag.Error, fmt.Sprintf(format, args...))
	}
}

// has reports whether a value is there and of a kind. One of another kind is an error.
func (w *writer) has(v text.Value, kind text.Kind) bool {
	if v.Kind() != kind && !isAbsent(v) {
		w.fail(v, "this must be %s, not %s", kind, v.Kind())
	}
	return v.Kind() == kind
}

// need returns a member that must be there.
func (w *writer) need(object text.Value, key string) text.Value {
	v := object.Get(key)
	if v.Kind() == text.Missing {
		w.fail(object, "the key %q is missing", key)
	}
	return v
}

func (w *writer) bits(size int, n uint64) {
	w.data = binary.LittleEndian.AppendUint64(w.data, n)[:len(w.data)+size]
}

func (w *writer) unsigned(size, n int) { w.bits(size, uint64(n)) }

// count is for a length that may not fit.
func (w *writer) count(size int, of text.Value, n int) {
	if uint64(n)>>(8*size) != 0 {
		w.fail(of, "this is too long for the engine's binary form")
	}
	w.unsigned(size, n)
}

// place writes an index in a list, or none.
func (w *writer) place(index int, isFound bool) {
	if isFound {
		w.unsigned(4, index)
	} else {
		w.bits(4, none)
	}
}

// integer does not go by way of a float, which could not hold a time in nanoseconds.
func (w *writer) integer(v text.Value) int64 {
	if !w.has(v, text.Number) {
		return 0
	}
	if n, err := strconv.ParseInt(v.Text(), 10, 64); err == nil {
		return n
	}
	n, _ := v.Float()
	return int64(n)
}

func (w *writer) signed(size int, v text.Value) { w.bits(size, uint64(w.integer(v))) }

func (w *writer) number(v text.Value, fallback float32) float32 {
	if !w.has(v, text.Number) {
		return fallback
	}
	n, _ := v.Float()
	return float32(n)
}

// numbers reads an array that is as long as its default.
func (w *writer) numbers(v text.Value, fallback ...float32) []float32 {
	if !w.has(v, text.Array) {
		return fallback
	}
	items := slices.Collect(v.Items())
	if len(items) < len(fallback) {
		w.fail(v, "this must have %d numbers", len(fallback))
		return fallback
	}
	list := make([]float32, len(fallback))
	for i := range list {
		list[i] = w.number(items[i], 0)
	}
	return list
}

func (w *writer) single(n float32) { w.bits(4, uint64(math.Float32bits(n))) }

func (w *writer) float(v text.Value, fallback float32) { w.single(w.number(v, fallback)) }

func (w *writer) floats(v text.Value, fallback ...float32) {
	for _, n := range w.numbers(v, fallback...) {
		w.single(n)
	}
}

// colour writes channels of 0 to 255 as floats of 0 to 1.
func (w *writer) colour(v text.Value, fallback ...float32) {
	for _, n := range w.numbers(v, fallback...) {
		w.single(n / math.MaxUint8)
	}
}

// fraction writes a number of 0 to 1 as a byte.
func (w *writer) fraction(v text.Value, fallback float32) {
	n := min(max(w.number(v, fallback), 0), 1)
	w.unsigned(1, int(math.Round(float64(n*math.MaxUint8))))
}

func (w *writer) boolean(v text.Value, fallback bool) {
	isTrue := fallback
	if w.has(v, text.Bool) {
		isTrue = v.Text() == "true"
	}
	if isTrue {
		w.unsigned(1, 1)
	} else {
		w.unsigned(1, 0)
	}
}

// word writes the index of a string among the known ones. Like the engine, it takes any other for the first.
func (w *writer) word(size int, v text.Value, known ...string) {
	w.unsigned(size, max(slices.Index(known, v.Text()), 0))
}

func (w *writer) text(v text.Value) {
	content := ""
	if w.has(v, text.String) {
		content = v.Text()
	}
	w.count(2, v, len(content))
	w.data = append(w.data, content...)
}

// each writes the length of an array, and then its items.
func (w *writer) each(countSize int, array text.Value, write func(item text.Value)) {
	items := slices.Collect(array.Items())
	w.count(countSize, array, len(items))
	for _, item := range items {
		write(item)
	}
}

// eachMember writes the size of an object, and then each key with its value, in order of key.
func (w *writer) eachMember(countSize int, object text.Value, write func(value text.Value)) {
	members := map[string][2]text.Value{}
	for key, value := range object.Members() {
		members[key.Text()] = [2]text.Value{key, value}
	}
	w.count(countSize, object, len(members))
	for _, name := range slices.Sorted(maps.Keys(members)) {
		w.text(members[name][0])
		write(members[name][1])
	}
}
