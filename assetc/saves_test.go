package assetc_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
)

const (
	savedShader = "s/lit_fs.sc"
	savedHeader = "s/include/inner.sh"
)

// oftenSaved has lines that repeat, that give warnings, and whose meaning depends on where they stand.
var oftenSaved = files{
	savedHeader: `#define LEVEL 0.25
#define HERE float(__LINE__)
#define TWICE(x) ((x) * 2.0)
uniform vec4 uTint;
float shade(float x) {
	float whole = 2;
	return x * whole + HERE;
}
`,
	savedShader: `$input vUV
#include <bgfx_shader.sh>
#include "include/outer.sh"
uniform vec4 uMore;
const float scale = 3.0;
float wave(float x) { return sin(x) * scale; }
vec3 light(vec2 uv) {
	vec3 sum = vec3(0.0, 0.0, 0.0);
	for (int i = 0; i < 9; i++) {
		sum += normalize(vec3(uv, wave(uv.x + float(i))));
	}
	return sum * shade(uv.y);
}
void main() {
	vec4 color = uTint * 0.5;
	float k = 1;
	k += HERE;
#if USE_DIFFUSE_MAP
	color.xyz += light(vUV * 2.0);
	k *= TWICE(LEVEL);
#endif
	{
		float k = wave(vUV.x) + 1.0;
		color.x += k;
#if SHADOW
		color.y += 4.0;
#endif
	}
	if (k > uMore.x) {
		color.xyz += light(vUV.yx);
	}
	gl_FragColor = color * k;
}
`,
}

// editLines does to a text one thing that a person does between two saves.
func editLines(r *rand.Rand, text string) string {
	lines := strings.Split(text, "\n")
	at, to := r.IntN(len(lines)), r.IntN(len(lines))
	switch r.IntN(12) {
	case 0, 1, 2:
		lines = slices.Insert(lines, at, []string{"", "// a note", "/* two\nlines */"}[r.IntN(3)])
	case 3:
		lines = slices.Insert(lines, 0, "")
	case 4:
		lines[at] = "  " + lines[at]
	case 5:
		lines = slices.Delete(lines, at, at+1)
	case 6:
		lines = slices.Insert(lines, to, lines[at])
	case 7:
		lines = slices.Insert(lines, at, lines[at])
	case 8:
		lines[at], lines[to] = lines[to], lines[at]
	case 9:
		lines[at] = strings.NewReplacer("main", "other", "LEVEL", "LEVEL + lost", "float ", "vec2 ").Replace(lines[at])
	default:
		lines[at] = strings.Replace(lines[at], ".0", fmt.Sprint(".0", r.IntN(9)), 1)
	}
	return strings.Join(lines, "\n")
}

// saver builds after each save, with one builder.
type saver struct {
	*project
	builder *assetc.Builder
}

func newSaver(t *testing.T, api assetc.API, isDebug bool) *saver {
	p := newProject(t, with(small, oftenSaved))
	p.API, p.Debug = api, isDebug
	return p.startSaver()
}

// startSaver builds once, and keeps the builder.
func (p *project) startSaver() *saver {
	builder, err := assetc.NewBuilder(p.Options)
	must(p.t, err)
	_, err = builder.Update(ctx)
	must(p.t, err)
	return &saver{project: p, builder: builder}
}

// save wants the build to say and write what a first one does.
func (s *saver) save(name, text string) *assetc.Result {
	write(s.t, s.In, files{name: text})
	got, err := s.builder.Update(ctx, filepath.Join(s.In, name))
	must(s.t, err)
	fresh := *s.project
	fresh.Out, fresh.NoDedupe = filepath.Join(s.root, "clean"), true
	must(s.t, os.RemoveAll(fresh.Out))
	want := fresh.build()
	if !reflect.DeepEqual(got.Diagnostics, want.Diagnostics) {
		s.t.Fatalf("after saving\n%s\n got %q\nwant %q", text, got.Diagnostics, want.Diagnostics)
	}
	if got.Outputs != want.Outputs || got.Failed != want.Failed || !slices.Equal(got.Files, want.Files) {
		s.t.Fatalf("after saving\n%s\n got %+v\nwant %+v", text, got, want)
	}
	if got.Failed == 0 {
		sameFiles(s.t, read(s.t, s.Out), read(s.t, fresh.Out))
	}
	return got
}

func TestEachSaveSaysAndWritesWhatAFirstBuildDoes(t *testing.T) {
	apis := []assetc.API{assetc.GL, assetc.DX11, assetc.VK, assetc.MTL}
	for _, seed := range seeds(10) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(seed), 0))
			s := newSaver(t, apis[seed%len(apis)], seed%5 == 4)
			now, good := maps.Clone(oftenSaved), maps.Clone(oftenSaved)
			for range 40 {
				name := []string{savedShader, savedShader, savedHeader}[r.IntN(3)]
				if r.IntN(3) > 0 {
					now[name] = good[name]
				}
				now[name] = editLines(r, now[name])
				if s.save(name, now[name]).Failed == 0 {
					maps.Copy(good, now)
				}
			}
		})
	}
}

func TestAnErrorFollowsItsLines(t *testing.T) {
	s := newSaver(t, assetc.VK, false)
	const twice = "$input vUV\nuniform vec4 uA;\nuniform vec4 uA;\nfloat f() { return 1.0; }\nfloat f() { return 1.0; }\nvoid main() { gl_FragColor = uA; }\n"
	for blanks := range 3 {
		r := s.save("p/flat_fs.sc", strings.Repeat("\n", blanks)+twice)
		own := slices.DeleteFunc(r.Diagnostics, func(d diag.Diagnostic) bool { return d.Severity != diag.Error })
		says(t, own, fmt.Sprintf("flat_fs.sc:%d\n", 2+blanks), fmt.Sprintf("flat_fs.sc:%d\n", 4+blanks))
	}
}

func TestASaveDoesNotReplaceHalfOfAPairWhoseOtherHalfIsLost(t *testing.T) {
	s := newProject(t, small).startSaver()
	before := read(t, s.Out)["p/flat.vsb"]
	must(t, os.Remove(filepath.Join(s.Out, "p/flat.fsb")))
	write(t, s.Out, files{"p/flat.fsb/obstacle": ""})
	s.edit("p/flat_vs.sc", "1.0", "2.0")
	r, err := s.builder.Update(ctx, filepath.Join(s.In, "p/flat_vs.sc"))
	must(t, err)
	if !r.Blocked || read(t, s.Out)["p/flat.vsb"] != before {
		t.Error("the vertex shader was replaced alone", r.Diagnostics)
	}
}
