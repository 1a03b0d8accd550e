package build

import (
	"bytes"
	"iter"
	"slices"
	"sort"

	json "github.com/goccy/go-json"
)

// Claim names the files that one action writes. Only a file that the manifest claims is ever removed.
type Claim struct {
	// Name is what the engine calls the asset, and Kind tells apart two of one name.
	Name, Kind string
	// Input names what it is made from.
	Input string
	// Layout changes whenever the name of an output changes its meaning. Old and
	// new outputs cannot be mixed then, so the action is written whole or not at all.
	Layout string
	Files  Pattern
	// Entry is the claim as a JSON object on one line, from which its Kind can make it again.
	Entry []byte

	// unwritten holds the files of the pattern that are not ours: we have not written them, or they are gone.
	unwritten indexSet
}

// Pattern is a list of file names, which may be too long to spell out. Names use slashes, and start at the output folder.
// There is at least one, and all lie in the same folder.
type Pattern interface {
	Len() int
	Name(index int) string
	// Index is the inverse of Name.
	Index(name string) (int, bool)
}

// id tells a claim from the others of one build.
func (c *Claim) id() string { return c.Kind + ":" + c.Name }

// isSame reports whether two claims have the same pattern of the same input.
func (c *Claim) isSame(other Claim) bool { return bytes.Equal(c.Entry, other.Entry) }

// owns reports whether a file is one that was written under the claim.
func (c *Claim) owns(name string) bool {
	index, ok := c.Files.Index(name)
	return ok && !c.unwritten.has(index)
}

// ownsAny reports whether any file was written under the claim.
func (c *Claim) ownsAny() bool { return !slices.Equal(c.unwritten, indexSet{{0, c.Files.Len()}}) }

// without yields the files that a claim owns, and none of some others does.
func (c *Claim) without(others []Claim) iter.Seq[string] {
	return func(yield func(string) bool) {
		for index := range c.Files.Len() {
			if c.unwritten.has(index) {
				continue
			}
			name := c.Files.Name(index)
			if !ownedByAny(others, name) && !yield(name) {
				return
			}
		}
	}
}

// isCoveredBy reports whether some other claims own all the files that this one does.
func (c *Claim) isCoveredBy(others []Claim) bool {
	for range c.without(others) {
		return false
	}
	return true
}

func ownedByAny(claims []Claim, name string) bool {
	for i := range claims {
		if claims[i].owns(name) {
			return true
		}
	}
	return false
}

// encode returns the claim's line in the manifest.
func (c *Claim) encode() []byte {
	if len(c.unwritten) == 0 {
		return c.Entry
	}
	ranges, _ := json.Marshal(c.unwritten) // they are only numbers
	return slices.Concat(bytes.TrimSuffix(c.Entry, []byte("}")), []byte(`,"unwritten":`), ranges, []byte("}"))
}

// indexSet is a set of indices, as ranges in order. Each has its first index, and the one after its last.
type indexSet [][2]int

// indicesWhere returns the indices below n that pass a test.
func indicesWhere(n int, test func(index int) bool) (set indexSet) {
	for index := range n {
		last := len(set) - 1
		switch {
		case !test(index):
		case last >= 0 && set[last][1] == index:
			set[last][1]++
		default:
			set = append(set, [2]int{index, index + 1})
		}
	}
	return set
}

func (s indexSet) has(index int) bool {
	i := sort.Search(len(s), func(i int) bool { return s[i][1] > index })
	return i < len(s) && s[i][0] <= index
}
