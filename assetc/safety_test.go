package assetc_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/driver"
)

func TestAnOutputFolderWithSourcesIsRefused(t *testing.T) {
	for why, content := range map[string]files{
		"the same names":      small,
		"only a definition":   {"s/lit.hps": "{}"},
		"other names":         {"deep/down/other_fs.sc": fragment},
		"and a manifest":      {"count.sc": small["count.sc"], manifest: `{"version": 1}`},
		"a source in UTF-16":  {"a.sc": "\xff\xfem\x00a\x00i\x00n\x00"},
		"a name in uppercase": {"A_FS.SC": fragment},
	} {
		t.Run(why, func(t *testing.T) {
			p := newProject(t, small)
			write(t, p.Out, content)
			if _, err := assetc.Build(ctx, p.Options); !errors.Is(err, assetc.ErrUsage) || !strings.Contains(err.Error(), "holds sources") {
				t.Error(err)
			}
			sameFiles(t, read(t, p.Out), content)
		})
	}
}

// HARFANG's assetc copies definitions and headers beside the binaries, and leaves no manifest.
func TestAFolderThatHarfangFilledIsAGoodOutputFolder(t *testing.T) {
	p := newProject(t, small)
	want := p.outputs()
	theirs := files{"s/include/outer.sh": small["s/include/outer.sh"], "s/lit_varying.def": varyings}
	write(t, p.Out, theirs)
	must(t, os.Remove(filepath.Join(p.Out, manifest)))
	sameFiles(t, p.outputs(), with(want, theirs))
}

func TestAStrayManifestHidesNoSource(t *testing.T) {
	p := newProject(t, small)
	want := p.outputs()
	write(t, p.In, files{"s/" + manifest: want[manifest]})
	sameFiles(t, p.outputs(), want)
}

func TestWhatIsSkippedIsNamed(t *testing.T) {
	p := newProject(t, small)
	write(t, filepath.Join(p.In, "built"), p.outputs())
	write(t, p.In, files{"_metal/a.sc": small["count.sc"], "_meta/notes.txt": ""})
	r := p.expect("", [4]int{})
	says(t, r.Diagnostics, "_metal: warning: the shaders here are not built")
	for _, name := range []string{"built", "_metal", "_meta"} {
		if !slices.ContainsFunc(r.Project.Skipped, func(line string) bool { return strings.HasPrefix(line, name+" ") }) {
			t.Errorf("%s is not among %q", name, r.Project.Skipped)
		}
	}
}

// A tool that updates a copy of the folder writes into its files, and with hard links into their twins too.
func TestEachOutputIsAFileOfItsOwn(t *testing.T) {
	for _, wasLinked := range []bool{false, true} {
		p := newProject(t, small)
		p.Link = wasLinked
		p.outputs()
		p.Link = false
		want := p.outputs()
		for name := range want {
			want[name] = name
		}
		write(t, p.Out, want)
		sameFiles(t, read(t, p.Out), want)
	}
}

func TestAFileWithTheNameOfAFailedOutputIsNotRemoved(t *testing.T) {
	p := newProject(t, with(small, files{"s/include/inner.sh": "#define LEVEL oops"}))
	theirs := files{litFragment: "made by another tool"}
	write(t, p.Out, theirs)
	p.build()
	p.remove("s")
	sameFiles(t, p.outputs(), with(p.clean(), theirs))
}

func TestACommentInAnyEncodingKeepsTheNextLine(t *testing.T) {
	const source = "$input vUV\nvoid main() { vec4 c = vUV.xyxy; // %s\nc *= vUV.x;\n/* %[1]s */ gl_FragColor = c; }\n"
	build := func(comment string) files {
		return newProject(t, with(pairWith("", ""), files{"a_fs.sc": fmt.Sprintf(source, comment)})).outputs()
	}
	want := build("a note")
	for encoding, comment := range map[string]string{
		"Shift-JIS":                       "\x95\x5c",
		"Shift-JIS that passes for UTF-8": "\xc3\xbd\xc4\x95\x5c",
		"Big5":                            "\xa5\x5c",
		"GBK, with a blank after it":      "\xd5\x5c ",
		"Windows-1251":                    "\xca\xe0\xec\xe5\xed\xfc",
		"Windows-1252":                    "\xe9t\xe9",
	} {
		t.Run(encoding, func(t *testing.T) { sameFiles(t, build(comment), want) })
	}
	if build(`a note \`)["a.fsb"] == want["a.fsb"] {
		t.Error("a backslash after ASCII does not continue the comment")
	}
}

func TestARememberedErrorKeepsItsSuggestion(t *testing.T) {
	const source = "uniform vec4 uColor;\nvec4 shade() { return uColour; }\nvoid main() { gl_FragColor = shade() * %d.0; }\n"
	content := files{}
	for i := range 3 {
		name := fmt.Sprint("a", i)
		content = with(content, files{name + "_vs.sc": vertex, name + "_varying.def": varyings, name + "_fs.sc": "$input vUV\n#include \"shared.sh\"\n"})
	}
	p := newProject(t, with(content, files{"shared.sh": fmt.Sprintf(source, 0)}))
	p.Jobs = 1
	s := p.startSaver()
	for i := range 3 {
		diags := s.save("shared.sh", fmt.Sprintf(source, i)).Diagnostics
		says(t, diags[:1], `uColour is not declared; did you mean "uColor"?`)
	}
}

func TestAShaderPastTheTokenLimitIsRefusedOnce(t *testing.T) {
	macros := "#define M0 x x x x x x x x\n"
	for i := range 8 {
		macros += fmt.Sprintf("#define M%d%s\n", i+1, strings.Repeat(fmt.Sprint(" M", i), 8))
	}
	p := newProject(t, with(small, files{"s/lit_fs.sc": "$input vUV\n" + macros + "USE_DIFFUSE_MAP ENABLE_SKINNING SHADOW M8"}))
	r := p.build()
	says(t, r.Diagnostics, "tokens")
	if r.Failed != 16 { // the other variants are not tried, so not even their vertex shaders are made
		t.Error(r.Failed, "failed")
	}
}

// The checker gives no warning in bgfx's own headers. So the same tokens in a user's file are another shader.
func TestAShaderIsNotExcusedByItsTwinThatUsesABuiltInHeader(t *testing.T) {
	const source = "$input vUV\n#include <%s>\nvoid main() { gl_FragColor = vec4(half_()); }\n"
	const header = "float half_() { float x = 1; return x / 2.0; }\n"
	p := newProject(t, files{
		"bgfx_shader.sh": header, "a_vs.sc": vertex, "a_varying.def": varyings, "a_fs.sc": fmt.Sprintf(source, "bgfx_shader.sh"),
		"mine.sh": header, "b_vs.sc": vertex, "b_varying.def": varyings, "b_fs.sc": fmt.Sprintf(source, "mine.sh"),
	})
	p.Jobs = 1
	p.Strict = true
	says(t, p.build().Diagnostics, "mine.sh:1:27: error: implicit conversion of int to float")
}

func TestAVariantForDirect3DHasTheBytesOfItsFileCompiledAlone(t *testing.T) {
	p := newProject(t, with(small, oftenSaved))
	p.API = assetc.DX11
	built := p.outputs()[litFragment]
	p.Defines = []hps.Define{{Name: "USE_DIFFUSE_MAP", Value: "1"}}
	file := driver.File{Path: filepath.Join(p.In, savedShader), Kind: driver.Fragment, Varyings: filepath.Join(p.In, "s/lit_varying.def")}
	alone, diags, err := driver.CompileFile(ctx, p.Options, file)
	if err != nil || built == "" || string(alone.Binary) != built {
		t.Error("the bytes differ", diags, err)
	}
}
