package program

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/glob"
	"github.com/hpsc/hpsc/internal/report"
)

// Usage says which variants a project's materials select.
type Usage struct {
	// Selected holds them for each program, in no order and with repeats.
	Selected map[*Program][]int
	// Unread lists the names of the files of materials that could not be read.
	Unread []string
}

// Select notes the variant of one material.
func (u Usage) Select(p *Program, variant int) {
	u.Selected[p] = append(u.Selected[p], variant, engineVariant(p.Matrix, variant))
}

// isUnsure reports whether some material may be unknown.
func (u Usage) isUnsure(set *Set) bool { return len(u.Unread) > 0 || set.Tree.Blind }

// Keep names variants to build although no material selects them.
type Keep struct {
	Glob string
	// program, if set, takes the place of the glob.
	program *Program
	// All takes every variant of the programs that match.
	All      bool
	Variants []int
	// Combinations are kept with each set of features that is.
	Combinations []int
	// Axes may change at run time.
	Axes []string
}

// ParseKeep reads GLOB, or GLOB:LIST with variants, combinations as @N, and axes in the list.
func ParseKeep(text string) Keep {
	glob, list, hasList := strings.Cut(text, ":")
	keep := Keep{Glob: glob, All: !hasList}
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		if n, err := strconv.Atoi(item); err == nil {
			keep.Variants = append(keep.Variants, n)
		} else if n, err := strconv.Atoi(strings.TrimPrefix(item, "@")); err == nil {
			keep.Combinations = append(keep.Combinations, n)
		} else if item != "" {
			keep.Axes = append(keep.Axes, item)
		}
	}
	return keep
}

func (k Keep) matches(p *Program) bool {
	if k.program != nil {
		return k.program == p
	}
	return glob.Matches([]string{k.Glob}, p.Path)
}

// engineVariant is the one that HARFANG selects by itself. It knows only features, and leaves the other digits 0.
func engineVariant(m *hps.Program, variant int) (number int) {
	for _, a := range m.Axes {
		if a.Feature != nil {
			number += a.Digit(variant) * a.Stride
		}
	}
	return number
}

// Family returns a variant with all those that differ from it only on axes that change at run time, or are named as free.
func Family(m *hps.Program, variant int, free []string) []int {
	list := []int{variant}
	for _, a := range m.Axes {
		if a.Scope == hps.Static && !slices.Contains(free, a.Name) {
			continue
		}
		own := a.Digit(variant)
		for _, v := range list {
			for digit := range a.Radix {
				if digit != own {
					list = append(list, v+(digit-own)*a.Stride)
				}
			}
		}
	}
	return list
}

// withFamilies returns, sorted, the families of some variants.
func withFamilies(p *Program, variants []int, free []string) []int {
	all := map[int]bool{}
	for _, variant := range variants {
		if all[variant] {
			continue
		}
		for _, member := range Family(p.Matrix, variant, free) {
			all[member] = true
		}
	}
	return slices.Sorted(maps.Keys(all))
}

// needed returns the variants that the engine may load, and those that are kept.
func needed(p *Program, selected []int, keeps []Keep) []int {
	variants := []int{0} // a material that is made at run time starts on it
	var free []string
	var combinations []int
	for _, keep := range keeps {
		if !keep.matches(p) {
			continue
		}
		for variant := 0; keep.All && variant < p.Matrix.Variants(); variant++ {
			variants = append(variants, variant)
		}
		variants = append(variants, keep.Variants...)
		combinations = append(combinations, keep.Combinations...)
		free = append(free, keep.Axes...)
	}
	variants = append(variants, withFamilies(p, selected, free)...)

	stride := p.Matrix.Combinations().Stride
	features := map[int]bool{}
	for _, variant := range variants {
		features[variant%stride] = true
	}
	for _, combination := range combinations {
		for own := range features {
			variants = append(variants, min(combination, p.Matrix.Variants())*stride+own)
		}
	}
	return slices.DeleteFunc(variants, func(variant int) bool { return variant < 0 || variant >= p.Matrix.Variants() })
}

// unknownErrors says why -used cannot be trusted.
func (u Usage) unknownErrors(set *Set) (diags []diag.Diagnostic) {
	const advice = "mend it; or leave it out with -exclude, and name what it needs with -keep; or build without -used"
	fail := func(file, what string) {
		message := "-used cannot tell which variants " + what + " needs"
		diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: file, Message: message, Notes: []string{advice}})
	}
	for _, name := range u.Unread {
		fail(set.Tree.Path(name), "this file")
	}
	if set.Tree.Blind {
		fail(set.Tree.Root, "a folder that is not read")
	}
	return diags
}

// checkKeeps warns of what keeps nothing.
func checkKeeps(set *Set, keeps []Keep) (diags []diag.Diagnostic) {
	for _, keep := range keeps {
		check := func(item string, has func(*hps.Program) bool) {
			if !slices.ContainsFunc(set.Programs, func(p *Program) bool { return keep.matches(p) && has(p.Matrix) }) {
				message := fmt.Sprintf("-keep %s%s matches no program, variant or axis", keep.Glob, item)
				diags = append(diags, report.Warnf(diag.IdleOption, set.Tree.Root, "%s", message))
			}
		}
		if len(keep.Variants)+len(keep.Combinations)+len(keep.Axes) == 0 {
			check("", func(*hps.Program) bool { return true })
		}
		for _, n := range keep.Variants {
			check(fmt.Sprint(":", n), func(m *hps.Program) bool { return n >= 0 && n < m.Variants() })
		}
		for _, n := range keep.Combinations {
			check(fmt.Sprint(":@", n), func(m *hps.Program) bool { return n >= 0 && n < m.Combinations().Len() })
		}
		for _, name := range keep.Axes {
			isNamed := func(a hps.Axis) bool { return a.Name == name }
			check(":"+name, func(m *hps.Program) bool { return slices.ContainsFunc(m.Axes, isNamed) })
		}
	}
	return diags
}
