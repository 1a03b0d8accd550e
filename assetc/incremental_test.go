package assetc_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
)

const (
	litFragment = "s/lit_var-1_pipe-two-cfg-1.fsb"
	manifest    = "hpsc-manifest.json"
)

func ExampleBuild() {
	scratch, _ := os.MkdirTemp("", "example")
	defer func() { _ = os.RemoveAll(scratch) }()
	opts := assetc.Options{In: "../samples/simple", Out: scratch + "/out", CacheDir: scratch + "/cache", API: assetc.GL, PipelineFile: "../samples/simple/pipeline.json"}
	for range 2 {
		r, err := assetc.Build(context.Background(), opts)
		fmt.Println(r.Outputs, "outputs,", r.Compiled, "compiled,", r.Written, "written,", r.Diagnostics, err)
	}
	// Output:
	// 8 outputs, 4 compiled, 8 written, [] <nil>
	// 8 outputs, 0 compiled, 0 written, [] <nil>
}

func TestAnEditRebuildsJustWhatItChanges(t *testing.T) {
	p := newProject(t, small)
	if r := p.expect("the first build", [4]int{6, 19, 0, 0}); r.Outputs != 19 || r.Others != 3 {
		t.Errorf("%+v", r)
	}
	if r := p.expect("nothing changed", [4]int{}); r.Cached != 6 {
		t.Errorf("%+v", r)
	}
	for _, step := range []struct {
		why    string
		change func()
		want   [4]int
	}{
		{"one branch of a source", func() { p.edit("s/lit_fs.sc", "0.5", "0.6") }, [4]int{1, 2, 0, 0}},
		{"and back, which the cache has", func() { p.edit("s/lit_fs.sc", "0.6", "0.5") }, [4]int{0, 2, 0, 0}},
		{"a comment", func() { p.edit("s/lit_fs.sc", "void", "// note\nvoid") }, [4]int{}},
		{"a header two deep", func() { p.edit("s/include/inner.sh", "0.25", "0.75") }, [4]int{1, 2, 0, 0}},
		{"a varying.def", func() { p.edit("p/flat_varying.def", "vec2", "centroid vec2") }, [4]int{2, 2, 0, 0}},
		{"a feature fewer", func() { p.edit("s/lit.hps", `, "OptionalSkinning"`, "") }, [4]int{0, 0, 8, 0}},
		{"a stage's defines", func() { write(t, p.root, files{"pipeline.json": strings.Replace(twoStages, "=1", "=0", 1)}) }, [4]int{0, 2, 0, 0}},
		{"a flag", func() { p.Defines = []hps.Define{{Name: "SHADOW", Value: "1"}} }, [4]int{0, 2, 0, 0}},
		{"the API", func() { p.API = assetc.GLES }, [4]int{7, 11, 0, 0}},
		{"a removed input", func() { p.remove("p") }, [4]int{0, 0, 2, 0}},
		{"a shader that loses its .hps file", func() { p.remove("s/lit.hps") }, [4]int{2, 2, 9, 0}},
	} {
		step.change()
		p.expect(step.why, step.want)
		sameFiles(t, read(t, p.Out), p.clean())
	}
}

func TestANewHeaderShadowsAnother(t *testing.T) {
	p := newProject(t, small)
	p.IncludeDirs = []string{filepath.Join(p.root, "first"), filepath.Join(p.root, "second")}
	p.remove("s/include/inner.sh")
	p.expect("no header", [4]int{3, 11, 0, 8})
	for i, name := range []string{"second/inner.sh", "first/inner.sh", "in/s/inner.sh", "in/s/include/inner.sh"} {
		write(t, p.root, files{name: fmt.Sprintf("#define LEVEL %d.125", i)})
		if out := p.outputs(); !strings.Contains(out[litFragment], fmt.Sprintf("%d.125", i)) {
			t.Error(name, "was not seen")
		}
	}
	write(t, p.In, files{"bgfx_compute.sh": "#error the project's own wins"})
	says(t, p.build().Diagnostics, "the project's own wins")
}

func TestAnEditThatKeepsSizeAndTime(t *testing.T) {
	p := newProject(t, small)
	p.outputs()
	path := filepath.Join(p.In, "s/include/inner.sh")
	info, err := os.Stat(path)
	must(t, err)
	p.edit("s/include/inner.sh", "0.25", "0.75")
	must(t, os.Chtimes(path, info.ModTime(), info.ModTime()))
	p.FastCheck = true
	p.expect("with -fast_check", [4]int{})
	p.FastCheck = false
	p.expect("without", [4]int{1, 2, 0, 0})
}

func TestOutputsAreLinkedAndLeftAlone(t *testing.T) {
	p := newProject(t, small)
	p.Link = true
	before := p.outputs()
	stat := func(name string) os.FileInfo {
		info, err := os.Stat(filepath.Join(p.Out, name))
		must(t, err)
		return info
	}
	const twin = "s/lit_var-3_pipe-two-cfg-1.fsb"
	old, oldManifest := stat(litFragment), stat(manifest)
	if !os.SameFile(old, stat(twin)) {
		t.Error("equal outputs are not linked")
	}
	p.edit("s/lit_fs.sc", "#elif USE_DIFFUSE_MAP", "#elif USE_DIFFUSE_MAP && !ENABLE_SKINNING")
	p.expect("one of two twins changes", [4]int{0, 1, 0, 0})
	after := read(t, p.Out)
	if now := stat(litFragment); after[litFragment] != before[litFragment] || after[twin] == before[twin] || !os.SameFile(old, now) || now.ModTime() != old.ModTime() || !os.SameFile(oldManifest, stat(manifest)) {
		t.Error("a file that did not change was touched")
	}
}

func TestDamageIsRepaired(t *testing.T) {
	flip := func(dir string) func(*project) {
		return func(p *project) {
			for name, data := range read(t, filepath.Join(p.root, dir)) {
				write(t, filepath.Join(p.root, dir), files{name: data[:len(data)/2] + "\x01" + data[len(data)/2+1:]})
			}
		}
	}
	for why, damage := range map[string]func(*project){
		"a missing output":  func(p *project) { must(t, os.Remove(filepath.Join(p.Out, litFragment))) },
		"no output folder":  func(p *project) { must(t, os.RemoveAll(p.Out)) },
		"every file in OUT": flip("out"),
		"every cache file":  func(p *project) { flip("cache")(p); must(t, os.RemoveAll(filepath.Join(p.Out, "s"))) },
		"no cache":          func(p *project) { must(t, os.RemoveAll(p.CacheDir)) },
		"a file as cache":   func(p *project) { p.CacheDir = p.PipelineFile },
		"a cut manifest":    func(p *project) { write(t, p.Out, files{manifest: `{"version": 1, "progr`}) },
		"a manifest that claims a source": func(p *project) {
			write(t, p.Out, files{manifest: `{"version": 1, "written": [{"program": "../in/count.sc", "kind": "compute", "stages": 1, "variants": 1}]}`})
		},
		"a killed build's files": func(p *project) { write(t, p.Out, files{".hpsc-tmp/1": "half", ".hpsc-tmp-c": "half"}) },
	} {
		t.Run(why, func(t *testing.T) {
			p := newProject(t, small)
			p.outputs()
			damage(p)
			p.remove("p")
			sameFiles(t, p.outputs(), p.clean())
			if read(t, p.In)["count.sc"] != small["count.sc"] {
				t.Error("a source was touched")
			}
		})
	}
}

func TestOnlyOurFilesAreRemoved(t *testing.T) {
	p := newProject(t, small)
	p.outputs()
	theirs := files{"p/theirs.vsb": "x", "s/lit_var-9_pipe-two-cfg-0.vsb": "y", "texture.png": "z"}
	write(t, p.Out, theirs)
	p.Exclude = []string{"s"}
	p.expect("a filter removes nothing", [4]int{})
	p.remove("s", "p")
	p.Exclude, p.KeepRemoved = nil, true
	p.expect("nor does -no_clean_removed_inputs", [4]int{})
	p.KeepRemoved = false
	p.expect("a later build does", [4]int{0, 0, 19, 0})
	sameFiles(t, read(t, p.Out), with(p.clean(), theirs))
}

func TestABrokenShaderKeepsItsLastGoodOutputs(t *testing.T) {
	for why, c := range map[string]struct {
		change files
		failed int
		want   string
	}{
		"an error in some variants": {files{"s/include/inner.sh": "#define LEVEL oops"}, 2,
			"s/lit_fs.sc:7:27: error: oops is not declared (2 of 8, where SHADOW is not 1 and USE_DIFFUSE_MAP=1)\n  \tgl_FragColor = vec4(vUV, LEVEL, 1.0);\n  \t                         ^\n  note: in the expansion of LEVEL"},
		"varyings that differ": {files{"s/lit_vs.sc": strings.Replace(vertex, "vUV\n", "vUV\n#if ENABLE_SKINNING\n$output vUV\n#endif\n", 1)}, 8,
			"s/lit_fs.sc:1:8: error: the varyings of the pair differ, so bgfx would refuse it: only the vertex shader's $output has vUV (add it to $input, or remove it) (4 of 8, where ENABLE_SKINNING=1)"},
		"a new vertex shader beside a broken fragment shader": {files{"p/flat_vs.sc": strings.Replace(vertex, "1.0", "2.0", 1), "p/flat_fs.sc": "#error no"}, 1, "#error no"},
		"a broken .hps file":                 {files{"s/lit.hps": "{"}, 1, "s/lit.hps:1:2: error: invalid JSON"},
		"new numbering with one bad variant": {files{"s/lit.hps": `{"features": ["OptionalSkinning", "OptionalDiffuseMap"]}`, "s/include/inner.sh": ""}, 2, "LEVEL is not declared"},
		"a broken pipeline file":             {files{"../pipeline.json": "{}"}, 1, `"name" is missing`},
	} {
		t.Run(why, func(t *testing.T) {
			p := newProject(t, small)
			good := p.outputs()
			write(t, p.In, c.change)
			for range 2 {
				r := p.build()
				if says(t, r.Diagnostics[:1], c.want); r.Failed != c.failed {
					t.Errorf("%d failed, want %d", r.Failed, c.failed)
				}
				sameFiles(t, read(t, p.Out), good)
			}
		})
	}
}

func TestAStoppedBuildDoesNotLetTheNextMixOldAndNewNumbers(t *testing.T) {
	p := newProject(t, small)
	good := p.outputs()
	write(t, p.In, files{"s/lit.hps": `{"features": ["OptionalSkinning", "OptionalDiffuseMap"]}`, "s/include/inner.sh": ""})
	stopped, stop := context.WithCancel(ctx)
	defer stop()
	opts := p.Options
	opts.Progress = func(int, string) { stop() }
	if _, err := assetc.Build(stopped, opts); !errors.Is(err, context.Canceled) || read(t, p.Out)[manifest] == good[manifest] {
		t.Fatal("the build was not stopped after it had claimed its outputs:", err)
	}

	says(t, p.build().Diagnostics, "LEVEL is not declared")
	got := read(t, p.Out)
	delete(got, manifest)
	delete(good, manifest)
	sameFiles(t, got, good)

	write(t, p.In, files{"s/include/inner.sh": small["s/include/inner.sh"]})
	sameFiles(t, p.outputs(), p.clean())
}

func TestOneBadShaderDoesNotStopTheRest(t *testing.T) {
	p := newProject(t, with(small, files{"lone.hps": "{}", "lone_vs.sc": vertex, "lone_varying.def": varyings, "two/a.hps": `{"shaders": ["b"]}`, "two/a_vs.sc": vertex, "two/a_fs.sc": small["p/flat_fs.sc"], "two/a_varying.def": varyings}))
	for name, text := range read(t, filepath.Join(p.In, "two")) {
		write(t, p.In, files{"two/b" + name[1:]: text})
	}
	says(t, p.expect("", [4]int{6, 23, 0, 2}).Diagnostics, "lone.hps: error: the shader is incomplete: it has no lone_fs.sc", "two programs have the output name two/b.hps")
}

func TestWarningsAreRepeatedAndCanFail(t *testing.T) {
	p := newProject(t, with(small, files{"s/include/inner.sh": "#define LEVEL 1\nfloat unused = LEVEL;"}))
	for _, change := range []func(){func() {}, func() {}, func() { must(t, os.RemoveAll(p.Out)) }} {
		change()
		says(t, p.build().Diagnostics, "inner.sh:2:16: warning: implicit conversion of int to float (8 of 8)")
	}
	p.edit("s/include/inner.sh", "float", "\nfloat")
	says(t, p.expect("cached programs, moved warning", [4]int{}).Diagnostics, "inner.sh:3:16: warning")
	p.Strict = true
	says(t, p.expect("strict", [4]int{0, 0, 0, 8}).Diagnostics, "inner.sh:3:16: error")
}

func TestAnUnwritableFolderFailsAndRecovers(t *testing.T) {
	p := newProject(t, small)
	write(t, p.Out, files{"s": "a file where a folder must go"})
	says(t, p.expect("", [4]int{6, 3, 0, 16}).Diagnostics, "cannot write the file: ")
	must(t, os.Remove(filepath.Join(p.Out, "s")))
	sameFiles(t, p.outputs(), p.clean())
}

func TestBuildsAtOnceTakeTurns(t *testing.T) {
	p := newProject(t, small)
	var wg sync.WaitGroup
	for i := range 8 {
		opts := p.Options
		opts.API = []assetc.API{assetc.GL, assetc.GLES}[i%2]
		wg.Go(func() {
			if r, err := assetc.Build(ctx, opts); err != nil || r.Failed > 0 {
				t.Error(r, err)
			}
		})
	}
	wg.Wait()
	last := read(t, p.Out)
	if strings.Contains(last["count.sc"], "310 es") {
		p.API = assetc.GLES
	}
	sameFiles(t, last, p.clean())
}

func TestWhereTheOutputFolderMayBe(t *testing.T) {
	p := newProject(t, small)
	want := p.clean()
	p.Out = filepath.Join(p.In, "built")
	p.outputs()
	sameFiles(t, p.outputs(), want)
	refused := []string{p.In, p.In + "/s/..", p.PipelineFile, filepath.Join(p.root, "later")}
	if alias := filepath.Join(p.root, "alias"); linkFolder(t, p.In, alias) {
		refused = append(refused, alias)
	}
	write(t, p.root, files{"later/" + manifest: `{"version": 2}`})
	for _, out := range refused {
		p.Out = out
		if _, err := assetc.Build(ctx, p.Options); !errors.Is(err, assetc.ErrUsage) {
			t.Errorf("%s: %v", out, err)
		}
	}
}
