package assetc_test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	imagedraw "image/draw"
	"image/png"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/hpsc/hpsc/assetc"
)

// realHarfang returns the path of HARFANG's own assetc. No registry has it, so not even HPSC_REQUIRE_TOOLS requires it.
func realHarfang(t *testing.T) string {
	path := os.Getenv("HPSC_HARFANG")
	if path == "" {
		t.Skip("HPSC_HARFANG does not name HARFANG's assetc")
	}
	return path
}

func picture(t *testing.T, red uint8) string {
	m := image.NewRGBA(image.Rect(0, 0, 8, 8))
	imagedraw.Draw(m, m.Bounds(), image.NewUniform(color.RGBA{red, 0, 0, 255}), image.Point{}, imagedraw.Src)
	var data bytes.Buffer
	must(t, png.Encode(&data, m))
	return data.String()
}

func realProject(t *testing.T) *project {
	p := newProject(t, with(small, files{
		"t/a.png": picture(t, 1), "t/b.png": picture(t, 2), "script.lua": "return 1",
		"t/mixed.png":      picture(t, 3),
		"t/mixed.png.meta": `{"profiles": {"default": {"preprocess": {"construct": ["t/a.png", 0, 0, 255]}}}}`,
	}))
	p.Harfang = realHarfang(t)
	p.AssetcTextures = true
	return p
}

// rewritten builds, and returns the files in the output folder that the build has written, but for assetc's database.
func (p *project) rewritten() (names []string) {
	p.t.Helper()
	longAgo := time.Now().Add(-time.Hour).Truncate(time.Second)
	for name := range read(p.t, p.Out) {
		must(p.t, os.Chtimes(filepath.Join(p.Out, name), longAgo, longAgo))
	}
	for name := range p.outputs() {
		info, err := os.Stat(filepath.Join(p.Out, name))
		must(p.t, err)
		if !info.ModTime().Equal(longAgo) && name != "assetc.cab" {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func TestTheRealHarfangConvertsOnlyWhatHasChanged(t *testing.T) {
	p := realProject(t)
	p.outputs()
	for _, step := range []struct {
		why    string
		change func()
		want   []string
	}{
		{"nothing", func() {}, nil},
		{"a texture", func() { write(t, p.In, files{"t/b.png": picture(t, 4)}) }, []string{"t/b.png"}},
		{"a shader", func() { p.edit("p/flat_fs.sc", "xyxy", "yxyx") }, []string{"p/flat.fsb"}},
		{"a lost output", func() { must(t, os.Remove(filepath.Join(p.Out, "t/b.png"))) }, []string{"t/b.png"}},
		{"a damaged output", func() { write(t, p.Out, files{"t/b.png": "DDS "}) }, []string{"t/b.png"}},
		{"no cache", func() { must(t, os.RemoveAll(p.CacheDir)) }, nil},
		{"a removed texture", func() { p.remove("t/b.png") }, nil},
	} {
		step.change()
		if got := p.rewritten(); !slices.Equal(got, step.want) {
			t.Errorf("after %s, %q were written, not %q", step.why, got, step.want)
		}
	}
	if _, stays := read(t, p.Out)["t/b.png"]; stays {
		t.Error("the output of a removed texture stays")
	}
}

func TestTheRealHarfangsOwnOutputIsTakenOver(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the flags are for Linux")
	}
	p := realProject(t)
	p.PipelineFile = ""
	p.remove("count.sc", "s") // its shaderc takes long over a matrix
	runTool(t, p.root, p.Harfang, p.In, p.Out, "-api", string(assetc.GL), "-platform", "linux")
	if got, want := p.rewritten(), []string{manifest, "p/flat.fsb", "p/flat.vsb"}; !slices.Equal(got, want) {
		t.Errorf("%q were written, not %q", got, want)
	}
}

func TestWhatTheRealHarfangMadeComesFromTheCache(t *testing.T) {
	p := realProject(t)
	tools, err := filepath.Glob(filepath.Join(filepath.Dir(p.Harfang), "toolchains", "*"))
	must(t, err)
	// A script in its place counts its runs.
	log := filepath.Join(p.root, "runs")
	must(t, os.WriteFile(log+".sh", fmt.Appendf(nil, "#!/bin/sh\nprintf x >> '%s'\nexec '%s' \"$@\"\n", log, p.Harfang), 0o777))
	p.Harfang = log + ".sh"
	p.Toolchain = tools[0]
	first := p.outputs()
	for _, step := range []struct {
		why    string
		change func()
		runs   int
	}{
		{"a new output folder", func() { p.Out += "2" }, 1},
		{"a changed part", func() { write(t, p.In, files{"t/a.png": picture(t, 9)}) }, 2},
		{"the old part again", func() { write(t, p.In, files{"t/a.png": picture(t, 1)}) }, 2},
		{"an API with another order of channels", func() { p.API = assetc.DX11 }, 3},
		{"the first API again", func() { p.API = assetc.GL }, 3},
	} {
		before := read(t, p.Out)["t/mixed.png"]
		step.change()
		got := p.outputs()
		runs, err := os.ReadFile(log)
		if must(t, err); len(runs) != step.runs || got["t/mixed.png"] == before && step.runs > 1 {
			t.Errorf("after %s: %d runs, want %d and a new texture", step.why, len(runs), step.runs)
		}
	}
	last := p.outputs()
	last["assetc.cab"] = first["assetc.cab"]
	sameFiles(t, last, first)
}
