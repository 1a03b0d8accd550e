package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this executable on the PATH under both of the command's names.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"hpsc": main, "shaderc": main})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func toolsRequired() bool { return os.Getenv("HPSC_REQUIRE_TOOLS") == "1" }

func TestScripts(t *testing.T) {
	root, err := filepath.Abs("../..")
	must(t, err)
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("HPSC_CACHE", filepath.Join(env.WorkDir, ".cache"))
			env.Setenv("ROOT", root)
			env.Setenv("HPSC_VERIFY", "1")
			return os.CopyFS(filepath.Join(env.WorkDir, "samples"), os.DirFS("../../samples"))
		},
		Condition: func(condition string) (bool, error) {
			_, err := exec.LookPath(strings.TrimPrefix(condition, "tool:"))
			if err != nil && toolsRequired() {
				return false, err
			}
			return err == nil, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits STATUS COMMAND... is exec, for an exact exit status.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if err := ts.Exec(args[1], args[2:]...); fmt.Sprint(err) != "exit status "+args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
		},
	})
}

func tree(t testing.TB, dir string) map[string]string {
	t.Helper()
	content := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			data, _ := os.ReadFile(filepath.Join(dir, name))
			content[name] = string(data)
		}
		return nil // the folder may not have been made
	}))
	return content
}

func hpsc(dir string, args ...string) *exec.Cmd {
	cmd := exec.Command("hpsc", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "HPSC_CACHE="+filepath.Join(dir, "cache"), "GORACE=atexit_sleep_ms=0")
	return cmd
}

func copySamples(t testing.TB) (dir string) {
	t.Helper()
	dir = t.TempDir()
	must(t, os.CopyFS(filepath.Join(dir, "samples"), os.DirFS("../../samples")))
	return dir
}

// twoBuilds differ in every binary, and in which outputs they have.
var twoBuilds = [2][]string{{"-api", "GL", "-q", "-exclude", "bgfx"}, {"-api", "GLES", "-q", "-assume", "quality=high", "-pipeline", "samples/simple/pipeline.json", "-exclude", "bgfx"}}

// checkRecovery checks that every file is whole, and that a build then equals a clean one.
func checkRecovery(t *testing.T, dir string, clean [2]map[string]string, next int) {
	t.Helper()
	for name, data := range tree(t, filepath.Join(dir, "out")) {
		if data != clean[0][name] && data != clean[1][name] && !strings.Contains(name, ".hpsc-tmp") && (name != "hpsc-manifest.json" || !strings.HasSuffix(data, "]}\n")) {
			t.Fatalf("%s is half written", name)
		}
	}
	must(t, hpsc(dir, append([]string{"samples", "out"}, twoBuilds[next]...)...).Run())
	if !maps.Equal(tree(t, filepath.Join(dir, "out")), clean[next]) {
		t.Fatal("the next build differs from a clean one")
	}
}

func cleanBuilds(t *testing.T, dir string) (clean [2]map[string]string, took time.Duration) {
	for i, flags := range twoBuilds {
		start := time.Now()
		must(t, hpsc(dir, append([]string{"samples", fmt.Sprint("clean", i)}, flags...)...).Run())
		clean[i], took = tree(t, filepath.Join(dir, fmt.Sprint("clean", i))), max(took, time.Since(start))
	}
	return clean, took
}

func TestKilledAtAnyMoment(t *testing.T) {
	dir := copySamples(t)
	clean, took := cleanBuilds(t, dir)
	r := rand.New(rand.NewPCG(1, 1))
	rounds := 16
	if testing.Short() {
		rounds = 2
	}
	for range rounds {
		must(t, os.RemoveAll(filepath.Join(dir, []string{"cache", "out", "nothing"}[r.IntN(3)])))
		cmd := hpsc(dir, append([]string{"samples", "out"}, twoBuilds[r.IntN(2)]...)...)
		must(t, cmd.Start())
		time.Sleep(time.Duration(r.Float64() * float64(took)))
		_, _ = cmd.Process.Kill(), cmd.Wait() // it may have finished
		checkRecovery(t, dir, clean, r.IntN(2))
	}
}

// A limit on the size of files makes writes fail part of the way, as a full disk does.
func TestAFullDisk(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no ulimit")
	}
	dir := copySamples(t)
	clean, _ := cleanBuilds(t, dir)
	for _, blocks := range []string{"0", "6", "8"} {
		checkRecovery(t, dir, clean, 0)
		must(t, os.RemoveAll(filepath.Join(dir, "cache")))
		cmd := hpsc(dir)
		cmd.Path, cmd.Args = "/bin/sh", []string{"sh", "-c", "ulimit -f " + blocks + "; exec hpsc samples out -api GLES -q"}
		if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != exitFailed || !bytes.Contains(out, []byte("cannot write the file: file too large")) {
			t.Fatalf("%v: %s", cmd.ProcessState, out)
		}
		must(t, hpsc(dir, "samples", "other", "-api", "GLES", "-q").Run())
		checkRecovery(t, dir, [2]map[string]string{clean[0], tree(t, filepath.Join(dir, "other"))}, 0)
	}
}

func TestTheDaemonReportsBuildsAndEndsWithItsParent(t *testing.T) {
	dir := copySamples(t)
	parent := hpsc(dir, "serve", "samples/simple", "other", "-api", "GL")
	parentInput, err := parent.StdinPipe()
	must(t, err)
	must(t, parent.Start())
	daemon := hpsc(dir, "samples", "-d", "-json", "-api", "GL", "-used", "-poll_pid", fmt.Sprint(parent.Process.Pid))
	stdout, err := daemon.StdoutPipe()
	must(t, err)
	must(t, daemon.Start())
	lines := bufio.NewScanner(stdout)
	expect := func(pattern string) {
		t.Helper()
		if !lines.Scan() || !regexp.MustCompile(pattern).MatchString(lines.Text()) {
			t.Fatalf("got %s, want %s", lines.Text(), pattern)
		}
	}
	expect(`^{"outputs":\d+,.*"failed":0,.*"reason":"added"}],"programs":.*}$`)
	must(t, os.WriteFile(filepath.Join(dir, "new"), []byte(`{"program": "shaders/lit.hps", "flags": ["EnableAlphaCut"]}`), 0o666))
	must(t, os.Rename(filepath.Join(dir, "new"), filepath.Join(dir, "samples/materials/copper.mat")))
	expect(`"written":20,.*"materials":\[{"file":"materials/copper.mat","index":0,"program":"shaders/lit.hps","variant":16,"bgfx_state":"0x010000500000001f","reason":"variant","edited":{"parts":\["values","flags"`)
	must(t, parentInput.Close())
	must(t, parent.Wait())
	if lines.Scan() {
		t.Error("a build that nothing caused:", lines.Text())
	}
	must(t, daemon.Wait())
}
