package assetc_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	loading "github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// memoryCompiler compiles text from memory for one target. As in a watcher, what it has checked of the headers serves the next text too.
type memoryCompiler struct {
	target  phases.Target
	program *hps.Program
	texts   map[string][]byte
	session *phases.Session
	worker  *phases.Worker
	units   map[bgfx.Kind]*phases.Unit
}

func (b *memoryCompiler) reset() {
	b.texts, b.units = map[string][]byte{}, map[bgfx.Kind]*phases.Unit{}
	loader := loading.New(loading.Config{Overlay: b.texts, Roots: []string{}, OwnCompiler: true, ReadAsHLSL: !b.target.IsGL()})
	b.session = &phases.Session{Target: b.target, Files: loader}
	b.worker = b.session.NewWorker()
	for _, kind := range shaderKinds {
		b.units[kind] = b.session.NewUnit(phases.Source{Kind: kind, Path: "a.sc", Varyings: "a.def"}, b.program, nil)
	}
}

// compile reports whether there is a binary.
func (b *memoryCompiler) compile(t *testing.T, kind bgfx.Kind, source, definitions string) bool {
	const mostVersions = 500
	if b.session == nil || b.session.Files.Superseded() > mostVersions {
		b.reset()
	}
	b.texts["a.sc"], b.texts["a.def"] = []byte(source), []byte(definitions)
	b.session.Files.ForgetAll()
	slot := phases.NewSlot(b.program.Variant(b.program.Variants()-1), 0)
	stream, err := b.worker.Preprocess(b.units[kind], &slot)
	if err != nil {
		return false // it is no text
	}
	var job *phases.Job
	reports := stream.Reports
	if !token.Failed(reports) {
		job, reports = stream.Generate()
	}
	for _, report := range reports {
		if d := b.session.Files.Set.Diagnose(report); strings.Contains(d.Message, "a fault of its own") {
			t.Fatal(b.target, d.Detail())
		}
	}
	if (job == nil) != token.Failed(reports) {
		t.Fatal("there must be a binary or an error:", b.target, reports)
	}
	if job != nil && job.Binary != nil {
		inspect(t, string(job.Binary))
	}
	return job != nil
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
	compilers := func(targets ...phases.Target) (list []*memoryCompiler) {
		for _, target := range targets {
			list = append(list, &memoryCompiler{target: target, program: programs[0]})
		}
		return list
	}
	// Most inputs fail in the front end, so only those that one of its dialects takes go further.
	first := compilers(phases.Target{Language: phases.GLSL, Version: 130}, phases.Target{Language: phases.HLSL, Version: 500}, phases.Target{Language: phases.HLSL, Version: 500, Raw: true})
	rest := compilers(
		phases.Target{Language: phases.ESSL, Version: 100, Debug: true}, phases.Target{Language: phases.SPIRV, Version: 1},
		phases.Target{Language: phases.Metal, Version: 1000}, phases.Target{Language: phases.HLSL, Version: 500, Readable: true},
	)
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
		if b, err := assetc.Inspect(data); err == nil && b.CodeSize > len(data) {
			t.Fatal("the code is larger than its file")
		}
	})
}
