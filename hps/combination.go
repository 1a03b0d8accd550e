package hps

import (
	"crypto/sha256"
	"fmt"
	"strings"
)

// Combinations numbers the sets of values of a program's own axes, which are its intervals and polymorphics.
// Features are the lowest digits of a variant's number, so variant v has the combination v / Stride, and v % Stride for its features.
type Combinations struct {
	Stride int `json:"stride"`
	// Axes holds those that have more than one value, least significant first.
	Axes []OwnAxis `json:"axes,omitempty"`
}

// OwnAxis is as much of an interval or a polymorphic as names a combination.
type OwnAxis struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

// Combinations returns those of the program.
func (p *Program) Combinations() Combinations {
	c := Combinations{Stride: 1}
	for _, a := range p.orNothing().Axes {
		if a.Feature != nil {
			c.Stride *= a.Radix
		} else if a.Radix > 1 {
			c.Axes = append(c.Axes, OwnAxis{a.Name, a.Values})
		}
	}
	return c
}

// Len counts the combinations.
func (c Combinations) Len() int {
	count := 1
	for _, a := range c.Axes {
		count *= len(a.Values)
	}
	return count
}

// Path returns the path of the program that is baked for a combination, as in "s/rock@quality-high,Wet-true.hps".
// It names only the values that are not their axis's first, so combination 0 is the program itself, and a new axis renames nothing.
//
// A name that would be too long for Windows, or would differ from another only in letter case, ends in a hash.
func (c Combinations) Path(program string, combination int) string {
	const maxLength, hashBytes = 64, 6
	var parts []string
	mayClash := false
	for _, a := range c.Axes {
		value := a.Values[combination%len(a.Values)]
		combination /= len(a.Values)
		if value != a.Values[0] {
			parts = append(parts, a.Name+"-"+value)
			mayClash = mayClash || c.hasNamesake(a, value)
		}
	}
	if parts == nil {
		return program
	}
	suffix := strings.Join(parts, ",")
	if mayClash || len(suffix) > maxLength {
		hash := sha256.Sum256([]byte(suffix))
		suffix = fmt.Sprintf("%.*s~%x", maxLength-1-2*hashBytes, suffix, hash[:hashBytes])
	}
	return strings.TrimSuffix(program, ".hps") + "@" + suffix + ".hps"
}

// hasNamesake reports whether an axis's name, or one of its values, is another's but for letter case.
func (c Combinations) hasNamesake(axis OwnAxis, value string) bool {
	for _, other := range c.Axes {
		if other.Name != axis.Name && strings.EqualFold(other.Name, axis.Name) {
			return true
		}
	}
	for _, other := range axis.Values {
		if other != value && strings.EqualFold(other, value) {
			return true
		}
	}
	return false
}
