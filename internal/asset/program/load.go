package program

import (
	"fmt"
	"path"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// loading is one group on its way to programs.
type loading struct {
	*group
	tree     *asset.Tree
	settings *loadedSettings
	files    *input.Files

	// programs is empty after an error.
	programs []*Program
	diags    []diag.Diagnostic
	// read lists the paths of the files whose content was read, and content is a hash of all that.
	read    []string
	content uint64
	// isStray says that the file is no program of its own.
	isStray bool
}

func (l *loading) readFile(path string) ([]byte, error) {
	data, _, err := l.files.Read(path)
	l.read = append(l.read, path)
	l.content = xxh3.HashSeed(data, l.content)
	return data, err
}

func (l *loading) load() {
	if l.isCompute() && l.varyings != "" && !l.excluded {
		file := l.tree.Path(l.stem)
		if data, err := l.readFile(file); err == nil {
			l.isStray, l.diags = checkStray(file, data)
		}
	}
	if l.isStray || l.has(HPS) && diag.HasErrors(l.settings.diags) {
		return
	}
	l.programs = l.makePrograms()
	if l.excluded {
		l.diags = nil
	}
	l.diags = l.settings.policy.Apply(l.diags)
	if diag.HasErrors(l.diags) {
		l.programs = nil
	}
	for _, p := range l.programs {
		p.Fingerprint = fmt.Sprint(p.Kind, p.Input, p.Matrix.Fingerprint(), l.content, p.Prefixes, p.Shaders[0].Varyings)
	}
}

// makePrograms returns none after an error.
func (l *loading) makePrograms() []*Program {
	p := Program{Path: l.stem, Input: l.stem, Sources: l.group.files(), Excluded: l.excluded}
	stem := l.tree.Path(l.stem)
	switch {
	case l.prefixes != nil:
		varyings := ""
		if l.varyings != "" {
			varyings = l.tree.Path(l.varyings)
		}
		p.Kind = Single
		p.Prefixes = l.prefixes
		p.Shaders = singles(stem, l.prefixes, varyings)
	case l.isCompute():
		p.Kind = ComputeAlone
		p.Shaders = []sources.Shader{{Kind: bgfx.Compute, Path: stem}}
	case !l.checkComplete():
		return nil
	default:
		p.Kind = Plain
		p.Shaders = pairOf(stem)
	}
	if l.has(HPS) {
		return l.loadDefinition(p)
	}
	p.Matrix = hps.Plain(path.Base(l.stem), l.settings.Defines)
	return []*Program{&p}
}

// checkComplete reports whether a pair has all three of its files.
func (l *loading) checkComplete() bool {
	var missing []string
	for _, ending := range []string{Vertex, Fragment, Varyings} {
		if !l.has(ending) {
			missing = append(missing, path.Base(l.stem)+ending)
		}
	}
	if missing != nil {
		file := l.tree.Path(l.group.files()[0])
		l.diags = append(l.diags, report.Errorf(file, "the shader is incomplete: it has no %s", strings.Join(missing, " and no ")))
	}
	return missing == nil
}

// loadDefinition returns a program for each shader that the group's .hps file names.
func (l *loading) loadDefinition(base Program) (programs []*Program) {
	file := l.tree.Path(l.stem + HPS)
	data, err := l.readFile(file)
	if err != nil {
		l.diags = append(l.diags, report.Errorf(file, "%v", err))
		return nil
	}
	options := l.settings.Options
	options.ReadFile = l.readFile
	matrices, diags := hps.Parse(file, data, options)
	l.diags = append(l.diags, diags...)
	for _, m := range matrices {
		p := base
		p.Path = path.Join(path.Dir(l.stem), m.Name+HPS)
		p.Kind = Pipeline
		p.Matrix = m
		p.Definitions = l.read
		p.Definition = m.Definition()
		if p.IsForHarfang() {
			p.Definition = m.BakedDefinition(0)
			l.diags = append(l.diags, m.CheckHarfang()...)
		}
		// A file that needs no rewriting is copied byte for byte, as HARFANG's assetc does.
		if string(p.Definition) == strings.TrimSpace(string(data)) {
			p.Definition = data
		}
		programs = append(programs, &p)
	}
	return programs
}
