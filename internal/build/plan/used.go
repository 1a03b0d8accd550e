package plan

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/scan"
)

// Keep names variants to build although no material selects them.
type Keep struct {
	Glob string
	// All takes every variant of the programs that match.
	All      bool
	Variants []int
	// Axes may change at run time.
	Axes []string
}

// ParseKeep reads GLOB, or GLOB:LIST with numbers and names in the list.
func ParseKeep(text string) Keep {
	glob, list, hasList := strings.Cut(text, ":")
	keep := Keep{Glob: glob, All: !hasList}
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		if n, err := strconv.Atoi(item); err == nil {
			keep.Variants = append(keep.Variants, n)
		} else if item != "" {
			keep.Axes = append(keep.Axes, item)
		}
	}
	return keep
}

func (k Keep) matches(p *scan.Program) bool { return scan.Matches([]string{k.Glob}, p.Path) }

// selections returns the variants that each program's materials select, with repeats.
func selections(project *scan.Project) map[*scan.Program][]int {
	selected := map[*scan.Program][]int{}
	for _, m := range project.Materials {
		if m.Found != nil {
			selected[m.Found] = append(selected[m.Found], m.Resolved.Variant, engineVariant(m.Found.Matrix, m.Resolved.Variant))
		}
	}
	return selected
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
func withFamilies(p *scan.Program, variants []int, free []string) []int {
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
func needed(p *scan.Program, selected []int, keeps []Keep) []int {
	variants := []int{0} // a material that is made at run time starts on it
	var free []string
	for _, keep := range keeps {
		if !keep.matches(p) {
			continue
		}
		for variant := range p.Matrix.Variants() {
			if keep.All || slices.Contains(keep.Variants, variant) {
				variants = append(variants, variant)
			}
		}
		free = append(free, keep.Axes...)
	}
	return append(variants, withFamilies(p, selected, free)...)
}

// unreadErrors says why Used cannot be trusted.
func unreadErrors(project *scan.Project) (diags []diag.Diagnostic) {
	const advice = "mend it; or leave it out with -exclude, and name what it needs with -keep; or build without -used"
	fail := func(file, what string) {
		message := "-used cannot tell which variants " + what + " needs"
		diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: file, Message: message, Notes: []string{advice}})
	}
	for _, name := range project.Unread {
		fail(project.File(name), "this file")
	}
	if project.Tree.Blind {
		fail(project.Root, "a folder that is not read")
	}
	return diags
}

// checkKeeps warns of what keeps nothing.
func checkKeeps(project *scan.Project, keeps []Keep) (diags []diag.Diagnostic) {
	for _, keep := range keeps {
		check := func(item string, has func(*hps.Program) bool) {
			if !slices.ContainsFunc(project.Programs, func(p *scan.Program) bool { return keep.matches(p) && has(p.Matrix) }) {
				message := fmt.Sprintf("-keep %s%s matches no program, variant or axis", keep.Glob, item)
				diags = append(diags, diag.Diagnostic{Severity: diag.Warning, File: project.Root, Message: message})
			}
		}
		if len(keep.Variants)+len(keep.Axes) == 0 {
			check("", func(*hps.Program) bool { return true })
		}
		for _, n := range keep.Variants {
			check(fmt.Sprint(":", n), func(m *hps.Program) bool { return n >= 0 && n < m.Variants() })
		}
		for _, name := range keep.Axes {
			isNamed := func(a hps.Axis) bool { return a.Name == name }
			check(":"+name, func(m *hps.Program) bool { return slices.ContainsFunc(m.Axes, isNamed) })
		}
	}
	return diags
}
