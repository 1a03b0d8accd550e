package header

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// reserved holds C++'s keywords, and the macros of the usual system headers that look like ordinary names.
var reserved = strings.Fields(`
	alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class compl concept const
	consteval constexpr constinit const_cast continue contract_assert co_await co_return co_yield decltype default delete do double
	dynamic_cast else enum explicit export extern false float for friend goto if inline int long mutable namespace new noexcept not
	not_eq nullptr operator or or_eq private protected public register reinterpret_cast requires return short signed sizeof static
	static_assert static_cast struct switch template this thread_local throw true try typedef typeid typename typeof union unsigned
	using virtual void volatile wchar_t while xor xor_eq
	bgfx std size_t uint8_t uint16_t uint32_t uint64_t
	NULL EOF NAN INFINITY TRUE FALSE DEBUG NDEBUG WIN32 assert errno offsetof stdin stdout stderr linux unix i386 major minor
	near far min max small interface pascal cdecl IN OUT OPTIONAL OPAQUE TRANSPARENT ERROR DELETE ABSOLUTE RELATIVE DIFFERENCE RGB
	None Always Bool Status True False Success Above Below Complex Convex Opposite Unsorted nil Nil YES NO`)

// The names that the header itself declares: in its namespace and in Library, and in the class of a program.
var (
	classWords = []string{
		"Axes", "Defaults", "variant", "vertex", "fragment", "compute", "program", "state", "defaults", "setDefaults",
		"loader", "owner", "axes", "stage", "number", "values", "rows", "otherwise",
	}
	namespaceWords = append([]string{
		"Floats", "Vec4", "Mat3", "Mat4", "State", "Shader", "Reader", "folder", "apiName", "detail", "Uniform", "Sampler",
		"Image", "Buffer", "Stage", "Library", "link", "destroy", "error", "loaded", "update", "reader",
	}, classWords...)
)

var (
	oddLetters = regexp.MustCompile(`[^A-Za-z0-9]+`)
	identifier = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)
)

// IsIdentifier reports whether a name can stand in the header as it is.
func IsIdentifier(name string) bool {
	return identifier.MatchString(name) && !slices.Contains(reserved, name)
}

// Identifier returns the safe form of a name. Each run of other characters than ASCII letters and digits becomes one underscore.
// A name that starts with a digit gets one before it, and one that is reserved gets one after it.
func Identifier(name string) string {
	if rest, isNegative := strings.CutPrefix(name, "-"); isNegative {
		name = "minus_" + rest
	}
	name = strings.Trim(oddLetters.ReplaceAllString(name, "_"), "_")
	switch {
	case name == "":
		return "unnamed"
	case name[0] <= '9':
		return "_" + name
	case slices.Contains(reserved, name), strings.HasPrefix(name, "BGFX_"):
		return name + "_"
	}
	return name
}

// scope hands out identifiers, each only once.
type scope struct {
	taken       map[string]bool
	mayBeMacros map[string]bool
}

func (w *writer) newScope(taken ...string) *scope {
	s := &scope{taken: map[string]bool{}, mayBeMacros: w.mayBeMacros}
	for _, name := range taken {
		s.taken[name] = true
	}
	return s
}

// take returns the identifier for a name. If that is taken, it gets a number.
func (s *scope) take(name string) string {
	safe := Identifier(name)
	free := safe
	for n := 2; s.taken[free]; n++ {
		free = fmt.Sprintf("%s_%d", strings.TrimSuffix(safe, "_"), n)
	}
	s.taken[free] = true
	if free[0] != '_' && free == strings.ToUpper(free) {
		s.mayBeMacros[free] = true
	}
	return free
}

// takeAll lets the names that are safe as they are go first, so that none loses its spelling to one that had to be changed.
func (s *scope) takeAll(names []string) []string {
	taken := make([]string, len(names))
	for _, wantsSafe := range []bool{true, false} {
		for i, name := range names {
			if isSafe := Identifier(name) == name; isSafe == wantsSafe {
				taken[i] = s.take(name)
			}
		}
	}
	return taken
}

// hideMacros returns the lines that undefine some names, and those that give them back their meaning.
func hideMacros(names map[string]bool) (hide, restore string) {
	for _, name := range slices.Sorted(maps.Keys(names)) {
		hide += fmt.Sprintf("#pragma push_macro(\"%s\")\n#undef %[1]s\n", name)
		restore += fmt.Sprintf("#pragma pop_macro(\"%s\")\n", name)
	}
	return hide, restore
}

// quote returns a string literal. All but plain characters are in octal, which no compiler reads as a trigraph or in another encoding.
func quote(text string) string {
	literal := []byte{'"'}
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || strings.IndexByte(`"\?`, c) >= 0 {
			literal = fmt.Appendf(literal, `\%03o`, c)
		} else {
			literal = append(literal, c)
		}
	}
	return string(literal) + `"`
}
