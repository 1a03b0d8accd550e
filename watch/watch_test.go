package watch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hpsc/hpsc/assetc"
)

// patience only keeps a failing test from hanging.
const patience = 60 * time.Second

func shader(stem string, level int) map[string]string {
	return map[string]string{
		stem + ".hps":         `{"features": ["OptionalDiffuseMap", "OptionalSkinning"]}`,
		stem + "_varying.def": "vec3 a_position : POSITION;",
		stem + "_vs.sc":       "$input a_position\nvoid main() { gl_Position = a_position.xyzz; }",
		stem + "_fs.sc":       fragment(level),
	}
}

func fragment(level int) string {
	return fmt.Sprintf("#include <gain.sh>\nvoid main() {\n#if ENABLE_SKINNING\ngl_FragColor = vec4(%d.0);\n#else\ngl_FragColor = vec4(GAIN);\n#endif\n}", level)
}

// session is a running watcher on root/in, with a header in root/lib and its output inside its input.
type session struct {
	*testing.T
	*Watcher
	root   string
	build  assetc.Options
	events chan Event
	idles  atomic.Int64
}

func (s *session) must(err error) {
	s.Helper()
	if err != nil {
		s.Fatal(err)
	}
}

func (s *session) path(name string) string { return filepath.Join(s.root, name) }

func (s *session) write(content map[string]string) {
	s.Helper()
	for name, text := range content {
		s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
		s.must(os.WriteFile(s.path(name), []byte(text), 0o666))
	}
}

func (s *session) save(name, text string) { s.write(map[string]string{name: text}) }

// remove deletes a folder.
func (s *session) remove(name string) {
	s.Helper()
	s.insist(func() error { return os.RemoveAll(s.path(name)) })
}

func (s *session) move(from, to string) {
	s.Helper()
	s.insist(func() error { return os.Rename(s.path(from), s.path(to)) })
}

// insist tries again on Windows, which refuses to change a folder while it is being listed, or to replace a file while it is being read.
func (s *session) insist(change func() error) {
	s.Helper()
	if runtime.GOOS == "windows" {
		s.insistFor(change)
	} else {
		s.must(change())
	}
}

func (s *session) insistFor(change func() error) {
	s.Helper()
	err := change()
	for deadline := time.Now().Add(patience); err != nil && time.Now().Before(deadline); err = change() {
		time.Sleep(10 * time.Millisecond)
	}
	s.must(err)
}

func start(t *testing.T, opts Options, used bool, adjust ...func(*assetc.Options)) *session {
	s := &session{T: t, root: t.TempDir(), events: make(chan Event, 10_000)}
	s.build = assetc.Options{In: s.path("in"), Out: s.path("in/out"), CacheDir: s.path("cache"), API: assetc.GL,
		IncludeDirs: []string{s.path("later/deep"), s.path("lib")}, PipelineFile: s.path("pipeline.json"), Used: used}
	for _, change := range adjust {
		change(&s.build)
	}
	s.write(shader("in/s/lit", 1))
	s.write(map[string]string{
		"lib/gain.sh": "#define GAIN 0.5", "pipeline.json": `{"name": "p", "stages": [{}]}`,
		"in/plain.mat": `{"program": "s/lit.hps"}`, "in/skin.mat": `{"program": "s/lit.hps", "flags": ["EnableSkinning"]}`,
	})
	var err error
	s.Watcher, err = New(s.build, opts)
	s.must(err)
	s.OnIdle(func() { s.idles.Add(1) })
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- s.Watcher.Run(ctx, func(e Event) { s.events <- e }) }()
	t.Cleanup(func() {
		cancel()
		s.must(<-done)
	})
	s.expect("plain.mat added 0, skin.mat added 2")
	return s
}

// until waits for an event that passes a test.
func (s *session) until(what string, test func(Event) bool) {
	s.Helper()
	for last, timeout := (Event{}), time.After(patience); ; {
		select {
		case last = <-s.events:
			if test(last) {
				return
			}
		case <-timeout:
			s.Fatalf("no event with %s; the last was %+v", what, last)
		}
	}
}

// expect waits for a good build that reports exactly these materials.
func (s *session) expect(want string) {
	s.Helper()
	s.until(want, func(e Event) bool {
		var got []string
		for _, c := range e.Materials {
			got = append(got, fmt.Sprint(c.File, " ", c.Reason, " ", c.Variant))
		}
		return e.Failed == 0 && strings.Join(got, ", ") == want
	})
}

// exists is for Wine, which reports a link as made that is not.
func exists(path string) error {
	_, err := os.Lstat(path)
	return err
}

func tree(dir string) map[string]string {
	content := map[string]string{}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, _ error) error { // a build may be under way
		data, _ := os.ReadFile(filepath.Join(dir, name))
		if !strings.HasPrefix(name, "hpsc-feed.txt") {
			content[name] = string(data)
		}
		return nil
	})
	return content
}

// settles waits until the output equals a clean build, with no nudge.
func (s *session) settles() {
	s.Helper()
	clean := s.build
	clean.Out, clean.NoDedupe = s.TempDir(), true
	r, err := assetc.Build(s.Context(), clean)
	if s.must(err); r.Failed > 0 {
		s.Fatal(r.Diagnostics)
	}
	for deadline := time.Now().Add(patience); !cmp.Equal(tree(clean.Out), tree(s.build.Out)); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatal(cmp.Diff(tree(clean.Out), tree(s.build.Out)))
		}
	}
}

func TestEveryInputIsFollowed(t *testing.T) {
	for name, opts := range map[string]Options{"events": {}, "polling": {Poll: true, PollInterval: 10 * time.Millisecond}} {
		t.Run(name, func(t *testing.T) {
			s := start(t, opts, false)
			s.save("in/s/lit_fs.sc", fragment(2))
			s.expect("skin.mat code 2")
			s.save("lib/gain.sh", "#define GAIN 0.25")
			s.expect("plain.mat code 0")
			s.save("later/deep/gain.sh", "#define GAIN 0.75")
			s.expect("plain.mat code 0")
			s.save("in/s/lit.hps", `{"features": ["OptionalSkinning"]}`)
			s.expect("skin.mat variant 1")
			s.save("in/plain.mat", `{"program": "s/lit.hps", "blend_mode": "add"}`)
			s.expect("plain.mat state 0")
			s.save("pipeline.json", `{"name": "p", "stages": [{}, {}]}`)
			s.expect("plain.mat code 0, skin.mat code 1")

			// An editor that saves by renaming, and a source that is a link.
			s.save("in/s/.swap", fragment(3))
			s.move("in/s/.swap", "in/s/lit_fs.sc")
			s.expect("skin.mat code 1")
			s.save("elsewhere/real.sc", fragment(4))
			if err := errors.Join(os.Symlink(s.path("elsewhere/real.sc"), s.path("link")), exists(s.path("link"))); err == nil {
				s.move("link", "in/s/lit_fs.sc")
				s.expect("skin.mat code 1")
				s.save("elsewhere/real.sc", fragment(5))
				s.expect("skin.mat code 1")
			} else if runtime.GOOS != "windows" { // where a link needs a privilege
				t.Fatal(err)
			}

			s.write(shader("in/new/deep/more", 6))
			s.settles()
			s.move("in/new", "in/moved")
			s.settles()
			s.save("in/moved/deep/more_fs.sc", fragment(7))
			s.settles()
			s.remove("in/moved")
			s.settles()
		})
	}
}

func TestAnErrorKeepsTheOutputsUntilTheNextSave(t *testing.T) {
	s := start(t, Options{}, false)
	good := tree(s.build.Out)
	s.save("in/s/lit_fs.sc", fragment(2)[:40])
	s.until("a failure", func(e Event) bool { return e.Failed > 0 && len(e.Diagnostics) > 0 })
	if diff := cmp.Diff(good, tree(s.build.Out)); diff != "" {
		t.Error(diff)
	}
	s.save("in/s/lit_fs.sc", fragment(2))
	s.expect("skin.mat code 2")
}

func TestAFullScanThatFindsNothingIsIdleAndChangesNoLaterReport(t *testing.T) {
	s := start(t, Options{}, false)
	s.write(shader("in/s/other", 1))
	s.until("the other program", func(e Event) bool { return len(e.Project.Programs) == 2 && e.Failed == 0 })
	for level := 2; level < 4; level++ {
		// One call may be left of the last report.
		// The pause grows, since a scan that outlasts it ends with another event waiting.
		seen := s.idles.Load()
		for pause := 10 * debounce; s.idles.Load() < seen+2; pause += pause / 2 {
			if pause > patience {
				t.Fatal("the watcher is never idle")
			}
			s.queue.add(unknownPath)
			time.Sleep(pause)
		}
		s.save("in/s/lit_fs.sc", fragment(level))
		s.until("lit alone", func(e Event) bool {
			return slices.Equal(e.Programs, []ProgramChange{{Program: "s/lit.hps", Kind: assetc.PipelineProgram}})
		})
	}
}

func TestAFailedWriteIsTriedAgain(t *testing.T) {
	s := start(t, Options{}, false)
	const obstacle = "in/out/s/lit_var-2_pipe-p-cfg-0.fsb"
	// The watcher may put the output back before the folder is there.
	s.insistFor(func() error {
		_ = os.Remove(s.path(obstacle)) // if this fails, so does the next step
		return os.MkdirAll(s.path(obstacle+"/held"), 0o777)
	})
	s.save("in/s/lit_fs.sc", fragment(2))
	s.until("a failure", func(e Event) bool { return e.Failed > 0 })
	s.insist(func() error { return os.RemoveAll(s.path(obstacle)) })
	s.expect("skin.mat code 2")
}

func TestOnlyAWholeSaveOfAKnownFileSkipsTheWait(t *testing.T) {
	s := start(t, Options{}, false)
	s.write(map[string]string{"in/s/lit_fs.sc~": "old", "in/new.sc": "new", "in/s/lit_vs.sc": ""})
	in := newInputs(s.BuildOptions(), &assetc.Result{Files: []string{s.path("in/s/lit_fs.sc"), s.path("in/s/lit_vs.sc"), s.path("in/absent.sh")}})
	for names, want := range map[string]bool{
		"s/lit_fs.sc": true, "s/lit_fs.sc s/lit_fs.sc~ s/4913": true,
		"s/lit_fs.sc s/lit_vs.sc": false, "s/lit_fs.sc new.sc": false, "s/lit_fs.sc absent.sh": false, "s/lit_fs.sc s": false,
	} {
		var paths []string
		for name := range strings.FieldsSeq(names) {
			paths = append(paths, filepath.Join(in.resolve(s.build.In), name))
		}
		if changed, isPlain := in.savedFiles(paths); isPlain != want || want && len(changed) != 1 {
			t.Error(names, changed, isPlain)
		}
	}
}

func TestASignalWithNoEventBringsNoBuildForward(t *testing.T) {
	due := make(<-chan time.Time)
	w := &Watcher{nextScan: due}
	w.queue.add("saved")
	w.queue.take()
	w.handleEvents(t.Context(), nil)
	if w.nextScan != due {
		t.Error("the time of the next full scan has changed")
	}
}

func TestAShaderDoesNotWaitForHarfang(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-in for assetc is a shell script")
	}
	tool := filepath.Join(t.TempDir(), "assetc")
	script := "#!/bin/sh\ntouch $2/assetc.cab\nif [ -f $1/slow.hdr ]; then touch $2/started; sleep 600; fi"
	if err := os.WriteFile(tool, []byte(script), 0o777); err != nil {
		t.Fatal(err)
	}
	s := start(t, Options{}, false, func(opts *assetc.Options) { opts.Harfang = tool })
	s.save("in/slow.hdr", "")
	s.insistFor(func() error { _, err := os.Stat(s.path("in/out/started")); return err })
	s.save("in/s/lit_fs.sc", fragment(2))
	s.expect("skin.mat code 2")
}

func TestUsedBuildsAVariantThatAMaterialComesToSelect(t *testing.T) {
	s := start(t, Options{}, true)
	s.save("in/plain.mat", `{"program": "s/lit.hps", "textures": [{"name": "uDiffuseMap", "stage": 0, "path": "a.png"}]}`)
	s.expect("plain.mat variant 1")
	if out := tree(s.build.Out); out["s/lit_var-1_pipe-p-cfg-0.fsb"] == "" || out["s/lit_var-3_pipe-p-cfg-0.fsb"] != "" {
		t.Error("the wrong variants are built")
	}
}

func TestUsedVariantsAreWrittenFirst(t *testing.T) {
	s := start(t, Options{}, false)
	opts := s.build
	opts.Out, opts.Materials, opts.Jobs = s.TempDir(), true, 1
	var seen []string
	opts.Progress = func(int, string) {
		if out := tree(opts.Out); out["s/lit_var-0_pipe-p-cfg-0.fsb"] != "" && out["s/lit_var-2_pipe-p-cfg-0.fsb"] != "" {
			seen = append(seen, out["s/lit_var-1_pipe-p-cfg-0.fsb"])
		}
	}
	if _, err := assetc.Build(t.Context(), opts); err != nil || len(seen) < 2 || seen[0] != "" || seen[len(seen)-1] == "" {
		t.Errorf("%q, %v", seen, err)
	}
}

func TestOwnWritesAreNoInput(t *testing.T) {
	s := start(t, Options{}, false)
	e, err := s.Build(t.Context())
	s.must(err)
	in := newInputs(s.build, &e.Result)
	out := filepath.Join(in.resolve(s.build.In), "out")
	for name := range tree(s.build.Out) {
		if in.matters(filepath.Join(out, name), true) {
			t.Error(name, "would start a build")
		}
	}
	if !in.matters(filepath.Join(in.resolve(s.build.In), "new.sc"), true) {
		t.Error("a new source would not")
	}
}

type refusing struct{}

func (refusing) follow(*inputs) (bool, error) { return false, syscall.ENOSPC }
func (refusing) lag() time.Duration           { return 0 }
func (refusing) close()                       {}

func TestRefusedWatchesFallBackToPolling(t *testing.T) {
	s := start(t, Options{}, false)
	s.build.Out = s.TempDir()
	w, err := New(s.build, Options{PollInterval: time.Millisecond})
	s.must(err)
	w.source = refusing{}
	s.must(w.build(t.Context(), nil))
	defer w.source.close()
	s.save("lib/gain.sh", "#define GAIN 0.125")
	if !w.publish().Polling || !w.queue.waitForEvent(t.Context(), patience) {
		t.Error("the watcher is blind")
	}
}

func usage() (heap uint64, goroutines int) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // pools empty in two steps
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc, runtime.NumGoroutine()
}

func TestAThousandRandomChanges(t *testing.T) {
	s := start(t, Options{}, false)
	r := rand.New(rand.NewPCG(1, 2))
	folder := func() string { return fmt.Sprint("in/f", r.IntN(4)) }
	var heap uint64
	var goroutines int
	for step := 1; step <= 1000; step++ {
		// Moving or removing what is not there fails, and is as good a step as any.
		switch stem := fmt.Sprint(folder(), "/a", r.IntN(3)); r.IntN(8) {
		case 0:
			_ = os.RemoveAll(s.path(folder()))
		case 1:
			_ = os.Rename(s.path(folder()), s.path(folder()))
		case 2:
			for name := range shader("", 0) {
				_ = os.Rename(s.path(stem+name), s.path(stem+"moved"+name))
			}
		case 3:
			s.save("lib/gain.sh", fmt.Sprintf("#define GAIN %d.5\nfloat unique%[1]d;", step))
		case 4:
			s.save(folder()+"/m.mat", fmt.Sprintf(`{"program": "%s.hps"}`, stem[3:]))
		default:
			s.write(shader(stem, step))
		}
		time.Sleep(time.Duration(r.IntN(12)) * time.Millisecond)
		if step%250 != 0 {
			continue
		}
		s.settles()
		_, err := s.Build(t.Context())
		for s.must(err); len(s.events) > 0; {
			<-s.events
		}
		if now, count := usage(); step == 250 {
			heap, goroutines = now, count
		} else if now > heap+1<<20 || count > goroutines+s.BuildOptions().Jobs+2 { // a build may be under way
			t.Errorf("at step %d the heap has grown from %d to %d, and the goroutines from %d to %d", step, heap, now, goroutines, count)
		}
	}
}
