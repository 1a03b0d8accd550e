package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/materials"
)

// watched is a folder of its own, with the watcher that now runs there, and the times of all that have.
type watched struct {
	name      string
	cmd       *exec.Cmd
	lines     *bufio.Scanner
	used, all []time.Duration
}

// saves is a kind of save, made again and again.
type saves struct {
	edited func(n *bench, in string) (path string, data []byte)
	// timesUsed says that each rewrites all the used binaries.
	timesUsed bool
	pause     time.Duration
	// gap, if set, is the time from the report of a save that is not timed.
	gap time.Duration
}

// editedDefinition swaps the program's last two features, which gives half its variants another number.
func (n *bench) editedDefinition(in string) (path string, edited []byte) {
	path = n.path(in + "/" + n.program.Path)
	data, err := os.ReadFile(path)
	must(n, err)
	var keys map[string]json.RawMessage
	var features []string
	if json.Unmarshal(data, &keys) != nil || json.Unmarshal(keys["features"], &features) != nil || len(features) < 2 {
		n.Skip("the program is not plain JSON with two features")
	}
	slices.Reverse(features[len(features)-2:])
	keys["features"], err = json.Marshal(features)
	must(n, err)
	edited, err = json.Marshal(keys)
	must(n, err)
	return path, edited
}

// editedMaterial changes a value of the material that comes first in the smallest file with one.
func (n *bench) editedMaterial(in string) (path string, edited []byte) {
	size := func(m assetc.Material) int {
		info, err := os.Stat(n.path(in + "/" + m.File))
		must(n, err)
		return int(info.Size())
	}
	candidates := slices.DeleteFunc(slices.Clone(n.project.Materials), func(m assetc.Material) bool { return len(m.Content.Values) == 0 })
	if len(candidates) == 0 {
		n.Skip("no material has a value")
	}
	m := slices.MinFunc(candidates, func(a, b assetc.Material) int { return size(a) - size(b) })
	file, _ := materials.Load(n.path(in + "/" + m.File))
	value := file.Materials[m.Index].Values[0]
	numbers := slices.Clone(value.Value)
	numbers[0]++
	must(n, file.Materials[m.Index].Apply(materials.Edit{Values: map[string][]float64{value.Name: numbers}}))
	edited, err := file.Bytes()
	must(n, err)
	return file.Path, edited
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
func (n *bench) timeSave(w *watched, kind saves) {
	if kind.gap > 0 {
		time.Sleep(300 * time.Millisecond) // or the full scan of the watcher before would come at the same time
		path, data := kind.edited(n, w.name)
		must(n, os.WriteFile(path, data, 0o666))
		w.lines.Scan()
	}
	due := time.After(cmp.Or(kind.gap, 100*time.Millisecond))
	events, err := fsnotify.NewBufferedWatcher(4096)
	must(n, err)
	defer func() { must(n, events.Close()) }()
	var waiting map[string]bool
	if kind.timesUsed {
		waiting = n.usedOutputs()
		must(n, events.Add(n.path(w.name+"-out/"+filepath.Dir(n.program.Path))))
	}
	path, data := kind.edited(n, w.name)
	<-due
	start := time.Now()
	must(n, os.WriteFile(path, data, 0o666))
	for len(waiting) > 0 {
		delete(waiting, filepath.Base((<-events.Events).Name))
	}
	if kind.timesUsed {
		w.used = append(w.used, time.Since(start))
		must(n, events.Remove(events.WatchList()[0]))
	}
	w.lines.Scan()
	w.all = append(w.all, time.Since(start))
}

// BenchmarkWatch times saves. With HPSC_BENCH_BASELINE, another hpsc takes turns at them.
func BenchmarkWatch(b *testing.B) {
	b.Run("Quick", func(b *testing.B) { benchWatch(b, saves{edited: (*bench).editedSource, timesUsed: true}) })
	// A second after a save, a watcher makes a full scan.
	b.Run("Paused", func(b *testing.B) {
		benchWatch(b, saves{edited: (*bench).editedSource, timesUsed: true, pause: 1300 * time.Millisecond})
	})
	b.Run("Scanning", func(b *testing.B) {
		benchWatch(b, saves{edited: (*bench).editedSource, timesUsed: true, gap: 1003 * time.Millisecond})
	})
	b.Run("Definition", func(b *testing.B) { benchWatch(b, saves{edited: (*bench).editedDefinition}) })
	b.Run("Material", func(b *testing.B) { benchWatch(b, saves{edited: (*bench).editedMaterial}) })
}

// savesPerWatcher is few, since two equal watchers differ by some percent for all their lives. Each round of a benchmark starts new ones.
const savesPerWatcher = 9

func benchWatch(b *testing.B, kind saves) {
	n := newBench(b)
	watchers := n.prepareWatched()
	for round := 0; b.Loop(); round++ {
		for turn := range watchers {
			n.watch(watchers[(round+turn)%len(watchers)])
		}
		time.Sleep(300 * time.Millisecond) // for the full scan that follows a first build
		for save := range savesPerWatcher {
			time.Sleep(kind.pause)
			for turn := range watchers {
				n.timeSave(watchers[(round+save+turn)%len(watchers)], kind)
			}
		}
		for _, w := range watchers {
			_, _ = w.cmd.Process.Kill(), w.cmd.Wait()
			n.remove(w.name+"-out", w.name+"-cache")
		}
	}
	if kind.timesUsed {
		b.ReportMetric(float64(len(n.usedOutputs())), "used-binaries")
	}
	for _, w := range watchers {
		if n.report(w.name+"-all-ms", w.all); kind.timesUsed {
			n.report(w.name+"-used-ms", w.used)
		}
	}
}

func (n *bench) prepareWatched() []*watched {
	if os.Getenv("HPSC_BENCH_BASELINE") == "" {
		return []*watched{{name: "in"}}
	}
	must(n, os.CopyFS(n.path("baseline"), os.DirFS(n.path("in"))))
	return []*watched{{name: "in"}, {name: "baseline"}}
}

// watch starts a watcher on an empty cache, and waits for its first build.
func (n *bench) watch(w *watched) {
	w.cmd = n.hpsc("watch", w.name, w.name+"-out", "-json")
	w.cmd.Env = append(w.cmd.Env, "HPSC_CACHE="+n.path(w.name+"-cache"))
	if w.name == "baseline" {
		w.cmd.Path = os.Getenv("HPSC_BENCH_BASELINE")
	}
	_, w.lines = n.start(w.cmd)
}
