package compile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Finding is a diagnostic with the outputs that it hits.
type Finding struct {
	diag.Diagnostic
	Hits, Of int
	Where    string
}

// cause is what makes two reports one. A place has at most one warning.
type cause struct {
	file         string
	line, column int
	message      string
}

func causeOf(d diag.Diagnostic) cause {
	if d.Severity == diag.Warning && d.Line > 0 {
		d.Message = ""
	}
	if strings.HasSuffix(d.Message, check.AddToList) {
		d.Line, d.Column = 0, 0
	}
	return cause{d.File, d.Line, d.Column, d.Message}
}

// tally gathers the slots that each cause hits in one unit.
type tally struct {
	causes  map[cause]int
	diags   []diag.Diagnostic
	extents []*extent
	last    []*extent // merged into each, so that a run counts once
}

func (y *tally) index(d diag.Diagnostic) int {
	i, ok := y.causes[causeOf(d)]
	if !ok {
		i = len(y.diags)
		y.causes[causeOf(d)], y.diags, y.extents, y.last = i, append(y.diags, d), append(y.extents, nil), append(y.last, nil)
	}
	return i
}

func (y *tally) add(i int, e *extent) {
	switch {
	case y.last[i] == e:
	case y.extents[i] == nil:
		y.extents[i] = &extent{e.hits, e.first, slices.Clone(e.digits), slices.Clone(e.stages)}
	default:
		y.extents[i].merge(e)
	}
	y.last[i] = e
}

// Findings returns what the task has to report.
func (r *Result) Findings() (list []Finding) {
	t := r.Task
	for _, d := range r.Refusal {
		list = append(list, Finding{Diagnostic: d})
	}
	for k := 0; k < len(r.units) && r.Refusal == nil; k++ {
		y := r.tally(k)
		for i, d := range y.diags {
			f := Finding{Diagnostic: d}
			if t.Kind == scan.PipelineProgram {
				f.Hits, f.Of, f.Where = y.extents[i].hits, t.Claim.Slots(), y.extents[i].where(t)
			}
			list = append(list, f)
		}
	}
	if r.sources == nil {
		return list
	}
	compiles := !slices.ContainsFunc(list, func(f Finding) bool { return f.Severity == diag.Error })
	for _, d := range r.sources().Slips(t.Matrix, r.fixed, compiles) {
		list = append(list, Finding{Diagnostic: d})
	}
	return list
}

func (r *Result) tally(k int) *tally {
	// A group is the slots that share a run, and the vertex run too if they do not link.
	type group struct{ run, unlinked *run }
	extents := map[group]*extent{}
	var order []group
	for slot, own := range r.units[k].runs {
		g := group{run: own}
		// A list that lacks a name makes errors of its own, which say more.
		if k == 1 && r.mismatched(slot) && !own.binary.rejected && !r.units[0].runs[slot].binary.rejected {
			g.unlinked = r.units[0].runs[slot]
		} else if len(own.reports) == 0 && own.binary.ok() {
			continue
		}
		if extents[g] == nil {
			extents[g], order = newExtent(r.Task, slot), append(order, g)
		}
		extents[g].add(r.Task, slot)
	}
	set := r.files.Set
	y := &tally{causes: map[cause]int{}}
	known := map[token.Report]int{}
	for _, g := range order {
		reports := g.run.reports
		if g.unlinked != nil {
			reports = append(slices.Clip(reports), linkError(set, g.unlinked.link, g.run.link))
		}
		for _, report := range reports {
			i, ok := known[report]
			if !ok {
				d := set.Diagnose(report)
				d.File = cmp.Or(d.File, r.units[k].Path)
				i = y.index(d)
				known[report] = i
			}
			y.add(i, extents[g])
		}
		if d := (diag.Diagnostic{}); errors.As(g.run.unreadable, &d) {
			y.add(y.index(d), extents[g])
		}
		for i := 0; g.run.binary != nil && i < len(g.run.binary.failure); i++ {
			y.add(y.index(g.run.binary.failure[i]), extents[g])
		}
	}
	return y
}

func linkError(set *token.Set, vertex, fragment phases.Link) token.Report {
	var parts []string
	only := func(have, other []token.Sym, kind, lacking string) {
		var names []string
		rest := slices.Clone(other)
		for _, sym := range have {
			if i := slices.Index(rest, sym); i >= 0 {
				rest = slices.Delete(rest, i, i+1)
			} else {
				names = append(names, set.Text(sym))
			}
		}
		if slices.Sort(names); names != nil {
			parts = append(parts, fmt.Sprintf("only the %s has %s (add it to %s, or remove it)", kind, strings.Join(names, ", "), lacking))
		}
	}
	only(vertex.Names, fragment.Names, "vertex shader's $output", "$input")
	only(fragment.Names, vertex.Names, "fragment shader's $input", "$output")
	report := token.Errorf(fragment.Pos, "the varyings of the pair differ, so bgfx would refuse it: %s", strings.Join(parts, ", and "))
	path, line := set.Line(vertex.Pos)
	report.Note = fmt.Sprintf("the vertex shader's $output is at %s:%d", path, line)
	return report
}

// Merge makes one diagnostic of each cause, however many shaders meet it, in order of place.
func Merge(list []Finding) (diags []diag.Diagnostic) {
	var merged []Finding
	index := map[cause]int{}
	for _, f := range list {
		i, ok := index[causeOf(f.Diagnostic)]
		if !ok {
			index[causeOf(f.Diagnostic)], merged = len(merged), append(merged, f)
			continue
		}
		m := &merged[i]
		if m.Hits, m.Of = m.Hits+f.Hits, m.Of+f.Of; m.Where != f.Where {
			m.Where = ", in several shaders"
		}
	}
	for _, f := range merged {
		if f.Of > 0 {
			f.Variants = fmt.Sprintf("%d of %d%s", f.Hits, f.Of, f.Where)
		}
		diags = append(diags, f.Diagnostic)
	}
	slices.SortStableFunc(diags, ByPlace)
	return diags
}

// ByPlace orders diagnostics by file, line and column.
func ByPlace(a, b diag.Diagnostic) int {
	return cmp.Or(strings.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column)
}
