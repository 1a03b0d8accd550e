package build_test

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/build/output"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/parallel"
)

// letters is a kind of asset that the engine has never heard of. It makes N.upper and N.lower of each N.txt.
type letters struct {
	in string
	// started lists the inputs whose actions have run.
	started []string
	// onStep, if not nil, is called before an action writes.
	onStep func()
}

type pair string

func (pair) Len() int                { return 2 }
func (p pair) Name(index int) string { return string(p) + []string{".upper", ".lower"}[index] }
func (p pair) Index(name string) (int, bool) {
	index := slices.Index([]string{p.Name(0), p.Name(1)}, name)
	return index, index >= 0
}

func claimOf(name string) build.Claim {
	return build.Claim{Name: name, Kind: "letters", Input: name + ".txt", Files: pair(name), Entry: fmt.Appendf(nil, `{"letters":%q}`, name)}
}

func (*letters) ParseClaim(entry []byte) (build.Claim, bool) {
	var parsed struct{ Letters string }
	err := json.Unmarshal(entry, &parsed)
	return claimOf(parsed.Letters), err == nil && parsed.Letters != ""
}

func (k *letters) Plan([]build.Claim) (*build.Plan, error) {
	paths, err := filepath.Glob(filepath.Join(k.in, "*.txt"))
	plan := &build.Plan{}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".txt")
		start := func(job *build.Job) build.Work {
			k.started = append(k.started, name)
			return k.work(job, path)
		}
		plan.Actions = append(plan.Actions, &build.Action{Claim: claimOf(name), Start: start})
	}
	return plan, err
}

func (k *letters) work(job *build.Job, path string) build.Work {
	var outcome build.Outcome
	step := func(int) {
		if k.onStep != nil {
			k.onStep()
		}
		data, _, err := job.Files.Read(path)
		if err != nil || len(data) == 0 {
			outcome.Failed = 2
			return
		}
		job.Write(
			build.Output{Index: 0, Content: output.Bytes([]byte(strings.ToUpper(string(data))))},
			build.Output{Index: 1, Content: output.Bytes([]byte(strings.ToLower(string(data))))},
		)
	}
	return build.Work{Steps: []parallel.Step{{Run: step}}, Finish: func() (build.Outcome, error) { return outcome, nil }}
}

type files = map[string]string

type bench struct {
	*testing.T
	config build.Config
	engine *build.Engine
}

func newBench(t *testing.T, inputs files) *bench {
	b := &bench{T: t, config: build.Config{In: t.TempDir(), Out: t.TempDir(), CacheDir: t.TempDir(), Jobs: 1}}
	b.write(b.config.In, inputs)
	b.restart()
	return b
}

// restart stands for a new process.
func (b *bench) restart() { b.engine = build.New(b.config, input.New(input.Config{})) }

func (b *bench) must(err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func (b *bench) write(dir string, content files) {
	for name, text := range content {
		b.must(os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
		b.must(os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
}

// expect builds, and checks which actions ran and which files the output folder then has.
func (b *bench) expect(started string, want files) *build.Report {
	b.Helper()
	kind := &letters{in: b.config.In}
	report, err := b.engine.Build(b.Context(), kind)
	b.must(err)
	entries, err := os.ReadDir(b.config.Out)
	b.must(err)
	got := files{}
	for _, entry := range entries {
		data, err := os.ReadFile(filepath.Join(b.config.Out, entry.Name()))
		if err == nil && entry.Name() != build.ManifestName && entry.Name() != ".hpsc-lock" {
			got[entry.Name()] = string(data)
		}
	}
	if strings.Join(kind.started, " ") != started || !maps.Equal(got, want) {
		b.Fatalf("started %q, want %q\ngot  %q\nwant %q", kind.started, started, got, want)
	}
	return report
}

func TestANewKindIsBuiltSkippedAndCleanedUp(t *testing.T) {
	b := newBench(t, files{"a.txt": "Aa", "b.txt": "Bb"})
	want := files{"a.upper": "AA", "a.lower": "aa", "b.upper": "BB", "b.lower": "bb"}
	b.expect("a b", want)
	b.restart()
	b.expect("", want)

	b.write(b.config.In, files{"a.txt": "Cc", "b.txt": "Dd"})
	b.engine.Forget([]string{filepath.Join(b.config.In, "a.txt")})
	maps.Copy(want, files{"a.upper": "CC", "a.lower": "cc"})
	b.expect("a", want) // a save reads only the saved file

	b.write(b.config.Out, files{"a.lower": "damaged"})
	b.must(os.Remove(filepath.Join(b.config.In, "b.txt")))
	b.engine.ForgetAll()
	if report := b.expect("a", files{"a.upper": "CC", "a.lower": "cc"}); report.Removed != 2 {
		t.Error("removed", report.Removed)
	}
}

func TestAWriteThatFailsHalfwayIsTakenBack(t *testing.T) {
	b := newBench(t, files{"a.txt": "Aa"})
	b.expect("a", files{"a.upper": "AA", "a.lower": "aa"})
	obstacle := filepath.Join(b.config.Out, "a.lower")
	b.must(os.Remove(obstacle))
	b.write(obstacle, files{"theirs": ""})
	b.write(b.config.In, files{"a.txt": "Bb"})
	b.restart()
	if !b.expect("a", files{"a.upper": "AA"}).Blocked {
		t.Error("the build does not say that it is worth trying again")
	}
	b.must(os.RemoveAll(obstacle))
	b.restart()
	b.expect("a", files{"a.upper": "BB", "a.lower": "bb"})
}

func TestTheFilesOfAStoppedBuildAreKnownForOurs(t *testing.T) {
	b := newBench(t, files{"a.txt": "Aa"})
	ctx, stop := context.WithCancel(t.Context())
	if _, err := b.engine.Build(ctx, &letters{in: b.config.In, onStep: stop}); err == nil {
		t.Fatal("the build ran to its end")
	}
	_, err := os.Stat(filepath.Join(b.config.Out, "a.upper"))
	b.must(err)
	b.write(b.config.Out, files{".hpsc-tmp-1-1": "half"})
	b.must(os.Remove(filepath.Join(b.config.In, "a.txt")))
	b.restart()
	b.expect("", files{})
}

func TestAFileThatWasNeverWrittenIsNeverRemoved(t *testing.T) {
	theirs := files{"a.upper": "made by another tool"}
	b := newBench(t, files{"a.txt": ""})
	b.write(b.config.Out, theirs)
	b.expect("a", theirs)
	b.must(os.Remove(filepath.Join(b.config.In, "a.txt")))
	b.restart()
	b.expect("", theirs)
}
