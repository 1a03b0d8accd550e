package assetc_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/shader"
	loading "github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// memoryCompiler compiles text from memory for one target.
type memoryCompiler struct {
	target  target.Target
	program *hps.Program
}

// compile reports whether there is a binary.
func (c *memoryCompiler) compile(t *testing.T, kind bgfx.Kind, source, definitions string) bool {
	texts := map[string][]byte{"a.sc": []byte(source), "a.def": []byte(definitions)}
	loader := loading.New(loading.Config{OwnCompiler: true, ReadAsHLSL: !c.target.IsGL}, input.New(input.Config{Overlay: texts, Roots: []string{}}))
	request := shader.Request{
		Shaders: []loading.Shader{{Kind: kind, Path: "a.sc", Varyings: "a.def"}},
		Matrix:  c.program,
		Variant: c.program.Variants() - 1,
	}
	c.target.Verify = true
	compiled, diags, err := shader.CompileSlot(ctx, shader.Config{Target: c.target}, loader, request)
	must(t, err)
	for _, d := range diags {
		if strings.Contains(d.Message, "a fault of its own") {
			t.Fatal(c.target, d.Detail())
		}
	}
	binary := compiled[0].Binary
	if (binary == nil) != diag.HasErrors(diags) {
		t.Fatal("there must be a binary or an error:", c.target, diags)
	}
	if binary != nil {
		inspect(t, string(binary))
	}
	return binary != nil
}

var shaderKinds = []bgfx.Kind{bgfx.Fragment, bgfx.Vertex, bgfx.Compute}

func addShaders(f *testing.F) {
	definitions := varyings + "vec4 vColor : COLOR0 = vec4(1.0, 0.0, 0.0, 1.0);\nflat int vIndex : TEXCOORD1;"
	for _, c := range compositions {
		f.Add(uint8(0), pieces+"void main() {"+c.body+"}", definitions)
	}
	for _, form := range hlslForms {
		f.Add(uint8(0), formsShader([]string{form}, false), definitions)
	}
	for seed := range 4 {
		f.Add(uint8(0), exactShader(seed), definitions)
	}
	for i, name := range []string{"a_fs.sc", "a_vs.sc", "c.sc"} {
		f.Add(uint8(i), bound[name], bound["a_varying.def"])
	}
	f.Add(uint8(0), "cbuffer c { float4 u; };\nTexture2D t : register(t0);\nfloat4 main(float2 v : TEXCOORD0) : SV_Target { return u + t.Load(int3(v, 0)); }", "")
	for pattern, kind := range map[string]uint8{"testdata/*/*.sc": 0, "../samples/*/blit_vs.sc": 1, "../samples/*/histogram.sc": 2} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			data, err := os.ReadFile(path)
			must(f, err)
			f.Add(kind, string(data), definitions)
		}
	}
}

// FuzzShader takes a source and its varying.def through every back end, with the IR's verifier on.
func FuzzShader(f *testing.F) {
	addShaders(f)
	programs, _ := hps.Parse("a.hps", []byte(polymorphic), hps.Options{})
	compiler := func(api string, adjust func(*target.Target)) *memoryCompiler {
		c := &memoryCompiler{target: target.Named(api).Target(), program: programs[0]}
		if adjust != nil {
			adjust(&c.target)
		}
		return c
	}
	// Most inputs fail in the front end, so only those that one of its dialects takes go further.
	first := []*memoryCompiler{compiler("GL", nil), compiler("DX11", nil), compiler("DX11", func(t *target.Target) { t.Raw = true })}
	rest := []*memoryCompiler{
		compiler("GLES", func(t *target.Target) { t.Debug = true }), compiler("VK", nil), compiler("MTL", nil),
	}
	f.Fuzz(func(t *testing.T, kind uint8, source, definitions string) {
		isTaken := false
		for _, b := range first {
			isTaken = b.compile(t, shaderKinds[kind%3], source, definitions) || isTaken
		}
		for i := 0; isTaken && i < len(rest); i++ {
			rest[i].compile(t, shaderKinds[kind%3], source, definitions)
		}
	})
}

func FuzzInspect(f *testing.F) {
	for _, api := range []assetc.API{assetc.GL, assetc.VK, assetc.MTL, assetc.DX11} {
		shader, _ := compileFile(f, api, "testdata/snapshots/language.sc")
		f.Add(shader.Binary)
	}
	f.Add([]byte("CSH\x0b\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01\x00\x01\x00\x01\x00\x0f\x00\x00\x00#include <metal\x00\x01\x01\x00\x10\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if b, err := driver.Inspect(data); err == nil && b.CodeSize > len(data) {
			t.Fatal("the code is larger than its file")
		}
	})
}
