package assetc_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// variantsIn lists the variants that a folder has outputs of.
func variantsIn(out files) string {
	found := map[string]bool{}
	for name := range out {
		if _, rest, ok := strings.Cut(name, "_var-"); ok {
			found[rest[:strings.Index(rest, "_")]] = true
		}
	}
	return fmt.Sprint(slices.Sorted(maps.Keys(found)))
}

func TestUsed(t *testing.T) {
	p := newProject(t, with(small, files{"m.mat": `{"program": "s/lit.hps", "flags": ["EnableSkinning"]}`, "gone.mat": `{"program": "gone.hps"}`}))
	all := p.clean()
	p.Used = true
	if r := p.expect("", [4]int{5, 11, 0, 0}); r.Unused != 8 || variantsIn(read(t, p.Out)) != "[0 2]" {
		t.Errorf("%+v", r)
	}
	for name, data := range read(t, p.Out) {
		if name != manifest && all[name] != data {
			t.Error(name)
		}
	}
	p.edit("m.mat", "{", "")
	says(t, p.expect("a broken material removes nothing", [4]int{0, 0, 0, 1}).Diagnostics, "invalid JSON", "note: mend it; or leave it out with -exclude")
	write(t, p.In, files{"m.mat": `{"program": "s/lit.hps"}`})
	p.expect("another variant", [4]int{0, 0, 4, 0})
	p.Keep = []string{"**/lit.hps:OptionalDiffuseMap,3"}
	p.expect("kept variants", [4]int{1, 8, 0, 0})
	p.Keep = []string{"s"}
	sameFiles(t, p.outputs(), all)
}

func TestUsedKeepsWhatTheEngineMayLoad(t *testing.T) {
	const mapped = `"textures": [{"name": "uDiffuseMap", "stage": 0, "path": "a.png"}]`
	const definition = `{"features": ["OptionalDiffuseMap"], "intervals": [{"name": "quality", "type": "int", "ranges": ["low<1", "high"]}]}`
	for material, want := range (files{
		`{"program": "s/lit.hps", ` + mapped + `}`:                                                                           "[0 1]",
		`{"program": "S\\LIT.hps", ` + mapped + `}`:                                                                          "[0 1]",
		`{"program": "/p/../s./lit.hps ", ` + mapped + `}`:                                                                   "[0 1]",
		`{"program": "s/lit.hps", "bindings": {"quality": "high"}, ` + mapped + `}`:                                          "[0 1 3]",
		"\x09\x00s/lit.hps\x00\x00\x01\x00\x0b\x00uDiffuseMap\x00\x01\x01\x00a\xff\xff\xff\xff" + strings.Repeat("\x00", 13): "[0 1]",
	}) {
		p := newProject(t, with(small, files{"s/lit.hps": definition, "m.mat": material}))
		if p.Used = true; variantsIn(p.outputs()) != want {
			t.Errorf("%q gives %s, want %s", material, variantsIn(p.outputs()), want)
		}
	}
}

func TestUsedDoesNotGuess(t *testing.T) {
	p := newProject(t, with(small, files{"a.scn": "HGFF\x01\x08\x00\x00\x00"}))
	p.Materials = true
	says(t, p.expect("without -used", [4]int{6, 19, 0, 0}).Diagnostics, "a.scn: warning")
	p.Used = true
	says(t, p.expect("with it", [4]int{0, 0, 0, 1}).Diagnostics, "it has version 8", "a.scn: error: -used cannot tell which variants this file needs")
}
