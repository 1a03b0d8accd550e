package assetc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

// finding is a diagnostic with the outputs that it hits.
type finding struct {
	diag.Diagnostic
	Hits, Of int
	Where    string
}

// extent describes a set of slots by what they have in common.
type extent struct {
	hits   int
	first  int   // slot
	digits []int // by axis; -1 where they differ
	stages []bool
}

func (t *task) newExtent(slot int) *extent {
	e := &extent{first: slot, stages: make([]bool, t.claim.Stages)}
	for _, a := range t.Matrix.Axes {
		e.digits = append(e.digits, t.claim.variant(slot/t.claim.Stages)/a.Stride%a.Radix)
	}
	return e
}

func (t *task) extend(e *extent, slot int) {
	variant := t.claim.variant(slot / t.claim.Stages)
	for i := range e.digits {
		if a := &t.Matrix.Axes[i]; e.digits[i] >= 0 && e.digits[i] != variant/a.Stride%a.Radix {
			e.digits[i] = -1
		}
	}
	e.hits++
	e.stages[slot%t.claim.Stages] = true
}

func (e *extent) merge(other *extent) {
	for i, digit := range other.digits {
		if digit != e.digits[i] {
			e.digits[i] = -1
		}
	}
	for i, hit := range other.stages {
		e.stages[i] = e.stages[i] || hit
	}
	e.hits, e.first = e.hits+other.hits, min(e.first, other.first)
}

// where says which slots an extent holds, as in "where USE_NORMAL_MAP=1".
func (t *task) where(e *extent) string {
	if e.hits == t.slots() {
		return ""
	}
	terms, stages := stageTerms(t.Matrix.Pipeline.Stages, e.stages)
	variants := t.claim.Variants
	for i, a := range t.Matrix.Axes {
		if e.digits[i] >= 0 && a.Radix > 1 && a.Assumed == nil {
			terms, variants = append(terms, a.Describe(e.digits[i])), variants/a.Radix
		}
	}
	where := ""
	if len(terms) > 0 {
		where = ", where " + strings.Join(terms, " and ")
	}
	if variants*stages != e.hits {
		where += fmt.Sprintf(", such as variant %d at stage %d", t.claim.variant(e.first/t.claim.Stages), e.first%t.claim.Stages)
	}
	return where
}

// stageTerms describes a set of stages by one define if it can, and counts them.
func stageTerms(stages []hps.Stage, hit []bool) (terms []string, count int) {
	var names []string
	for i, s := range stages {
		if hit[i] {
			names = append(names, s.Name)
		}
	}
	if len(names) == len(stages) {
		return nil, len(names)
	}
	for _, stage := range stages {
		for _, d := range stage.Defines {
			agree := 0
			for i, s := range stages {
				if slices.Contains(s.Defines, d) == hit[i] {
					agree++
				}
			}
			switch agree {
			case len(stages):
				return []string{d.Name + "=" + d.Value}, len(names)
			case 0:
				return []string{d.Name + " is not " + d.Value}, len(names)
			}
		}
	}
	return []string{"the stage is " + strings.Join(names, " or ")}, len(names)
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

// findings returns what compiling a task has to report.
func (b *build) findings(t *task) (list []finding) {
	for _, d := range t.refusal {
		list = append(list, finding{Diagnostic: d})
	}
	for k := 0; k < len(t.units) && t.refusal == nil; k++ {
		y := b.tally(t, k)
		for i, d := range y.diags {
			f := finding{Diagnostic: d}
			if t.Kind == PipelineProgram {
				f.Hits, f.Of, f.Where = y.extents[i].hits, t.slots(), t.where(y.extents[i])
			}
			list = append(list, f)
		}
	}
	return list
}

func (b *build) tally(t *task, k int) *tally {
	// A group is the slots that share a run, and the vertex run too if they do not link.
	type group struct{ run, unlinked *run }
	extents := map[group]*extent{}
	var order []group
	for slot, r := range t.units[k].runs {
		g := group{run: r}
		if k == 1 && t.mismatched(slot) {
			g.unlinked = t.units[0].runs[slot]
		} else if len(r.reports) == 0 && r.program.ok() {
			continue
		}
		if extents[g] == nil {
			extents[g], order = t.newExtent(slot), append(order, g)
		}
		t.extend(extents[g], slot)
	}
	set := b.session.Files.Set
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
				d.File = cmp.Or(d.File, t.units[k].Path)
				i = y.index(d)
				known[report] = i
			}
			y.add(i, extents[g])
		}
		if d := (diag.Diagnostic{}); errors.As(g.run.unreadable, &d) {
			y.add(y.index(d), extents[g])
		}
		for i := 0; g.run.program != nil && i < len(g.run.program.failure); i++ {
			y.add(y.index(g.run.program.failure[i]), extents[g])
		}
	}
	return y
}

func linkError(set *token.Set, vertex, fragment compiler.Link) token.Report {
	var parts []string
	only := func(have, other []token.Sym, kind string) {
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
			parts = append(parts, fmt.Sprintf("only the %s has %s", kind, strings.Join(names, ", ")))
		}
	}
	only(vertex.Names, fragment.Names, "vertex shader's $output")
	only(fragment.Names, vertex.Names, "fragment shader's $input")
	report := token.Errorf(fragment.Pos, "the varyings of the pair differ, so bgfx would refuse it: %s", strings.Join(parts, ", and "))
	path, line := set.Line(vertex.Pos)
	report.Note = fmt.Sprintf("the vertex shader's $output is at %s:%d", path, line)
	return report
}

// mergeFindings makes one diagnostic of each cause, however many shaders meet it, in order of place.
func mergeFindings(list []finding) (diags []diag.Diagnostic) {
	var merged []finding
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
	slices.SortStableFunc(diags, byPlace)
	return diags
}

func byPlace(a, b diag.Diagnostic) int {
	return cmp.Or(strings.Compare(a.File, b.File), a.Line-b.Line, a.Column-b.Column)
}
