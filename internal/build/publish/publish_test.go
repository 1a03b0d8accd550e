package publish_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/internal/build/fixture"
	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/publish"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// begin compiles the fixture with a number in each of its shaders, and announces it.
func begin(t *testing.T, out, vertex, fragment string) (*publish.Folder, *compile.Result, plan.Batch) {
	content := fixture.Lit()
	for name, number := range map[string]string{"lit_vs.sc": vertex, "lit_fs.sc": fragment} {
		content[name] = strings.Replace(content[name], "; }", " * "+number+"; }", 1)
	}
	project := fixture.Scan(t, content)
	batch := plan.Batch{Task: plan.NewTask(project.Programs[0], "GL"), From: 2, Count: 2}
	c := compile.New(compile.Config{Target: phases.Target{Language: phases.GLSL, Version: 130}, Jobs: 1}, sources.New(sources.Config{}))
	result := c.Begin(batch.Task, nil)
	c.Compile(0, result, batch)
	folder, err := publish.Open(t.Context(), out)
	must(t, err)
	must(t, folder.Load(nil, nil))
	_, err = folder.Announce([]*plan.Task{batch.Task}, publish.Inputs{Project: project})
	must(t, err)
	return folder, result, batch
}

func TestNamesAreClaimedBeforeTheyAreWritten(t *testing.T) {
	out := t.TempDir()
	folder, _, batch := begin(t, out, "2.0", "2.0")
	must(t, folder.Close())
	if m, err := manifest.Read(out, nil); err != nil || len(m.Written) != 1 || !batch.Task.Claim.Equal(m.Written[0]) {
		t.Error(m, err)
	}
}

func TestAFailedWriteLeavesThePairWhole(t *testing.T) {
	out := t.TempDir()
	read := func(name string) string {
		data, err := os.ReadFile(filepath.Join(out, "lit_var-1_pipe-p-cfg-"+name))
		must(t, err)
		return string(data)
	}
	write := func(number string) publish.Receipt {
		folder, result, batch := begin(t, out, number, number)
		defer func() { must(t, folder.Close()) }()
		return folder.Write(result, batch, make(publish.Contents, batch.Task.Outputs()))
	}
	if r := write("2.0"); r.Written != 4 || r.Error != nil {
		t.Fatalf("%+v", r)
	}
	old, obstacle := read("0.vsb"), filepath.Join(out, "lit_var-1_pipe-p-cfg-0.fsb")
	must(t, errors.Join(os.Remove(obstacle), os.MkdirAll(filepath.Join(obstacle, "held"), 0o777)))
	if r := write("3.0"); r.Written != 2 || r.Failed != 2 || r.Error.File != obstacle {
		t.Errorf("%+v", r)
	}
	if read("0.vsb") != old || !strings.Contains(read("1.vsb"), "3.0") {
		t.Error("the pair that failed must be old, and the other new")
	}
}

// A watcher trusts what it last wrote.
func TestHalfAPairIsNotReplacedBesideAPartnerThatHasGone(t *testing.T) {
	out, contents := t.TempDir(), make(publish.Contents, 16)
	write := func(vertex string) publish.Receipt {
		folder, result, batch := begin(t, out, vertex, "2.0")
		defer func() { must(t, folder.Close()) }()
		return folder.Write(result, batch, contents)
	}
	write("2.0")
	stem := filepath.Join(out, "lit_var-1_pipe-p-cfg-")
	must(t, errors.Join(os.Remove(stem+"0.fsb"), os.Remove(stem+"1.fsb"), os.MkdirAll(filepath.Join(stem+"0.fsb", "held"), 0o777)))
	if r := write("3.0"); r.Written != 2 || r.Failed != 2 {
		t.Errorf("%+v", r)
	}
	old, err := os.ReadFile(stem + "0.vsb")
	if _, missing := os.Stat(stem + "1.fsb"); err != nil || strings.Contains(string(old), "3.0") || missing != nil {
		t.Error("the pair that failed must be old, and the other whole:", err, missing)
	}
}
