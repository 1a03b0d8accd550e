package assetc_test

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
)

// model does to a project all that can happen to one, and checks the output folder after every build.
type model struct {
	*project
	builder *assetc.Builder
	last    *assetc.Result
	// saved is the last text of each file that was not broken on purpose.
	saved files
	// changed lists the inputs saved since the last build. isQuiet says that nothing else has happened.
	changed []string
	isQuiet bool
	// obstacles are folders that stand where an output belongs.
	obstacles []string
}

var modelFiles = with(small, files{"m.mat": `{"program": "s/lit.hps", "flags": ["EnableSkinning"]}`})

func draw[T any](t *rapid.T, choices ...T) T { return rapid.SampledFrom(choices).Draw(t, "choice") }

func (m *model) put(name, text string) {
	path := filepath.Join(m.In, name)
	_, err := os.Stat(path)
	m.isQuiet = m.isQuiet && err == nil && slices.Contains(m.last.Files, path)
	m.changed = append(m.changed, path)
	write(m.t, m.In, files{name: text})
}

func (m *model) save(t *rapid.T) {
	level := fmt.Sprint(draw(t, 1, 2, 3), ".0")
	edits := files{
		"s/include/inner.sh": "#define LEVEL " + level, "s/lit_vs.sc": strings.Replace(vertex, "1.0", level, 1), "s/lit_fs.sc": strings.Replace(fragment, "0.5", level, 1),
		"p/flat_vs.sc": strings.Replace(vertex, "1.0", level, 1), "p/flat_fs.sc": strings.Replace(small["p/flat_fs.sc"], ";", " * "+level+";", 1),
		"s/lit.hps":        draw(t, "{}", small["s/lit.hps"], `{"features": ["OptionalDiffuseMap"]}`, `{"shaders": ["lit", "other"]}`),
		"m.mat":            draw(t, modelFiles["m.mat"], `{"program": "s/lit.hps"}`),
		"../pipeline.json": draw(t, twoStages, `{"name": "two", "stages": [{}]}`, `{"name": "one", "stages": [{}]}`),
	}
	for range draw(t, 1, 1, 3) {
		name := draw(t, slices.Sorted(maps.Keys(edits))...)
		m.put(name, edits[name])
		m.saved[name] = edits[name]
	}
}

func (m *model) changeFlag(t *rapid.T) {
	m.builder, m.isQuiet = nil, false
	toggles := []*bool{&m.Used, &m.Materials, &m.KeepRemoved, &m.Debug, &m.Strict, &m.NoDedupe, &m.Confine}
	switch which := rapid.IntRange(0, len(toggles)+7).Draw(t, "flag") - len(toggles); which {
	case 0:
		m.API = draw(t, assetc.GL, assetc.GLES, assetc.VK, assetc.MTL, assetc.DX11)
	case 1:
		m.Defines = draw(t, nil, []hps.Define{{Name: "SHADOW", Value: "1"}})
	case 2:
		m.Assumes = draw(t, nil, []hps.Assume{{Name: "OptionalSkinning", Value: "0"}})
	case 3:
		m.Keep = draw(t, nil, []string{"s/lit.hps:1"})
	case 4:
		m.Exclude, m.Include = draw(t, nil, []string{"p"}), draw(t, nil, []string{"s", "p"})
	case 5:
		m.Platform, m.Jobs = draw(t, "", "android"), draw(t, 1, 4)
	case 6:
		m.IncludeDirs = draw(t, nil, []string{filepath.Join(m.In, "s/include")})
	case 7:
		m.FastCheck = !m.FastCheck
	default:
		*toggles[which+len(toggles)] = !*toggles[which+len(toggles)]
	}
}

func (m *model) obstruct(t *rapid.T) {
	path := filepath.Join(m.Out, draw(t, "p/flat.vsb", "p/flat.fsb", litFragment, "count.sc"))
	must(t, os.RemoveAll(path))
	write(t, path, files{"held": ""})
	m.obstacles, m.isQuiet = append(m.obstacles, path), false
}

func (m *model) clear() {
	for _, path := range m.obstacles {
		must(m.t, os.RemoveAll(path))
		_ = os.Remove(filepath.Dir(path)) // if that is empty now, it may have been made for the obstacle
	}
	m.obstacles, m.isQuiet = nil, false
}

// kill stops a build part of the way through. Like a killed process, it leaves no record, and half a file.
func (m *model) kill(t *rapid.T) {
	stopped, stop := context.WithCancel(ctx)
	defer stop()
	opts, limit := m.Options, rapid.IntRange(0, 99).Draw(t, "percent")
	opts.Progress = func(percent int, _ string) {
		if percent >= limit {
			stop()
		}
	}
	_, _ = assetc.Build(stopped, opts)
	write(t, m.Out, files{".hpsc-tmp/1": "half"})
	m.builder, m.isQuiet = nil, false
}

func (m *model) build() {
	var err error
	if m.builder == nil {
		m.builder, err = assetc.NewBuilder(m.Options)
		must(m.t, err)
	}
	if !m.isQuiet || m.FastCheck {
		m.changed = nil
	}
	must(m.t, os.MkdirAll(m.Out, 0o777))
	before := read(m.t, m.Out)
	m.last, err = m.builder.Update(ctx, m.changed...)
	must(m.t, err)
	m.changed, m.isQuiet = nil, true

	fresh := *m.project
	fresh.Out, fresh.NoDedupe, fresh.FastCheck = filepath.Join(m.root, "clean"), true, false
	must(m.t, os.RemoveAll(fresh.Out))
	wanted := fresh.build()
	got, want := read(m.t, m.Out), read(m.t, fresh.Out)
	if wanted.Failed > 0 && m.last.Failed == 0 || wanted.Failed == 0 && m.last.Failed > 0 && m.obstacles == nil {
		m.t.Fatalf("the build says %v, and a clean one %v", m.last.Diagnostics, wanted.Diagnostics)
	}
	if m.last.Failed > 0 {
		m.checkLastGood(before, got, want)
		return
	}
	if m.KeepRemoved || m.Exclude != nil || m.Include != nil || m.obstacles != nil { // then more may stay
		delete(want, manifest)
		maps.DeleteFunc(got, func(name, _ string) bool { return want[name] == "" })
	}
	sameFiles(m.t, got, want)
}

// checkLastGood wants every binary to be the old one or the right one, and no pair to be half of each.
func (m *model) checkLastGood(before, got, want files) {
	isOld := func(name string) bool { return got[name] == before[name] }
	for name := range binariesOf(got) {
		if !isOld(name) && got[name] != want[name] && !m.Used {
			m.t.Fatalf("%s is neither the last good one nor the right one", name)
		}
		stem, isVertex := strings.CutSuffix(name, ".vsb")
		if other := stem + ".fsb"; isVertex && !isOld(name) && !m.Used && got[other] != want[other] {
			m.t.Fatalf("%s is new, and its partner is not", name)
		}
	}
}

func TestEveryBuildEqualsACleanOneOrTheLastGoodOne(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		must(t, seed.Value.Set("1"))
	}
	must(t, flag.Set("rapid.checks", fmt.Sprint(seedCount(40))))
	names := slices.Sorted(maps.Keys(modelFiles))
	root := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		must(t, os.RemoveAll(root))
		m := &model{project: newProjectIn(t, root, modelFiles), saved: with(modelFiles, files{"../pipeline.json": twoStages})}
		loudly := func(action func(*rapid.T)) func(*rapid.T) {
			return func(t *rapid.T) { action(t); m.isQuiet = false }
		}
		t.Repeat(map[string]func(*rapid.T){
			"build": func(*rapid.T) { m.build() },
			"save":  m.save, "save and build": func(t *rapid.T) { m.save(t); m.build() },
			"break and build": func(t *rapid.T) { m.put(draw(t, names...), "{ broken"); m.build() },
			"mend and build": func(*rapid.T) {
				for _, name := range slices.Sorted(maps.Keys(m.saved)) {
					m.put(name, m.saved[name])
				}
				m.build()
			},
			"remove": loudly(func(t *rapid.T) { m.remove(draw(t, append(names, "p", "q")...)) }),
			"rename": loudly(func(t *rapid.T) {
				from := draw(t, "p", "count.sc")
				m.remove("q", "moved.sc")
				_ = os.Rename(filepath.Join(m.In, from), filepath.Join(m.In, files{"p": "q", "count.sc": "moved.sc"}[from])) // it may be gone
			}),
			"damage": loudly(func(t *rapid.T) {
				must(t, os.RemoveAll(filepath.Join(root, draw(t, "cache", "out/s", "out/count.sc"))))
			}),
			"flag": m.changeFlag, "obstruct": m.obstruct, "clear": func(*rapid.T) { m.clear() }, "kill": m.kill,
		})
		m.clear()
		m.remove("q", "moved.sc")
		write(t, m.In, m.saved)
		m.KeepRemoved, m.Strict, m.Exclude, m.Include = false, false, nil, nil
		sameFiles(t, m.outputs(), m.clean())
	})
}
