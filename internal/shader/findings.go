package shader

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader/check"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Finding is a diagnostic with the slots that it hits. Merge spells those out.
type Finding struct {
	diag.Diagnostic
	// Hits and Of count slots. They are 0 for a program with no variants.
	Hits int `json:"hits,omitempty"`
	Of   int `json:"of,omitempty"`
	// Where says what those slots have in common, as in ", where USE_NORMAL_MAP=1".
	Where string `json:"where,omitempty"`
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
		d.Line = 0
		d.Column = 0
	}
	return cause{d.File, d.Line, d.Column, d.Message}
}

// Findings returns what the program has to report.
func (r *Result) Findings() (list []Finding) {
	if r.IsRefused() {
		for _, d := range *r.refusal.Load() {
			list = append(list, Finding{Diagnostic: d})
		}
	} else {
		for shader := range r.units {
			list = append(list, r.findingsOf(shader)...)
		}
	}
	if !r.IsPipeline {
		return list
	}
	var predefined []hps.Define
	for _, u := range r.units {
		predefined = append(predefined, u.predefined...)
	}
	compiles := !slices.ContainsFunc(list, func(f Finding) bool { return f.Severity == diag.Error })
	for _, d := range r.lintSources().Lint(r.Matrix, predefined, compiles) {
		list = append(list, Finding{Diagnostic: d})
	}
	return list
}

// group is the slots that have the same reports: those that share a run, and the vertex shader's run too if the two do not link.
type group struct{ run, unlinked *run }

// groupsOf returns, in order of their first slots, the groups of one shader that have anything to report.
func (r *Result) groupsOf(shader int) (groups []group, extents map[group]*extent) {
	extents = map[group]*extent{}
	for slot, own := range r.units[shader].runs {
		g := group{run: own}
		vertex := r.units[0].runs[slot]
		// A list that lacks a name makes errors of its own, which say more.
		if shader == 1 && r.isMismatched(slot) && !own.binary.rejected && !vertex.binary.rejected {
			g.unlinked = vertex
		} else if len(own.reports) == 0 && own.binary.ok() {
			continue
		}
		if extents[g] == nil {
			extents[g] = newExtent(&r.Program, slot)
			groups = append(groups, g)
		}
		extents[g].add(&r.Program, slot)
	}
	return groups, extents
}

// findingsOf returns each cause in one of the program's shaders once, with the slots that it hits.
func (r *Result) findingsOf(shader int) (list []Finding) {
	set := r.loader.Set
	causes := &tally{byCause: map[cause]*tallied{}}
	// Many groups have the same report, and finding its line is the slow part.
	byReport := map[token.Report]*tallied{}
	groups, extents := r.groupsOf(shader)
	for _, g := range groups {
		reports := g.run.reports
		if g.unlinked != nil {
			reports = append(slices.Clip(reports), linkError(set, g.unlinked.link, g.run.link))
		}
		for _, problem := range reports {
			if byReport[problem] == nil {
				byReport[problem] = causes.entry(diagnose(set, problem, r.units[shader].Path))
			}
			byReport[problem].add(extents[g])
		}
		if d, isUnreadable := errors.AsType[diag.Diagnostic](g.run.unreadable); isUnreadable {
			causes.entry(d).add(extents[g])
		}
		if g.run.binary != nil {
			for _, d := range g.run.binary.failure {
				causes.entry(d).add(extents[g])
			}
		}
	}
	for _, t := range causes.inOrder {
		f := Finding{Diagnostic: t.Diagnostic}
		if r.IsPipeline {
			f.Hits = t.extent.hits
			f.Of = r.Slots.Len()
			f.Where = t.extent.where(&r.Program)
		}
		list = append(list, f)
	}
	return list
}

// diagnose resolves a report. One with no place is put in the file at a path.
func diagnose(set *token.Set, problem token.Report, path string) diag.Diagnostic {
	d := set.Diagnose(problem)
	d.File = cmp.Or(d.File, path)
	return d
}

// tally gathers the slots that each cause hits.
type tally struct {
	byCause map[cause]*tallied
	inOrder []*tallied
}

type tallied struct {
	diag.Diagnostic
	extent *extent
	// last is the extent that was last added, so that a group with two reports of one cause counts once.
	last *extent
}

func (y *tally) entry(d diag.Diagnostic) *tallied {
	t := y.byCause[causeOf(d)]
	if t == nil {
		t = &tallied{Diagnostic: d}
		y.byCause[causeOf(d)] = t
		y.inOrder = append(y.inOrder, t)
	}
	return t
}

func (t *tallied) add(e *extent) {
	switch {
	case t.last == e:
	case t.extent == nil:
		t.extent = &extent{e.hits, e.first, slices.Clone(e.digits), slices.Clone(e.stages)}
	default:
		t.extent.merge(e)
	}
	t.last = e
}

func linkError(set *token.Set, vertex, fragment link) token.Report {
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
		slices.Sort(names)
		if names != nil {
			parts = append(parts, fmt.Sprintf("only the %s has %s (add it to %s, or remove it)", kind, strings.Join(names, ", "), lacking))
		}
	}
	only(vertex.names, fragment.names, "vertex shader's $output", "$input")
	only(fragment.names, vertex.names, "fragment shader's $input", "$output")
	problem := token.Errorf(fragment.pos, "the varyings of the pair differ, so bgfx would refuse it: %s", strings.Join(parts, ", and "))
	path, line := set.Line(vertex.pos)
	problem.Note = fmt.Sprintf("the vertex shader's $output is at %s:%d", path, line)
	return problem
}

// Merge makes one diagnostic of each cause, however many shaders meet it, in order of place.
func Merge(list []Finding) (diags []diag.Diagnostic) {
	var merged []Finding
	index := map[cause]int{}
	for _, f := range list {
		i, ok := index[causeOf(f.Diagnostic)]
		if !ok {
			index[causeOf(f.Diagnostic)] = len(merged)
			merged = append(merged, f)
			continue
		}
		m := &merged[i]
		m.Hits += f.Hits
		m.Of += f.Of
		if m.Where != f.Where {
			m.Where = ", in several shaders"
		}
	}
	for _, f := range merged {
		if f.Of > 0 {
			f.Variants = fmt.Sprintf("%d of %d%s", f.Hits, f.Of, f.Where)
		}
		diags = append(diags, f.Diagnostic)
	}
	slices.SortStableFunc(diags, report.ByPlace)
	return diags
}
