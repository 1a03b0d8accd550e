package assetc_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hpsc/hpsc/assetc"
)

var bound = files{
	"a_varying.def": "vec4 vZ : TEXCOORD0;\nvec2 vA : TEXCOORD1;\nvec3 a_position : POSITION;\nvec4 a_color0 : COLOR0;\nvec4 i_data0 : TEXCOORD7;",
	"a_vs.sc": `$input i_data0, a_position, a_color0
$output vZ, vA
#include <bgfx_shader.sh>
uniform mat3 uTurn;
uniform vec4 uList[2];
void main() { vZ = uList[1]; vA = mul(uTurn, a_position).xy; gl_Position = mul(u_viewProj, i_data0); }`,
	"a_fs.sc": `$input vZ, vA
#include <bgfx_shader.sh>
uniform vec4 uTint;
SAMPLERCUBE(uSky, 1);
SAMPLER2DSHADOW(uShadow, 14);
SAMPLER2D(uOverwritten, 2);
void main() {
	vec4 colour = texture2D(uOverwritten, vA);
	colour = textureCube(uSky, vZ.xyz);
	gl_FragColor = colour * uTint * shadow2D(uShadow, vZ.xyz);
}`,
	"c.sc": `#include <bgfx_compute.sh>
IMAGE2D_RO(uFrom, rgba8, 0);
UIMAGE3D_WR(uTo, r32ui, 1);
BUFFER_RO(uData, vec4, 2);
NUM_THREADS(8, 4, 2)
void main() { imageStore(uTo, ivec3(gl_GlobalInvocationID), uvec4(imageLoad(uFrom, ivec2(0, 0)) * uData[0])); }`,
}

func tables(t *testing.T, out files) map[string][]string {
	got := map[string][]string{}
	for name, data := range binariesOf(out) {
		b := inspect(t, data)
		for _, u := range b.Uniforms {
			got[name] = append(got[name], fmt.Sprint(u))
		}
		slices.Sort(got[name])
		got[name] = append(got[name], fmt.Sprint(b.Attributes, b.BlockSize, b.GroupSize))
	}
	return got
}

func TestVulkanTables(t *testing.T) {
	p := newProject(t, bound)
	p.API = assetc.VK
	if diff := cmp.Diff(map[string][]string{
		"a.vsb": {"{uList vec4 [] 0 112 2 0 0 0}", "{uTurn mat3 [] 0 64 3 0 0 0}", "{u_viewProj mat4 [] 0 0 4 0 0 0}", "[a_color0 a_position instance data] 144 []"},
		"a.fsb": {"{uShadow sampler [fragment sampler compare] 0 16 0 0 2 26}", "{uSky sampler [fragment sampler] 0 3 0 0 4 26}", "{uTint vec4 [fragment] 0 0 1 0 0 0}", "[] 16 []"},
		"c.sc":  {"{uData storage [readonly] 0 4 7 0 0 0}", "{uFrom sampler [sampler] 0 2 0 0 2 59}", "{uTo storage [] 0 3 3 2 6 39}", "[] 0 []"},
	}, tables(t, p.outputs())); diff != "" {
		t.Error(diff)
	}
	sameFiles(t, read(t, p.Out), p.clean())
	p.Debug = true
	if out := p.outputs(); !strings.Contains(out["a.fsb"], "a_fs.sc") || !strings.Contains(out["a.fsb"], "colour") {
		t.Error("-debug must keep the file's name and the variables'")
	}
	validate(t, []string{read(t, p.Out)["a.fsb"]})
}

func TestMetalConventions(t *testing.T) {
	p := newProject(t, bound)
	p.API = assetc.MTL
	out := p.outputs()
	for name, wanted := range map[string][]string{
		"a.vsb": {"xlatMtlMain(", "_mtl_u [[buffer(0)]]", "vA [[user(locn0)]]", "vZ [[user(locn1)]]", "a_position [[attribute(1)]]"},
		"a.fsb": {"_mtl_u [[buffer(0)]]", "texturecube<float> uSky [[texture(1)]]", "depth2d<float> uShadow [[texture(14)]]", "[[sampler(14)]]", "vZ [[user(locn1)]]"},
		"c.sc":  {"kernel void xlatMtlMain(", "uFrom [[texture(0)]]", "uTo [[texture(1)]]", "[[buffer(3)]]"},
	} {
		for _, want := range wanted {
			if !strings.Contains(out[name], want) {
				t.Errorf("%s lacks %s:\n%s", name, want, inspect(t, out[name]).Code)
			}
		}
	}
	if got := tables(t, out); got["a.vsb"][0] != "{uList vec4 [] 2 112 2 0 0 0}" || got["c.sc"][1] != "[] 0 [8 4 2]" {
		t.Error(got)
	}
}

func TestAMissingToolIsNamed(t *testing.T) {
	t.Setenv("PATH", "")
	for _, opts := range []assetc.Options{{API: assetc.GL, Toolchain: "."}, {API: assetc.GL, Harfang: "nowhere"}} {
		opts.In = "testdata"
		if _, err := assetc.NewBuilder(opts); !errors.Is(err, assetc.ErrUsage) || !strings.Contains(err.Error(), "package") {
			t.Errorf("%+v: %v", opts, err)
		}
	}
}

// fakeShaderc stands in for bgfx's. Its output is its flags and its input, and words in the input make it misbehave.
func fakeShaderc(args []string) error {
	source, err := os.ReadFile(args[1])
	switch text := string(source); {
	case strings.Contains(text, "HANG"):
		time.Sleep(time.Minute)
	case strings.Contains(text, "CRASH"):
		self, _ := os.FindProcess(os.Getpid())
		err = self.Kill()
	case strings.Contains(text, "EMPTY"):
		return nil
	case strings.Contains(text, "BAD"):
		return errors.New("Code:\n---\n    411: {\n\n>>> 412: bgfx_FragData0 = float4(vUV, BAD, 1.0);\n>>>  30: ^\n---\nError: D3DCompile failed 0x80004005 C:\\x\\Shader@0x01(412,30-32): error X3004: undeclared identifier 'BAD'")
	}
	return errors.Join(err, os.WriteFile(args[3], fmt.Appendf(nil, "%s\n%s", args[slices.Index(args, "--type"):], source), 0o666))
}

// useFakeToolchain lays out HARFANG's package, with this test's executable for its tools.
func useFakeToolchain(t *testing.T, p *project) (folder string) {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	p.API, p.Toolchain = assetc.DX11, filepath.Join(p.root, "harfang")
	folder = filepath.Join(p.Toolchain, "toolchains", "host-linux-x64-target-windows-x64")
	write(t, folder, files{"texturec": ""})
	if err := errors.Join(os.Symlink(self, filepath.Join(folder, "shaderc")), os.Symlink(self, filepath.Join(p.Toolchain, "assetc"))); err != nil || runtime.GOOS != "linux" {
		t.Skip("the stand-in toolchain is for Linux", err)
	}
	return folder
}

func TestToolchainRunsOncePerProgramThatItsTargetSees(t *testing.T) {
	p := newProject(t, with(small, files{"s/include/inner.sh": "#if BGFX_SHADER_LANGUAGE_HLSL == 500 && ENABLE_SKINNING\n#define LEVEL 1.0\n#else\n#define LEVEL 0.0\n#endif"}))
	p.remove("count.sc")
	folder := useFakeToolchain(t, p)
	p.expect("one program more than for GL", [4]int{6, 18, 0, 0})
	want := "[--type f --platform windows -p ps_5_0 -O 3 --define IS_FRAGMENT_SHADER=1;USE_DIFFUSE_MAP=1;ENABLE_SKINNING=0;AMBIENT_UV_CHANNEL=1]\n" + fragment
	if got := read(t, p.Out)[litFragment]; got != want {
		t.Errorf("got %q", got)
	}
	must(t, os.RemoveAll(p.Out))
	p.expect("from the cache", [4]int{0, 18, 0, 0})

	must(t, os.Remove(filepath.Join(folder, "shaderc")))
	must(t, os.WriteFile(filepath.Join(p.Toolchain, "shaderc"), []byte("#!/bin/sh\necho other >\"$4\"\n"), 0o777))
	p.expect("another tool, in a flat folder", [4]int{6, 18, 0, 0})
}

func TestToolchainGetsTranslatedSource(t *testing.T) {
	p := languageProject(t, polymorphic, "\ufeff"+pieces+"void  main( ) {\n##if Get == Glow\nGet();\n##endif\n}")
	useFakeToolchain(t, p)
	got := p.outputs()["a_var-1_pipe-p-cfg-0.fsb"]
	for _, want := range []string{"]\n$input vUV\n", "static vec2 hpscInput_vUV;", "void main()", "hpscInput_vUV = vUV;\nhpscContext_uv = Uv();"} {
		if !strings.Contains(got, want) || strings.Contains(got, "##") || strings.Contains(got, "atom") {
			t.Fatalf("no %q in\n%s", want, got)
		}
	}
}

func TestToolchainFailures(t *testing.T) {
	for word, want := range (files{
		"HANG": "lit_fs.sc: error: shaderc met the timeout of 2s", "CRASH": "error: shaderc crashed", "EMPTY": "error: shaderc wrote an empty output",
		"BAD": "lit_fs.sc:9:2: error: shaderc: X3004: undeclared identifier 'BAD'",
	}) {
		p := newProject(t, with(small, files{"s/lit_fs.sc": strings.Replace(fragment, "0.5", word, 1)}))
		useFakeToolchain(t, p)
		p.Timeout = 2 * time.Second
		r := p.build()
		if r.Failed != 8 || !strings.Contains(fmt.Sprint(r.Diagnostics), want) {
			t.Errorf("%s: %d failed, %v", word, r.Failed, r.Diagnostics)
		}
	}
}
