package client_test

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/watch/client"
)

// These tests draw with the real HARFANG, under Xvfb. docs/architecture.md lists the variables that say where it is.

// stage is a small project with three boxes in a row, and a game that draws it.
type stage struct {
	*bench
	language string
}

func inTheEngine(t *testing.T, test func(s *stage)) {
	t.Helper()
	variables := map[string]string{"lua": "HPSC_HARFANG_LUA", "python": "HPSC_HARFANG_PYTHON", "cpp": "HPSC_HARFANG_CXX"}
	for language, variable := range variables {
		t.Run(language, func(t *testing.T) {
			if os.Getenv("HPSC_HARFANG") == "" || os.Getenv(variable) == "" {
				t.Skipf("HPSC_HARFANG and %s are not both set", variable)
			}
			s := &stage{&bench{T: t, dir: t.TempDir()}, language}
			s.options = assetc.Options{In: s.path("in"), Out: s.path("out"), API: assetc.GL, CacheDir: s.path("cache"), Harfang: os.Getenv("HPSC_HARFANG")}
			must(t, os.CopyFS(s.path("in"), os.DirFS("testdata/engine/project")))
			must(t, os.WriteFile(s.path("client"), client.Source(language), 0o666))
			s.paint("in/map.png", color.RGBA{0, 255, 255, 255})
			test(s)
		})
	}
}

func (s *stage) paint(name string, c color.RGBA) {
	picture := image.NewRGBA(image.Rect(0, 0, 4, 4))
	draw.Draw(picture, picture.Rect, image.NewUniform(c), image.Point{}, draw.Src)
	var data bytes.Buffer
	must(s.T, png.Encode(&data, picture))
	must(s.T, os.WriteFile(s.path(name), data.Bytes(), 0o666))
}

// ship builds the project, removes its sources, and returns the output folder as a zip.
func (s *stage) ship() string {
	result, err := assetc.Build(s.Context(), s.options)
	must(s.T, err)
	if len(result.Diagnostics) > 0 {
		s.Fatal(result.Diagnostics)
	}
	if s.options.Harfang == "" {
		must(s.T, os.Rename(s.path("in/map.png"), s.path("out/map.png")))
	}
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	must(s.T, archive.AddFS(os.DirFS(s.path("out"))))
	must(s.T, archive.Close())
	must(s.T, os.WriteFile(s.path("game.zip"), data.Bytes(), 0o666))
	must(s.T, os.RemoveAll(s.path("in")))
	return s.path("game.zip")
}

// play starts the game on a screen of its own, whose pixels are in a file.
func (s *stage) play(assets string) {
	screen := exec.Command("Xvfb", "-displayfd", "1", "-screen", "0", "64x64x24", "-fbdir", s.dir)
	output, err := screen.StdoutPipe()
	must(s.T, err)
	must(s.T, screen.Start())
	s.Cleanup(func() {
		must(s.T, screen.Process.Signal(syscall.SIGTERM))
		must(s.T, screen.Wait())
	})
	display, err := bufio.NewReader(output).ReadString('\n')
	must(s.T, err)

	command := []string{os.Getenv("HPSC_HARFANG_LUA"), "testdata/engine/game.lua"}
	switch s.language {
	case "python":
		command = []string{os.Getenv("HPSC_HARFANG_PYTHON"), "-B", "testdata/engine/game.py"}
	case "cpp":
		command = []string{s.path("game.exe")}
		compiler := exec.Command(os.Getenv("HPSC_HARFANG_CXX"), "-I", s.dir, "-o", command[0], "testdata/engine/game.cpp")
		if said, err := compiler.CombinedOutput(); err != nil {
			s.Fatalf("%v: %s", err, said)
		}
	}
	game := exec.Command(command[0], append(command[1:], s.dir, assets)...)
	game.Env = append(os.Environ(), "DISPLAY=:"+strings.TrimSpace(display), "LUA_CPATH="+filepath.Dir(command[0])+"/?.so")
	s.start(game)
}

// boxes returns the colours of the three boxes, with each channel rounded to a tenth, and A for the full one.
func (s *stage) boxes() string {
	dump, err := os.ReadFile(s.path("Xvfb_screen0"))
	must(s.T, err)
	const colourCountAt, colourSize, size = 76, 12, 64
	pixels := dump[binary.BigEndian.Uint32(dump)+colourSize*binary.BigEndian.Uint32(dump[colourCountAt:]):]
	var colours []string
	for _, x := range []int{10, 32, 54} {
		pixel := pixels[4*(size*size/2+x):]
		tenths := func(channel int) int { return (10*int(pixel[channel]) + 127) / 255 }
		colours = append(colours, fmt.Sprintf("%X%X%X", tenths(2), tenths(1), tenths(0)))
	}
	return strings.Join(colours, " ")
}

func (s *stage) shows(command, want string) {
	s.Helper()
	said := s.frame(command)
	if got := s.boxes(); got != want || len(said) > 0 && strings.HasPrefix(said[len(said)-1], "frame") {
		s.Fatalf("after %q the boxes are %s, not %s; the game says %q", command, got, want, said)
	}
}

func (s *stage) refuses(command, reason string) {
	s.Helper()
	before := s.boxes()
	said := strings.Join(s.frame(command), "\n")
	if !strings.Contains(said, "frame "+reason) || s.boxes() != before {
		s.Fatalf("after %q the boxes are %s, and the game says %q", command, s.boxes(), said)
	}
}

func TestAShippedGameSelects(t *testing.T) {
	for _, mode := range []string{"assetc", "alone"} {
		t.Run(mode, func(t *testing.T) {
			inTheEngine(t, func(s *stage) {
				if mode == "alone" {
					s.options.Harfang = ""
				}
				s.play(s.ship())
				s.shows("", "A00 A0A 0AA")
				s.shows("set quality high", "0A0 0AA 0AA")
				s.shows("set Ghost true left", "052 0AA 0AA")
				s.shows("set quality 0", "502 A0A 0AA")
				s.shows("set Ghost 1 right", "502 A0A 057")
				s.shows("set Ghost false left", "A00 A0A 057")

				s.refuses("set qualty high", "no shader has a global axis qualty")
				s.refuses("set quality ultra", "quality has no value ultra, only low, high")
				s.refuses("set blue 1 left", "the node left has no material with a dynamic axis blue")
				s.refuses("material s/t.hps left blue 3", "blue has no value 3, only 0, 1, 2")
				s.refuses("material none.mat left", "there is no program or baked material none.mat")

				s.shows("bind m.mat left", "AA5 A0A 057")
				s.shows("set Ghost true left", "555 A0A 057")
				s.shows("bind s/t.hps left blue 1", "A05 A0A 057")
				s.shows("set quality 7", "0A5 0AA 057")
				s.shows("material m.mat left blue 0", "AA0 0AA 057")
				s.shows("material s/t.hps left Ghost true", "052 0AA 057")
				s.shows("program s/t.hps left blue 2", "0AA 0AA 057")
				s.shows("spawn prop.scn", "0AA 0A5 057")
				s.shows("set Ghost true spawned", "0AA 0A7 057")
				s.shows("release left", "0AA 0A7 057")
				s.shows("set quality low", "0AA A07 057")
				if s.language == "cpp" {
					s.shows("load m.mat left", "AA5 A07 057")
				}
			})
		})
	}
}

func TestAGameIsToldWhatWasNotBuilt(t *testing.T) {
	inTheEngine(t, func(s *stage) {
		s.replace("s/t.hps", `"rules": [`, `"rules": [{"assume": {"quality": "high"}},`)
		s.replace("prop.scn", `"blue": 1`, `"blue": 0`)
		s.replace("m.mat", `"blue": 1`, `"blue": 0`)
		s.options.Used = true
		s.play(s.ship())
		s.shows("set Ghost true middle", "0A0 057 0AA")
		s.refuses("set quality low", "quality cannot be low: it is assumed to be high, at t.hps:9")
		s.refuses("program s/t.hps left blue 1", "was left out by -used; give -keep s/t.hps:@")
	})
}

func TestAStateWithNoNameIsDrawn(t *testing.T) {
	inTheEngine(t, func(s *stage) {
		s.replace("s/t.hps", `"blend_src": "sa"`, `"blend_src": "one"`)
		s.replace("a.scn", `{"program": "s/t.hps"}`, `{"program": "s/t.hps", "bindings": {"Ghost": true}}`)
		s.options.Harfang = ""
		s.play(s.ship())
		s.shows("", "A02 A0A 0AA")
		s.shows("set Ghost false left", "A00 A0A 0AA")
		if s.language == "cpp" {
			s.shows("set Ghost true left", "A02 A0A 0AA")
		} else {
			s.refuses("set Ghost true left", "the "+map[string]string{"lua": "Lua", "python": "Python"}[s.language]+" binding can set only")
		}
	})
}

func TestSavesReachTheEngine(t *testing.T) {
	inTheEngine(t, func(s *stage) {
		s.watch()
		s.play(s.path("out"))
		s.shows("set quality high", "0A0 0AA 0AA")
		s.paint("in/map.png", color.RGBA{255, 255, 0, 255})
		s.build()
		s.shows("", "0A0 0AA AA0")
		s.save("a.scn", `"blue": 2`, `"blue": 1, "Ghost": true`)
		s.shows("", "0A0 055 AA0")
		s.save("s/t.hps", `"blend_dst": "isa"`, `"blend_dst": "zero", "color_write": "b"`)
		s.save("s/t.hps", `"blend_dst": "zero"`, `"blend_dst": "isa"`)
		s.shows("", "0A0 005 AA0")
		s.shows("set Ghost true left", "002 005 AA0")
		s.save("s/t.hps", `"Ghost", "then"`, `"false", "then"`)
		s.shows("", "0A0 0A5 AA0")
		s.save("s/t.hps", `[0, 1, 2]`, `[0, 1, 2], "default": 2`)
		s.shows("", "0AA 0A5 AAA")
		s.save("s/t_fs.sc", "0.5 * float", "0.2 * float")
		s.shows("", "0A4 0A2 AA4")
		s.save("s/t.hps", `"features"`, `"features`)
		s.shows("set quality low", "A04 A02 AA4")
	})
}

// bgfx has room for 512 programs, so a game that leaked one in each round would stop drawing. Only C++ can count the handles.
func TestSwitchesAndReloadsLeakNoHandle(t *testing.T) {
	inTheEngine(t, func(s *stage) {
		s.watch()
		s.paint("in/map.png", color.RGBA{255, 255, 0, 255})
		s.build()
		s.stop()
		s.play(s.path("out"))
		feed, err := os.ReadFile(s.path("out/hpsc-feed.txt"))
		must(s.T, err)
		session := regexp.MustCompile(`^hpsc-feed\t1\t\w+`)
		var handles [2][]string
		for round := range 524 {
			// A new session makes the game load everything again.
			must(s.T, os.WriteFile(s.path("out/hpsc-feed.txt"), session.ReplaceAll(feed, fmt.Append(nil, "hpsc-feed\t1\ts", round)), 0o666))
			s.shows(fmt.Sprint("set quality ", round%2), []string{"A00 A0A AA0", "0A0 0AA AA0"}[round%2])
			if s.language == "cpp" && round%520 == 3 {
				handles[round/520] = s.frame("handles")
			}
		}
		if fmt.Sprint(handles[0]) != fmt.Sprint(handles[1]) {
			s.Error("the handles have grown from", handles[0], "to", handles[1])
		}
	})
}
