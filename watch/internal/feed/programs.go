package feed

import (
	"bytes"
	"strconv"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/feedline"
)

// writePrograms lists every program, and those that are baked from it.
// It also lists each other spelling by which a material makes the engine load one.
func (f *Feed) writePrograms(body *bytes.Buffer, shown []assetc.Material) {
	for _, p := range f.project.Programs {
		body.WriteString(f.programLine(p.Path, p, p.Matrix.Variants()))
		for _, baked := range f.project.BakedPrograms(p) {
			body.WriteString(f.programLine(baked, p, p.Matrix.Combinations().Stride))
		}
	}
	seen := map[string]bool{}
	for i := range shown {
		m := &shown[i]
		if m.Missing || seen[m.Program] {
			continue
		}
		seen[m.Program] = true
		if p := f.project.Program(m.Program); p.Path != m.Program {
			body.WriteString(f.programLine(m.Program, p, p.Matrix.Variants()))
		}
	}
}

// programLine lists a program under one of its names.
func (f *Feed) programLine(name string, p *assetc.Program, variants int) string {
	generation := max(1, f.changedIn[p.Path])
	return feedline.Line("program", strconv.Itoa(generation), string(p.Kind), name, strconv.Itoa(variants))
}
