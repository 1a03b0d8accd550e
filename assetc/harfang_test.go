package assetc_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// fakeHarfang stands in for HARFANG's assetc. It copies all that it is given, removes the outputs
// that its database names, and misbehaves as that does on files with certain names.
func fakeHarfang(args []string) error {
	in, out := args[0], args[1]
	database, _ := os.ReadFile(filepath.Join(out, "assetc.cab"))
	for _, name := range []string{litFragment, "old.txt"} {
		if strings.Contains(string(database), name) {
			_ = os.Remove(filepath.Join(out, name))
		}
	}
	return fs.WalkDir(os.DirFS(in), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || !entry.Type().IsRegular():
			return err
		case name == "bad.hdr":
			fmt.Fprintf(os.Stderr, "{\n    \"src\": %q,\n    \"type\": \"FailedToCopyInput\"\n}\n", filepath.Join(in, name))
		case strings.HasSuffix(name, ".lua"):
			fmt.Printf("  Lua script '%s'\n    Skipping, no compiler found for Lua script resource\n", name)
		}
		data, err := os.ReadFile(filepath.Join(in, name))
		to := filepath.Join(out, name)
		return errors.Join(err, os.MkdirAll(filepath.Dir(to), 0o777), os.WriteFile(to, data, 0o666))
	})
}

func harfangProject(t *testing.T) (p *project, want files) {
	p = newProject(t, with(small, files{"s/lit.hps": "// a comment\n" + small["s/lit.hps"]}))
	want = with(p.clean(), files{"notes.txt": small["notes.txt"]})
	useFakeToolchain(t, p)
	p.API, p.Harfang, p.Toolchain = assetc.GL, filepath.Join(p.Toolchain, "assetc"), ""
	return p, want
}

func TestHarfangSeesNeitherShadersNorOutputs(t *testing.T) {
	p, want := harfangProject(t)
	p.Out = filepath.Join(p.In, "out")
	p.outputs()
	sameFiles(t, p.outputs(), want)
}

func TestHarfangsFailuresAndSkipsAreErrors(t *testing.T) {
	p, _ := harfangProject(t)
	write(t, p.In, files{"bad.hdr": "", "a.lua": "", "b.lua": ""})
	says(t, p.expect("", [4]int{6, 19, 0, 1}).Diagnostics,
		"HARFANG's assetc: FailedToCopyInput "+filepath.Join(p.In, "bad.hdr"), "skipped every Lua script: 2, such as a.lua\n  note: it needs luac in ")
}

func TestAnOldDatabaseRemovesNoOutputOfOurs(t *testing.T) {
	p, _ := harfangProject(t)
	text := func(s string) string { return string(binary.LittleEndian.AppendUint32(nil, uint32(len(s)))) + s }
	const none, one, two = "\x00\x00\x00\x00", "\x01\x00\x00\x00", "\x02\x00\x00\x00"
	head, theirs := "\xb1\xca\x02\x00"+text("sha")+text("3.2.7")+one+text("a")+strings.Repeat("h", 16), text("old.txt")+one+text("old.txt")
	write(t, p.Out, files{"old.txt": "", "assetc.cab": head + two + theirs + text(litFragment) + one + text("s/gone.sh") + none})
	out := p.outputs()
	if _, stays := out["old.txt"]; stays || out[litFragment] == "" || out["assetc.cab"] != head+one+theirs+none {
		t.Errorf("%q", out["assetc.cab"])
	}
}

func TestHarfangIsStartedOnlyWhenItHasWork(t *testing.T) {
	p, _ := harfangProject(t)
	p.outputs()
	// The stand-in keeps no database, so each of its runs writes all that it is given.
	isStarted := func() bool { return slices.Contains(p.rewritten(), "notes.txt") }
	p.edit("s/include/inner.sh", "0.25", "0.75")
	if isStarted() {
		t.Error("a shader's header has started it")
	}
	write(t, p.In, files{"more.txt": ""})
	if !isStarted() {
		t.Error("a new file has not")
	}
}

func TestHarfangSeesFilesThroughLinksAndJunctions(t *testing.T) {
	p, want := harfangProject(t)
	write(t, p.root, files{"elsewhere/a.txt": "a"})
	linkFolder(t, filepath.Join(p.root, "elsewhere"), filepath.Join(p.In, "linked"))
	sameFiles(t, p.outputs(), with(want, files{"linked/a.txt": "a"}))
}

func TestHarfangMustNotWriteOverPictures(t *testing.T) {
	p, _ := harfangProject(t)
	write(t, p.In, files{"a.png": picture(t, 1)})
	theirs := files{"a.png": picture(t, 2)}
	write(t, p.Out, theirs)
	if _, err := assetc.Build(ctx, p.Options); !errors.Is(err, assetc.ErrUsage) {
		t.Error(err)
	}
	sameFiles(t, read(t, p.Out), theirs)
}

func TestATextureGoesToAssetcOnlyIfItMust(t *testing.T) {
	p, _ := harfangProject(t)
	source := picture(t, 1)
	write(t, p.In, files{"a.png": source, "part.png": source, "b.png": source})
	// The stand-in copies what it gets.
	theirs := func() (names []string) {
		for name, data := range p.outputs() {
			if data == source {
				names = append(names, name)
			}
		}
		return slices.Sorted(slices.Values(names))
	}
	if got := theirs(); got != nil {
		t.Errorf("it got %q", got)
	}
	write(t, p.In, files{"a.png.meta": meta(`"compression": "BC7", "preprocess": {"construct": ["part.png", 0, 0]}`)})
	if got := theirs(); !slices.Equal(got, []string{"a.png", "part.png"}) {
		t.Errorf("for BC7 it got %q", got)
	}
	p.AssetcTextures = true
	if got := theirs(); len(got) != 3 {
		t.Errorf("with all left to it, it got %q", got)
	}
}

func TestAToolchainBesideHarfangCompilesNoShader(t *testing.T) {
	p, want := harfangProject(t)
	p.Toolchain = filepath.Dir(p.Harfang)
	sameFiles(t, p.outputs(), want)
	p.Shaderc = true
	if p.outputs()[litFragment] == want[litFragment] {
		t.Error("Shaderc has no effect")
	}
}
