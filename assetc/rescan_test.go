package assetc_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
)

const broken = "{ broken"

// versions holds what each file that a scan reads may be saved as. The first of each makes a good project.
var versions = map[string][]string{
	"s/lit.hps": {
		small["s/lit.hps"], small["s/lit.hps"] + " ", "{}", `{"features": ["OptionalSkinning", "OptionalDiffuseMap"]}`,
		`{"features": ["OptionalDiffuseMap", "Misspelt"]}`, `{"include": ["part.json"]}`, `{"shaders": ["lit", "both"]}`,
		`{"shaders": ["lit", "both"], "features": ["OptionalSkinning"]}`, `{"shaders": ["LIT"]}`, broken,
	},
	"s/twin.hps": {
		`{"include": ["part.json"]}`, `{"include": ["part.json"], "features": ["OptionalDiffuseMap"]}`, "{}",
		`{"shaders": ["both"]}`, `{"shaders": ["both"], "features": ["OptionalDiffuseMap"]}`, `{"shaders": ["lit"]}`, broken,
	},
	"s/part.json": {"{}", `{"state": {"blend_mode": "add"}}`, `{"intervals": {"far": [1, 2]}}`, `{"unknown": 1}`, broken},
	"m.mat": {
		`{"program": "s/lit.hps"}`, `{"program": "s/lit.hps", "flags": ["EnableSkinning"]}`, `{"program": "S/Twin.hps", "blend_mode": "alpha"}`,
		`{"program": "s/both.hps", "textures": [{"name": "uDiffuseMap", "path": "a.png", "stage": 0}]}`, broken,
	},
	"n.mat":            {`{"program": "s/twin.hps"}`, `{"program": "s/lit.hps", "flags": ["EnableSkinning"]}`, `{"program": "none.hps"}`},
	"s/lit_fs.sc":      {fragment, fragment + "// more\n", "$input vUV\nvoid main() { gl_FragColor = vUV.yyxx; }\n", broken},
	"b/odd.sc":         {small["count.sc"], "// a header\n", "void main() { gl_FragColor = vec4(1.0); }\n"},
	"../pipeline.json": {twoStages, `{"name": "two", "stages": [{}]}`},
}

// movingNames has versions of two shaders that take each other's names, while some or all of their variants fail.
var movingNames = map[string][]string{
	"s/lit.hps":    {"{}", `{"shaders": ["both"], "features": ["OptionalDiffuseMap"]}`, `{"shaders": ["Both"]}`},
	"s/twin.hps":   {"{}", `{"shaders": ["both"]}`, `{"shaders": ["lit"], "features": ["OptionalSkinning"]}`, broken},
	"s/lit_fs.sc":  {fragment, failsInShadow, broken},
	"s/twin_fs.sc": {fragment, failsInShadow},
}

const failsInShadow = "#if SHADOW\n#error no\n#endif\n" + fragment

// describe returns all that a build says which does not depend on the cache or on the output folder's name.
func describe(r *assetc.Result) (lines []string) {
	lines = append(lines, fmt.Sprint(r.Outputs, r.Written, r.Removed, r.Unused, r.Others, r.Failed, r.Inputs))
	for _, d := range r.Diagnostics {
		lines = append(lines, d.Detail())
	}
	for _, p := range r.Project.Programs {
		lines = append(lines, fmt.Sprint(p.Path, p.Kind, p.Sources, p.Matrix.Fingerprint(), slices.Contains(r.Rebuilt, p), r.Project.Program(p.Path) == p))
	}
	for _, m := range r.Project.Materials {
		lines = append(lines, fmt.Sprint(m.File, m.Program, m.Variant, m.BgfxState, m.Missing, m.Rebuilt))
	}
	return append(lines, r.Files...)
}

func TestABuildAfterASaveDoesWhatAFullScanDoes(t *testing.T) {
	for _, seed := range seeds(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { compareTrust(t, seed, versions) })
	}
}

func TestTrustHoldsWhileNamesMoveBetweenShaders(t *testing.T) {
	for _, seed := range seeds(7) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { compareTrust(t, seed, movingNames) })
	}
}

// compareTrust saves versions at random, and after each save builds once on trust and once with a full scan.
func compareTrust(t *testing.T, seed int, versions map[string][]string) {
	t.Parallel()
	p := newProject(t, with(small, files{"s/twin_vs.sc": vertex, "s/twin_fs.sc": fragment, "s/twin_varying.def": varyings, "b/varying.def.sc": varyings}))
	for name, texts := range versions {
		write(t, p.In, files{name: texts[0]})
	}
	p.Materials, p.Used, p.KeepRemoved, p.Strict = true, seed%2 == 1, seed%3 == 1, seed%5 == 4
	if seed%4 == 2 {
		p.Assumes = []hps.Assume{{Name: "OptionalSkinning", Value: "0"}}
	}
	other := p.Options
	other.Out = filepath.Join(p.root, "other")
	trusting, err := assetc.NewBuilder(p.Options)
	must(t, err)

	r := rand.New(rand.NewPCG(uint64(seed), 0))
	names := slices.Sorted(maps.Keys(versions))
	var changed []string
	var looking *assetc.Builder
	for range 80 {
		if r.IntN(6) == 0 {
			changed = nil // a watcher's full scan
		}
		got, err := trusting.Update(ctx, changed...)
		must(t, err)
		if read(t, p.In)["m.mat"] != broken { // only an old builder knows what a broken material was
			looking, err = assetc.NewBuilder(other)
			must(t, err)
		}
		want, err := looking.Update(ctx)
		must(t, err)
		if diff := cmp.Diff(describe(want), describe(got)); diff != "" {
			t.Fatalf("after saving %q:\n%s", changed, diff)
		}
		// A second scan must find nothing left to do, or the result would depend on when a watcher scans.
		if want.Removed > 0 {
			_, err = looking.Update(ctx)
			must(t, err)
		}
		sameFiles(t, read(t, p.Out), read(t, other.Out))

		changed = nil
		for range 1 + r.IntN(4)/3 {
			name := names[r.IntN(len(names))]
			write(t, p.In, files{name: versions[name][r.IntN(len(versions[name]))]})
			changed = append(changed, filepath.Join(p.In, name))
		}
	}
}

func TestAHeaderThatHasComeToShadowAnotherIsBuiltWhenItIsSaved(t *testing.T) {
	p := newProject(t, with(small, files{"s/lit_fs.sc": "$input vUV\n#include <gain.sh>\nvoid main() { gl_FragColor = vec4(GAIN); }"}))
	p.IncludeDirs = []string{filepath.Join(p.root, "near"), filepath.Join(p.root, "far")}
	write(t, p.root, files{"far/gain.sh": "#define GAIN 0.5"})
	s := p.startSaver()

	write(t, s.root, files{"near/gain.sh": "#define GAIN 0.25"})
	_, err := s.builder.Update(ctx)
	must(t, err)
	if r := s.save("../near/gain.sh", "#define GAIN 0.75"); r.Written == 0 {
		t.Error("nothing was written", r.Diagnostics)
	}
}
