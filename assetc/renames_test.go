package assetc_test

import (
	"os"
	"path/filepath"
	"testing"
)

func (p *project) renameShader(from, to string) {
	p.t.Helper()
	between := filepath.Join(p.In, "between")
	for _, ending := range []string{".hps", "_vs.sc", "_fs.sc", "_varying.def"} {
		must(p.t, os.Rename(filepath.Join(p.In, from+ending), between))
		must(p.t, os.Rename(between, filepath.Join(p.In, to+ending)))
	}
}

func TestARenameByLetterCaseKeepsTheOutputs(t *testing.T) {
	p := newProject(t, with(small, files{"m.mat": `{"program": "s/Lit.hps"}`}))
	p.Materials = true
	p.build()
	p.renameShader("s/lit", "s/Lit")
	sameFiles(t, p.outputs(), p.clean())
}

// Where the file system ignores case, the old outputs and the new are the same files.
func TestALateCleanUpAfterARenameByLetterCaseKeepsTheOutputs(t *testing.T) {
	p := newProject(t, small)
	p.outputs()
	p.renameShader("s/lit", "s/Lit")
	p.KeepRemoved = true
	p.outputs()
	p.KeepRemoved = false
	sameFiles(t, p.outputs(), p.clean())
}

func TestAProgramThatMovesToABrokenShaderKeepsItsLastGoodOutputs(t *testing.T) {
	const named = `{"shaders": ["named"], "features": ["OptionalDiffuseMap"]}`
	twin := files{"s/twin.hps": `{"shaders": ["named"]}`, "s/twin_vs.sc": vertex, "s/twin_fs.sc": small["p/flat_fs.sc"], "s/twin_varying.def": varyings}
	for why, leave := range map[string]func(*project){
		"its old shader has another name": func(p *project) { write(p.t, p.In, files{"s/twin.hps": "{}"}) },
		"its old shader is gone":          func(p *project) { p.remove("s/twin.hps", "s/twin_vs.sc", "s/twin_fs.sc", "s/twin_varying.def") },
	} {
		t.Run(why, func(t *testing.T) {
			p := newProject(t, with(small, twin))
			good := p.outputs()
			leave(p)
			write(t, p.In, files{"s/lit.hps": named, "s/include/inner.sh": ""})
			says(t, p.build().Diagnostics, "LEVEL is not declared")
			first := read(t, p.Out)
			for _, name := range []string{"s/named.hps", "s/named_var-0_pipe-two-cfg-1.fsb", "s/lit.hps", litFragment} {
				if good[name] == "" || first[name] != good[name] {
					t.Errorf("%s is not the last good one", name)
				}
			}
			says(t, p.build().Diagnostics, "LEVEL is not declared")
			sameFiles(t, read(t, p.Out), first)

			write(t, p.In, files{"s/include/inner.sh": small["s/include/inner.sh"]})
			sameFiles(t, p.outputs(), p.clean())
		})
	}
}
