package assetc_test

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
)

var update = flag.Bool("update", false, "rewrite the snapshots")

func compileFile(t tester, api assetc.API, path string) (driver.Shader, []diag.Diagnostic) {
	t.Helper()
	shader, diags, err := driver.CompileFile(ctx, assetc.Options{API: api}, driver.File{Path: path, Kind: driver.Fragment, Varyings: "testdata/varying.def"})
	must(t, err)
	return shader, diags
}

var mark = regexp.MustCompile(`// (ERROR|WARNING) ((?:[^/]|/[^/])+)`)

// Every diagnostic must be marked at its line, and every mark must be met.
func TestDiagnosticsAreWhereTheSourceMarksThem(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*/*.sc")
	for _, path := range paths {
		t.Run(path, func(t *testing.T) {
			data, err := os.ReadFile(path)
			must(t, err)
			_, diags := compileFile(t, assetc.GL, path)
			for i, line := range strings.Split(string(data), "\n") {
				for _, m := range mark.FindAllStringSubmatch(line, -1) {
					at := slices.IndexFunc(diags, func(d diag.Diagnostic) bool {
						return d.File == path && d.Line == i+1 && strings.EqualFold(string(d.Severity), m[1]) && strings.Contains(d.Message, strings.TrimSpace(m[2]))
					})
					if at < 0 {
						t.Errorf("line %d: no %s %s", i+1, m[1], m[2])
					} else {
						diags = slices.Delete(diags, at, at+1)
					}
				}
			}
			for _, d := range diags {
				t.Error("not marked:", d)
			}
		})
	}
}

func TestSnapshots(t *testing.T) {
	paths, _ := filepath.Glob("testdata/snapshots/*.sc")
	for _, path := range paths {
		for _, api := range languages {
			t.Run(path+"/"+string(api), func(t *testing.T) {
				shader, diags := compileFile(t, api, path)
				if diag.HasErrors(diags) {
					t.Fatal(diags)
				}
				snapshot := strings.TrimSuffix(path, "sc") + string(api) + ".frag"
				if *update {
					write(t, ".", files{snapshot: shader.Code})
				}
				want, err := os.ReadFile(snapshot)
				if must(t, err); string(want) != shader.Code {
					t.Errorf("-snapshot +now (-update rewrites it):\n%s", cmp.Diff(string(want), shader.Code))
				}
				validate(t, []string{string(shader.Binary)})
			})
		}
	}
}

func TestSamplesAreValid(t *testing.T) {
	needTools(t, "glslangValidator")
	for _, api := range languages {
		t.Run(string(api), func(t *testing.T) {
			p := newProject(t, nil)
			p.In, p.API, p.PipelineFile, p.Strict = "../samples", api, "", true
			validate(t, slices.Collect(maps.Values(p.outputs())))
		})
	}
}

func TestSharingAndCoresChangeNoByte(t *testing.T) {
	p := newProject(t, nil)
	p.In, p.PipelineFile, p.Jobs = "../samples", "", 1
	want := p.clean()
	for _, jobs := range []int{1, 7} {
		p.Jobs, p.Out, p.CacheDir = jobs, t.TempDir(), t.TempDir()
		sameFiles(t, p.outputs(), want)
	}
}

func TestBinaryLayout(t *testing.T) {
	out := newProject(t, files{
		"a_varying.def": "vec2 vUV : TEXCOORD0;\nvec3 vTint : COLOR0 = vec3(1.0, 0.5, 0.0);\nvec3 a_position : POSITION;",
		"a_vs.sc":       "$input a_position\n$output vUV, vTint\nuniform mat4 m[3];\nuniform vec4 unused;\nvoid main() { vUV = m[1][0].xy; gl_Position = a_position.xyzz; }",
		"a_fs.sc":       "$input vTint, vUV\nuniform sampler2D s;\nvoid main() { gl_FragColor = texture2D(s, vUV); }",
	}).outputs()
	// 0xd264eef3 is bgfx's hash of "vTintvUV".
	for name, want := range (files{
		"a.vsb": "VSH\x0b\x00\x00\x00\x00\xf3\xee\x64\xd2\x01\x00" + "\x01m\x04\x03\x00\x00\x03\x00\x00\x00\x00\x00",
		"a.fsb": "FSH\x0b\xf3\xee\x64\xd2\x00\x00\x00\x00\x01\x00" + "\x01s\x00\x01\x00\x00\x01\x00\x00\x00\x00\x00",
	}) {
		if !strings.HasPrefix(out[name], want) || !strings.HasSuffix(out[name], "}\n\x00") {
			t.Errorf("%s: %q", name, out[name])
		}
	}
	if code := inspect(t, out["a.vsb"]).Code; !strings.Contains(code, "vTint = vec3(1.0, 0.5, 0.0);") {
		t.Error("an output that main leaves alone must get its default:\n", code)
	}
}

func TestLimits(t *testing.T) {
	doubling := "#define M0 x x\n"
	for i := range 40 {
		doubling += fmt.Sprintf("#define M%d M%d M%[2]d\n", i+1, i)
	}
	for want, source := range (files{
		"include cycle: a.sc -> a.sc":           `#include "a.sc"`,
		"includes nest deeper than the limit":   `#include "0.sh"`,
		"grow past the limit":                   doubling + "M40",
		"macro expansions nest deeper":          "#define F(x) x\n" + strings.Repeat("F(", 400) + "1" + strings.Repeat(")", 400),
		"a token longer than the limit":         "#define P(x) x##x\n#define Q(x) P(x)\n" + strings.Repeat("Q(", 30) + "a" + strings.Repeat(")", 30),
		"code nests deeper than the limit":      "void main() { float x = " + strings.Repeat("(", 100_000) + "1.0" + strings.Repeat(")", 100_000) + "; }",
		"nests deeper than the limit of 1000":   "void main() { float x = 1.0" + strings.Repeat(" + 1.0", 100_000) + "; }",
		"#if nests deeper":                      "#if " + strings.Repeat("!", 100_000) + "1\n#endif",
		"the limit is 16 MiB":                   strings.Repeat(" ", 17<<20),
		"a.sc:2:1: error: this comment has no ": "\n/* open",
	}) {
		content := files{"a.sc": source}
		for i := range 70 {
			content[fmt.Sprint(i, ".sh")] = fmt.Sprintf(`#include "%d.sh"`, i+1)
		}
		says(t, newProject(t, content).build().Diagnostics, want)
	}
}

func TestImagesThatESLacks(t *testing.T) {
	compute := func(declaration, value string) *project {
		p := newProject(t, files{"a.sc": "#include <bgfx_compute.sh>\n" + declaration + "\nNUM_THREADS(1, 1, 1)\nvoid main() { imageStore(picture, ivec2(0, 0), " + value + "); }\n"})
		p.API = assetc.GLES
		return p
	}
	p := compute("IMAGE2D_WR(picture, r16f, 0);", "vec4_splat(1.0)")
	says(t, p.build().Diagnostics, "a.sc:2:12: warning: GLSL ES has the image format r16f only on drivers with GL_NV_image_formats")
	if !strings.Contains(read(t, p.Out)["a.sc"], "#version 310 es\n#extension GL_NV_image_formats : require\n") {
		t.Error("the extension is not enabled")
	}
	// GLSL ES lets one name either read or write an rgba8 image.
	validate(t, []string{compute("IMAGE2D_RW(picture, rgba8, 0);", "imageLoad(picture, ivec2(1, 1))").outputs()["a.sc"]})
}
