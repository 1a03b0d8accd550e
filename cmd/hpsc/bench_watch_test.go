package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/fsnotify/fsnotify"
)

// watched is a running watcher with a folder of its own, and the times that it took.
type watched struct {
	name      string
	lines     *bufio.Scanner
	used, all []time.Duration
}

// usedOutputs returns the names of the program's fragment binaries that materials select.
func (n *bench) usedOutputs() map[string]bool {
	used := map[string]bool{}
	for _, m := range n.project.Materials {
		for stage := 0; m.Program == n.program.Path && stage < len(n.program.Matrix.Pipeline.Stages); stage++ {
			used[n.program.Matrix.OutputName(m.Variant, stage)+".fsb"] = true
		}
	}
	return used
}

// timeSave times a save until the used variants are on disk, and until the watcher has reported all.
func (n *bench) timeSave(w *watched) {
	events, err := fsnotify.NewBufferedWatcher(4096)
	must(n, err)
	defer func() { must(n, events.Close()) }()
	must(n, events.Add(n.path(w.name+"-out/"+filepath.Dir(n.program.Path))))
	time.Sleep(100 * time.Millisecond)
	start := time.Now()
	n.edit(w.name)
	for waiting := n.usedOutputs(); len(waiting) > 0; {
		delete(waiting, filepath.Base((<-events.Events).Name))
	}
	w.used = append(w.used, time.Since(start))
	must(n, events.Remove(events.WatchList()[0]))
	w.lines.Scan()
	w.all = append(w.all, time.Since(start))
}

// BenchmarkWatch times saves in turns: in the project, in one that has ten more copies of its programs, and with HPSC_BENCH_BASELINE under another hpsc.
func BenchmarkWatch(b *testing.B) {
	b.Run("Quick", func(b *testing.B) { benchWatch(b, 0) })
	// A second after a save, a watcher looks at everything.
	b.Run("Paused", func(b *testing.B) { benchWatch(b, 1300*time.Millisecond) })
}

func benchWatch(b *testing.B, pause time.Duration) {
	n := newBench(b)
	n.copyTenTimes()
	for i := range 10 { // their materials would all name the edited program, and so make the answer itself longer
		for _, m := range n.project.Materials {
			n.remove(fmt.Sprintf("ten/%d/%s", i, m.File))
		}
	}
	watchers := []*watched{{name: "in"}, {name: "ten"}}
	baseline := os.Getenv("HPSC_BENCH_BASELINE")
	if baseline != "" {
		watchers = append(watchers, &watched{name: "baseline"})
	}
	for _, w := range watchers[1:] {
		must(b, os.CopyFS(n.path(w.name), os.DirFS(n.path("in"))))
	}
	for _, w := range watchers {
		cmd := n.hpsc("watch", w.name, w.name+"-out", "-json")
		if w.name == "baseline" {
			cmd = &exec.Cmd{Path: baseline, Dir: cmd.Dir, Env: cmd.Env, Args: append(cmd.Args, "-api", "GL")}
		}
		_, w.lines = n.start(cmd)
	}
	for round := 0; b.Loop(); round++ {
		time.Sleep(pause)
		for turn := range watchers {
			n.timeSave(watchers[(round+turn)%len(watchers)])
		}
	}
	for _, w := range watchers {
		n.report(w.name+"-used-ms", w.used)
		n.report(w.name+"-all-ms", w.all)
	}
	b.ReportMetric(float64(len(n.usedOutputs())), "used-binaries")
}
