package assetc_test

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
)

func binariesOf(out files) files {
	maps.DeleteFunc(out, func(name, _ string) bool { return name == manifest || strings.HasSuffix(name, ".hps") })
	return out
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := binariesOf(newProject(t, small).outputs())
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	for why, change := range map[string]func(string) string{
		"a byte-order mark": func(s string) string { return "\ufeff" + s },
		"UTF-16": func(s string) string {
			data := []byte{0xff, 0xfe}
			for _, unit := range utf16.Encode([]rune(s + "// é€")) {
				data = append(data, byte(unit), byte(unit>>8))
			}
			return string(data)
		},
		"Latin-1 in comments": func(s string) string { return "// d\xe9j\xe0 vu\n" + s },
		"CRLF":                replace("\n", "\r\n"),
		"CR":                  func(s string) string { return "// c\r" + strings.ReplaceAll(s, "\n", "\r") },
		"no final newline":    strings.TrimSpace,
		"trailing commas":     replace(`"]}`, `", /* c */ ],}`),
		"spacing and comments": replace("$input ", "/* a;\n */  $input\t", "$output vUV", "$output  vUV, // and, no more", " : ", "/* x; */:\n", "TEXCOORD0;\n", "TEXCOORD0 ;",
			"#if", "  #  if", "#define LEVEL", "#define\u00a0LEVEL \\ \n"),
		"backslashes": replace("include/outer", `.\include\outer`),
	} {
		t.Run(why, func(t *testing.T) {
			changed := files{}
			for name, text := range small {
				changed[name] = change(text)
			}
			p := newProjectIn(t, filepath.Join(t.TempDir(), "mes données"), changed)
			p.Strict = true
			out := p.outputs()
			if got := strings.Join(strings.Fields(out["s/lit.hps"]), ""); got != strings.ReplaceAll(small["s/lit.hps"], " ", "") {
				t.Errorf("the .hps file is not strict JSON: %q", out["s/lit.hps"])
			}
			sameFiles(t, binariesOf(out), want)
		})
	}
}

func TestAnIncludeInTheWrongCaseWorksWithAWarning(t *testing.T) {
	p := newProject(t, small)
	want := p.clean()
	if _, err := os.Stat(filepath.Join(p.In, "S")); err == nil {
		t.Skip("this file system ignores case")
	}
	p.edit("s/lit_fs.sc", "include/outer.sh", "Include/OUTER.sh")
	says(t, p.build().Diagnostics, "lit_fs.sc:2:10: warning: Include/OUTER.sh has the wrong letter case")
	sameFiles(t, read(t, p.Out), want)
}

func TestLinksAreFollowedButNotRoundALoop(t *testing.T) {
	p := newProject(t, small)
	want := p.clean()
	must(t, os.Rename(filepath.Join(p.In, "s"), filepath.Join(p.root, "elsewhere")))
	for link, target := range (files{"s": "../elsewhere", "p/up": "..", "p/far": "../..", "self": "self", "s/back": "../in", "dangling": "nowhere", "built": "../out"}) {
		path := filepath.Join(p.In, link)
		if link == "s/back" {
			path = filepath.Join(p.root, "elsewhere", "back")
		}
		if !linkFolder(t, target, path) {
			t.Skip("this system has no links")
		}
	}
	sameFiles(t, p.outputs(), want)
}

func TestWhatAScanSkips(t *testing.T) {
	p := newProject(t, with(small, files{"_meta/a.sc": "", "_prod_old/a.sc": "", ".git/a.sc": "", "p/varying.def.sc": "", "p/.#flat_fs.sc": ""}))
	for globs, want := range map[[2]string]int{{"", ""}: 19, {"s/**", ""}: 16, {"*.hps", ""}: 16, {"", "**/*_fs.sc"}: 1, {"{s,p}", "lit.hps"}: 2} {
		p.Include, p.Exclude = strings.Fields(globs[0]), strings.Fields(globs[1])
		if r := p.build(); r.Outputs != want || r.Failed > 0 {
			t.Errorf("%q: %d outputs, want %d; %v", globs, r.Outputs, want, r.Diagnostics)
		}
	}
}
