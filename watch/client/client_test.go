package client_test

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/materials"
	"github.com/hpsc/hpsc/watch"
	"github.com/hpsc/hpsc/watch/client"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// bench is a copy of the samples, with a watcher on it and a game on a stand-in engine.
type bench struct {
	*testing.T
	dir     string
	options assetc.Options
	watcher *watch.Watcher
	stop    func()
	input   io.Writer
	output  *bufio.Scanner
}

func newBench(t *testing.T, language string) *bench {
	t.Helper()
	tool := map[string]string{"lua": "lua5.4", "python": "python3", "cpp": "g++"}[language]
	if _, err := exec.LookPath(tool); err != nil && os.Getenv("HPSC_REQUIRE_TOOLS") == "1" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	b := &bench{T: t, dir: t.TempDir()}
	b.options = assetc.Options{In: b.path("in"), Out: b.path("out"), API: assetc.GL, CacheDir: b.path("cache")}
	must(t, os.CopyFS(b.path("in"), os.DirFS("../../samples")))
	must(t, os.WriteFile(b.path("client"), client.Source(language), 0o666))
	b.watch()
	command := map[string][]string{"lua": {tool, "testdata/game.lua"}, "python": {tool, "-B", "-X", "utf8", "testdata/game.py"}}[language]
	if language == "cpp" {
		command = []string{b.compileGame()}
	}
	b.start(exec.Command(command[0], append(command[1:], b.dir)...))
	return b
}

func (b *bench) start(game *exec.Cmd) {
	t := b.T
	game.Stderr = t.Output()
	input, err := game.StdinPipe()
	must(t, err)
	output, err := game.StdoutPipe()
	must(t, err)
	must(t, game.Start())
	b.input, b.output = input, bufio.NewScanner(output)
	t.Cleanup(func() {
		must(t, input.Close())
		must(t, game.Wait())
	})
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) compileGame() string {
	for _, header := range strings.Fields("engine/assets.h engine/forward_pipeline.h engine/meta.h engine/render_pipeline.h engine/scene.h json/json.hpp") {
		must(b.T, os.MkdirAll(filepath.Dir(b.path(header)), 0o777))
		must(b.T, os.WriteFile(b.path(header), nil, 0o666))
	}
	flags := []string{"-std=c++14", "-Wall", "-Wextra", "-Werror", "-D_GLIBCXX_ASSERTIONS", "-I", b.dir, "-o", b.path("game.exe"), "testdata/game.cpp"}
	if said, err := exec.Command("g++", flags...).CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, said)
	}
	return b.path("game.exe")
}

func (b *bench) watch() {
	w, err := watch.New(b.options, watch.Options{})
	must(b.T, err)
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = w.Run(ctx, func(watch.Event) {}) // build reports what fails
	}()
	b.watcher, b.stop = w, func() { cancel(); <-done }
	b.Cleanup(b.stop)
	b.build()
}

func (b *bench) build() {
	_, err := b.watcher.Build(context.Background())
	must(b.T, err)
}

func (b *bench) replace(name, old, fresh string) {
	data, err := os.ReadFile(b.path("in/" + name))
	if err != nil || !bytes.Contains(data, []byte(old)) {
		b.Fatalf("%s lacks %s: %v", name, old, err)
	}
	must(b.T, os.WriteFile(b.path("new"), bytes.Replace(data, []byte(old), []byte(fresh), 1), 0o666))
	must(b.T, os.Rename(b.path("new"), b.path("in/"+name)))
}

func (b *bench) save(name, old, fresh string) {
	b.replace(name, old, fresh)
	b.build()
}

// frame runs one, and returns what the client did, and last its error.
func (b *bench) frame(command string) (did []string) {
	_, err := io.WriteString(b.input, command+"\n")
	must(b.T, err)
	for b.output.Scan() {
		if line := strings.TrimSpace(b.output.Text()); line == "frame" {
			return did
		} else if did = append(did, line); strings.HasPrefix(line, "frame ") {
			return did
		}
	}
	b.Fatal("the game has stopped, after", did)
	return nil
}

func (b *bench) expect(command string, want ...string) {
	b.Helper()
	got := b.frame(command)
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		b.Fatalf("got %q\nwant %q", got, want)
	}
}

func (b *bench) expectSome(want string) {
	b.Helper()
	if got := strings.Join(b.frame(""), "\n"); !strings.Contains(got, want) {
		b.Fatalf("got %s\nwant %s", got, want)
	}
}

func inEachLanguage(t *testing.T, test func(b *bench)) {
	t.Helper()
	for _, language := range []string{"lua", "python", "cpp"} {
		t.Run(language, func(t *testing.T) {
			b := newBench(t, language)
			b.frame("")
			test(b)
		})
	}
}

const (
	ball = "select ball shaders/lit.hps"
	box  = "select box shaders/lit.hps"
	bead = "select bead shaders/lit.hps"
	// The statue follows a .mat file, and so has all of it from the start.
	statue = "select statue shaders/lit.hps blend=other uBaseOpacityColor=0.95,0.55,0.35,1 uOcclusionRoughnessMetalnessColor=1,0.45,0.7,1"
)

func TestAClientAppliesEachChangeOnce(t *testing.T) {
	inEachLanguage(t, func(b *bench) {
		b.expect("")
		b.save("shaders/include/forward.sh", "2.2));", "2.4));")
		b.expect("", "reload shaders/lit.hps", ball, box, bead)
		b.save("shaders/blit_fs.sc", "* uTint", "+ uTint")
		b.expect("", "destroy", "load shaders/blit")

		// A game that stalls gets both changes, and only what has changed.
		b.save("game/stage.scn", "0.35", "0.5")
		b.save("game/prop.scn", `"values"`, `"blend_mode": "alpha", "flags": ["EnableAlphaCut"], "values"`)
		b.expect("", ball+" uBaseOpacityColor=0.8,0.5,0.15,1", bead+" blend=alpha cut=1")
		b.expect("")
		b.expect("spawn", ball+" uBaseOpacityColor=0.8,0.5,0.15,1", bead+" blend=alpha cut=1", bead+" blend=alpha cut=1", statue)
		b.save("game/stage.scn", "textures/tiles.png", "textures/tiles_normal.png")
		b.expect("", box+" uBaseOpacityMap=textures/tiles_normal.png@0")
		b.save("game/stage.scn", `"textures"`, `"_textures"`)
		b.expect("", box+" uBaseOpacityMap=none@0")

		b.save("shaders/lit_fs.sc", "base.a);", "base.oops);")
		b.expectSome("lit_fs.sc:80:35: error: vec4 has no components")
		b.save("shaders/lit_fs.sc", "base.oops);", "base.a);")
		b.expect("")

		// The default of quality is its second range.
		b.save("materials/copper.mat", "shaders/lit.hps", "language/glass.hps")
		b.expectSome("select statue language/glass@quality-medium.hps blend=alpha")
		b.save("language/window.hps", `"blend_src": "sa"`, `"blend_src": "one", "blend_dst": "one"}}, {"_state": {"blend_src": "sa"`)
		b.expectSome("select statue language/glass@quality-medium.hps blend=other")

		must(b.T, os.WriteFile(b.path("in/textures/tiles.png"), []byte("new"), 0o666))
		b.build()
		b.expectSome("reload textures/tiles.png")
	})
}

func TestAClientSelects(t *testing.T) {
	inEachLanguage(t, func(b *bench) {
		b.frame("pane")
		b.expect("set quality high", "select pane language/glass@quality-high.hps")
		b.expect("set quality 5")
		b.expect("set wetness 0.5 pane", "select pane language/glass@quality-high,wetness-wet.hps")
		b.expect("set quality 0", "select pane language/glass@wetness-wet.hps")
		for command, reason := range map[string]string{
			"set qualty low":       "no shader has a global axis qualty",
			"set quality ultra":    "quality has no value ultra, only low, medium, high",
			"set quality low pane": "the node pane has no material with a dynamic axis quality",
		} {
			if said := b.frame(command); !slices.Contains(said, "refused "+reason) {
				b.Errorf("%s: %q", command, said)
			}
		}

		// What the game has selected outlasts a save.
		b.save("language/window_fs.sc", "0.004", "0.005")
		b.expect("", "select pane language/glass@quality-medium.hps", "select pane language/glass@wetness-wet.hps")
	})
}

func TestWhatAGameRecordsIsKept(t *testing.T) {
	inEachLanguage(t, func(b *bench) {
		b.frame("pane")
		b.expect("set wetness 0.5 pane", "select pane language/glass@quality-medium,wetness-wet.hps")
		b.stop()
		played, err := os.ReadFile(b.path("played.txt"))
		must(b.T, err)
		lines := strings.Fields(string(played))
		if len(lines) == 0 || !strings.HasPrefix(lines[len(lines)-1], "language/glass.hps:@") {
			b.Fatalf("%q", played)
		}
		for _, scene := range []string{"in/game/stage.scn", "in/materials/room.scn"} { // so that no material keeps the program
			must(b.T, os.Remove(b.path(scene)))
		}
		b.options.Out = b.path("shipped")
		b.options.Used = true
		b.options.KeepFiles = []string{b.path("played.txt")}
		_, err = assetc.Build(b.Context(), b.options)
		must(b.T, err)
		_, err = os.Stat(b.path("shipped/language/glass@quality-medium,wetness-wet.hps"))
		must(b.T, err)
	})
}

func TestAGameOutlivesItsWatcher(t *testing.T) {
	inEachLanguage(t, func(b *bench) {
		file, _ := materials.Load(b.path("in/materials/copper.mat"))
		must(b.T, file.Materials[0].Apply(materials.Edit{Values: map[string][]float64{"uSelfColor": {1, 2, 3, 4}}}))
		must(b.T, b.watcher.Preview("materials/copper.mat", file.Materials))
		b.expectSome(statue + " uSelfColor=1,2,3,4")
		b.stop()
		b.expectSome("uSelfColor=0,0,0,1") // it was never saved
		b.replace("game/stage.scn", "0.35", "0.5")
		b.watch()
		b.expectSome("uBaseOpacityColor=0.8,0.5,0.15,1")
	})
}

func TestNoFeedStopsAGame(t *testing.T) {
	inEachLanguage(t, func(b *bench) {
		b.save("game/stage.scn", `"values"`, `"blend_mode": "alpha", "flags": ["EnableAlphaCut"], "_values"`)
		b.save("game/stage.scn", "textures/tiles.png", "textures/missing.png")
		b.stop()
		b.frame("pane")
		good, err := os.ReadFile(b.path("out/hpsc-feed.txt"))
		must(b.T, err)
		random := rand.New(rand.NewPCG(1, 2))
		junk := []string{"", "-1", "99999999999999999999", "nan", "\x00", "\xff\xfe", "\n", "\t", "u_view", "os.exit(3)", "%s%n", "mat4", "material", strings.Repeat("9\t", 500)}
		for n := range 400 {
			fields := strings.Split(string(good), "\t")
			for range 1 + n%8 {
				fields[random.IntN(len(fields))] = junk[random.IntN(len(junk))]
			}
			fields[2] = strings.Repeat("s", n%7) // so that it is new
			damaged := strings.Join(fields, "\t")
			must(b.T, os.WriteFile(b.path("out/hpsc-feed.txt"), []byte(damaged[:len(damaged)-n%5/4*random.IntN(len(damaged))]), 0o666))
			b.frame([]string{"", "set quality high", "set wetness 1 pane"}[n%3])
		}
		must(b.T, os.WriteFile(b.path("out/hpsc-feed.txt"), good, 0o666))
		b.expectSome("reload shaders/lit.hps")
		watch.RemoveFeed(b.path("out"))
		b.expect("")
	})
}
