package driver

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/asset/texture"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/glob"
	"github.com/hpsc/hpsc/internal/report"
)

// Shipped lists, in order, the files that a game needs of an output folder which one build has filled.
// It returns an error for each program that a material needs and a filter has left out.
func (p *Project) Shipped() (names []string, diags []diag.Diagnostic, err error) {
	for _, m := range p.Materials {
		if found := m.own.Found; found != nil && found.Excluded {
			file := p.programs.Tree.Path(m.File)
			diags = append(diags, report.Errorf(file, "the package would lack %s, which a filter leaves out; leave out this file too", found.Path))
		}
	}
	err = fs.WalkDir(os.DirFS(p.opts.Out), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && p.isShipped(name) {
			names = append(names, name)
		}
		return err
	})
	slices.Sort(names)
	return names, report.Distinct(diags), err
}

func (p *Project) isShipped(name string) bool {
	switch ending := strings.ToLower(path.Ext(name)); {
	case name == build.ManifestName:
		// HARFANG never reads it, and other runtimes do.
		isForOthers := func(own *program.Program) bool {
			return own.Kind == program.Single || !own.Matrix.Pipeline.IsHarfang() && own.Kind == program.Pipeline
		}
		return slices.ContainsFunc(p.programs.Programs, isForOthers)
	case name == "assetc.cab" || strings.HasPrefix(path.Base(name), ".hpsc-"):
		return false
	case ending == texture.MetaEnding:
		// The engine reads how to sample a texture, and no other.
		about := name[:len(name)-len(ending)]
		return asset.IsPicture(about) || path.Ext(about) == ".radiance" || path.Ext(about) == ".irradiance"
	case ending == ".editor" || ending == ".prj":
		return false // they are of HARFANG's editor
	}
	// assetc copies all that it does not know, such as the files of the build's own settings.
	source := p.programs.Tree.Path(name)
	isSetting := slices.Contains(p.opts.KeepFiles, source) || slices.Contains(p.programs.SettingFiles, source) && !strings.HasSuffix(name, program.Compute)
	return !isSetting && !glob.Matches(p.opts.Exclude, name)
}
