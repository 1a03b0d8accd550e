package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/header"
	"github.com/hpsc/hpsc/materials"
)

func needTool(t testing.TB, name string) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil && toolsRequired() {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
}

func outputOf(t testing.TB, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%.4000s", cmd, err, out)
	}
	return string(out)
}

func writeFiles(t testing.TB, dir string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
}

// randomDefinition returns an .hps file with axes of every kind, and rules that test them.
func randomDefinition(r *rand.Rand) string {
	kinds := []struct{ keys, test, assumed string }{
		{`"type": "bool", "default": true`, "%s", "false"},
		{`"type": "float", "ranges": ["near<-0.5", "new<2.25", "far"]`, "%s == new", "1"},
		{`"type": "int", "default": 2, "ranges": ["low<1", "high"]`, "%s == high", "0"},
		{`"type": "int", "values": [-1, 2, 4]`, "%s == 2", "4"},
		{`"type": "texture"`, "%s != NULL", `"present"`},
	}
	effects := []string{
		`{"state": {"blend_src": "sa", "blend_dst": "isa"}}`, `{"state": {"stencil": true, "stencil_ref": 7, "stencil_pass": "incr"}}`,
		`{"state": {"cull_mode": "none"}}`, `{"uniforms": [{"name": "u_tint", "type": "Vec4", "value": [0.25, 0, 0, 0]}]}`,
	}
	var intervals []string
	rules := []string{`{"if": "stage == 1", "then": [{"state": {"z_write": false}}]}`}[:r.IntN(2)]
	names := []string{"class", "FOG", "quality", "int_", "state"}
	for _, i := range r.Perm(len(names))[:1+r.IntN(3)] {
		kind := kinds[r.IntN(len(kinds))]
		intervals = append(intervals, fmt.Sprintf(`{"name": %q, "scope": "global", %s}`, names[i], kind.keys))
		rules = append(rules, fmt.Sprintf(`{"if": %q, "then": [%s]}`, fmt.Sprintf(kind.test, names[i]), effects[r.IntN(len(effects))]))
		if r.IntN(5) == 0 {
			rules = append(rules, fmt.Sprintf(`{"assume": {%q: %s}}`, names[i], kind.assumed))
		}
	}
	features := []string{"", `"OptionalSkinning"`, `"OptionalSkinning", "OptionalAlphaCut", "OptionalSkinning"`}[r.IntN(3)]
	const layout = `{"features": [%s], "intervals": [%s], "uniforms": [{"name": "u_tint", "type": "Vec4", "value": [3, 0, 0, 0]}], "rules": [%s]}`
	return fmt.Sprintf(layout, features, strings.Join(intervals, ","), strings.Join(rules, ","))
}

// randomChoice sets some axes both ways. It returns the C++ statements, and the variant that package materials selects.
func randomChoice(t *testing.T, r *rand.Rand, p *hps.Program) (code string, variant int) {
	flags := map[string]string{"OptionalSkinning": "EnableSkinning", "OptionalAlphaCut": "EnableAlphaCut"}
	material := &materials.Material{}
	globals := &materials.Globals{}
	for _, a := range p.Axes {
		if a.Assumed != nil || r.IntN(4) == 0 {
			continue
		}
		field := strings.Replace(header.Identifier(a.Name), "state", "state_2", 1)
		number := []float64{-1, -0.5, 0, 1, 2, 2.25, 4}[r.IntN(7)]
		value := fmt.Sprintf("game::%s::%s_for(%v)", p.Name, strings.TrimSuffix(field, "_"), number)
		switch {
		case a.Feature != nil:
			material.Flags = append(material.Flags, flags[a.Name])
			value = "true"
		case a.Numbers != nil:
			number = a.Numbers[r.IntN(3)]
			value = fmt.Sprintf("game::%s::%s_for(%v, {})", p.Name, strings.TrimSuffix(field, "_"), number)
		case a.Bounds == nil:
			value = fmt.Sprint(number != 0)
		}
		must(t, globals.Variable(a.Name).Set(number))
		code += fmt.Sprintf("axes.%s = %s; ", field, value)
	}
	selector, err := material.Bind(p, globals)
	must(t, err)
	return code, selector.Variant()
}

const selectingGame = `#define FOG 1
#include "game.h"
#undef FOG
template <class Program> void show(Program &program, typename Program::Axes axes, int stage) {
	program.state(axes, game::Stage(stage)).set();
	program.setDefaults(axes);
	const std::string &bytes = bgfx::contentOf(program.program(axes, game::Stage(stage)));
	unsigned sum = 0;
	for (unsigned char c : bytes) sum = sum * 31 + c;
	printf("variant %%u, binaries %%u\n", Program::variant(axes), sum);
}
void run(game::Library &library) {
%s	library.destroy();
	printf("%%s%%zu alive\n", library.error(), bgfx::standIn().alive.size());
}
int main() {
	game::Library embedded, files(game::folder("out"));
	run(embedded);
	run(files);
}`

func TestTheHeaderSelectsAsTheGoPackageDoes(t *testing.T) {
	needTool(t, "g++")
	t.Parallel()
	const programs, choices = 30, 8
	r := rand.New(rand.NewPCG(3, 4))
	dir := t.TempDir()
	files := map[string]string{"in/varying.def.sc": "vec3 a_position : POSITION;", "pipeline.json": `{"name": "p", "stages": [{"defines": ["S=1"]}, {"defines": ["S=2"]}]}`}
	for i := range programs {
		definition := randomDefinition(r)
		// Each value of each axis changes the code, so that a wrong slot shows.
		matrices, diags := hps.Parse("p.hps", []byte(definition), hps.Options{})
		if matrices == nil {
			t.Fatal(definition, diags)
		}
		body := ""
		for k, a := range matrices[0].Axes {
			test := fmt.Sprintf("##if %s != %s\n%%s\n##endif\n", a.Name, a.Values[0])
			if a.Feature != nil {
				test = fmt.Sprintf("#if %s\n%%s\n#endif\n", a.Feature.Define)
			}
			if len(a.Values) > 2 {
				body += fmt.Sprintf("##if %s == %s\ngl_FragColor *= 3.0;\n##endif\n", a.Name, a.Values[2])
			}
			body += fmt.Sprintf(test, fmt.Sprintf("gl_FragColor += %d.0;", k+1))
		}
		files[fmt.Sprintf("in/p%d.hps", i)] = definition
		files[fmt.Sprintf("in/vs_p%d.sc", i)] = "$input a_position\n#include <bgfx_shader.sh>\nvoid main() { gl_Position = vec4(a_position, S); }"
		files[fmt.Sprintf("in/fs_p%d.sc", i)] = "#include <bgfx_shader.sh>\nuniform vec4 u_tint;\nvoid main() { gl_FragColor = u_tint;\n" + body + "}"
	}
	writeFiles(t, dir, files)
	outputOf(t, hpsc(dir, "header", "in", "game.h", "-api", "VK,GL", "-embed", "-out", "out", "-pipeline", "pipeline.json"))
	built := tree(t, filepath.Join(dir, "out", "GL"))
	loaded, err := materials.ParseManifest([]byte(built["hpsc-manifest.json"]))
	must(t, err)

	var code, want string
	for i := range programs * choices {
		p := loaded[fmt.Sprintf("p%d.hps", i/choices)]
		statements, number := randomChoice(t, r, p)
		stage := r.IntN(2)
		code += fmt.Sprintf("{ game::%s::Axes axes; %sshow(library.%[1]s, axes, %[3]d); }\n", p.Name, statements, stage)
		v := p.Variant(number).At(stage)
		state := v.State(hps.MaterialState{})
		var sum uint32
		for _, c := range []byte(built["vs_"+p.OutputName(number, stage)+".bin"] + built["fs_"+p.OutputName(number, stage)+".bin"]) {
			sum = sum*31 + uint32(c)
		}
		want += fmt.Sprintf("state %x %x stencil %x\n", uint64(state.BgfxState), uint32(state.BgfxRGBA), uint32(state.BgfxStencil))
		want += fmt.Sprintf("set 1 of u_tint type 2 of 1 to %v\nvariant %d, binaries %d\n", v.Uniforms()[0].Value[0], number, sum)
	}
	want += "0 alive\n"
	writeFiles(t, dir, map[string]string{"main.cpp": fmt.Sprintf(selectingGame, code)})
	game := filepath.Join(dir, "game.exe")
	outputOf(t, exec.Command("g++", "-std=c++14", "-Wall", "-Wextra", "-Werror", "-Itestdata/bgfx", filepath.Join(dir, "main.cpp"), "-o", game))
	run := exec.Command(game)
	run.Dir = dir
	got := strings.Split(outputOf(t, run), "\n")
	for i, line := range strings.Split(want+want, "\n") {
		if i >= len(got) || got[i] != line {
			t.Fatalf("line %d is %q, want %q", i, got[min(i, len(got)-1)], line)
		}
	}
}
