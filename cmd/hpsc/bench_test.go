package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/driver"
)

// These benchmarks time whole processes, and report medians. docs/performance.md has their settings.

// bench is a copy of a project, with the real command built beside it.
type bench struct {
	*testing.B
	dir, api, toolchain string
	// program is the pipeline shader with the most variants.
	program *assetc.Program
	project *assetc.Project
	edits   int
	removed int
}

func newBench(b *testing.B) *bench {
	n := &bench{B: b, dir: b.TempDir(), api: cmp.Or(os.Getenv("HPSC_BENCH_API"), "GL"), toolchain: os.Getenv("HPSC_BENCH_TOOLCHAIN")}
	must(b, os.CopyFS(n.path("in"), os.DirFS(cmp.Or(os.Getenv("HPSC_BENCH_PROJECT"), "../../samples"))))
	b.Setenv("CGO_ENABLED", "0") // as for a release
	must(b, exec.Command("go", "build", "-o", n.path("hpsc.exe"), ".").Run())
	var err error
	n.project, err = driver.Load(b.Context(), assetc.Options{In: n.path("in"), Materials: true})
	must(b, err)
	if len(n.project.Programs) == 0 {
		b.Fatal("HPSC_BENCH_PROJECT has no programs")
	}
	n.program = slices.MaxFunc(n.project.Programs, func(p, q *assetc.Program) int { return p.Matrix.Slots() - q.Matrix.Slots() })
	return n
}

func (n *bench) path(name string) string { return filepath.Join(n.dir, name) }

func (n *bench) hpsc(args ...string) *exec.Cmd {
	cmd := hpsc(n.dir, append(args, "-api", n.api, "-q")...)
	cmd.Path = n.path("hpsc.exe")
	return cmd
}

// remove only moves files aside. On ext4, making a file is slow for some seconds after many were deleted.
func (n *bench) remove(names ...string) {
	for _, name := range names {
		n.removed++
		if err := os.Rename(n.path(name), n.path(fmt.Sprint("removed", n.removed))); !os.IsNotExist(err) {
			must(n, err)
		}
	}
}

func (n *bench) time(cmd *exec.Cmd) time.Duration {
	start := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		n.Fatalf("%v\n%.2000s", err, out)
	}
	return time.Since(start)
}

func (n *bench) report(unit string, times []time.Duration) float64 {
	slices.Sort(times)
	ms := float64(times[len(times)/2]) / float64(time.Millisecond)
	n.ReportMetric(ms, unit)
	n.ReportMetric(0, "ns/op")
	return ms
}

// edit changes the code of every variant of the program's fragment shader.
func (n *bench) edit(in string) {
	path, data := n.editedSource(in)
	must(n, os.WriteFile(path, data, 0o666))
}

func (n *bench) editedSource(in string) (path string, edited []byte) {
	path = n.path(in + "/" + strings.TrimSuffix(n.program.Path, ".hps") + "_fs.sc")
	data, err := os.ReadFile(path)
	must(n, err)
	n.edits++
	end := strings.LastIndex(string(data), "}")
	text, _, _ := strings.Cut(string(data[:end]), "/* edit */")
	return path, fmt.Appendf(nil, "%s/* edit */ if (gl_FragCoord.x < -%d.0) discard;\n}\n", text, n.edits)
}

// reference times HARFANG's assetc, if the toolchain folder has one, and returns 0 if not.
// It gets no scenes or materials, so that it does only the work that we do.
func (n *bench) reference() time.Duration {
	tool := filepath.Join(n.toolchain, "assetc")
	if _, err := exec.LookPath(tool); err != nil || n.toolchain == "" {
		return 0
	}
	for _, m := range n.project.Materials {
		n.remove("in/" + m.File)
	}
	return n.time(exec.Command(tool, n.path("in"), n.path("reference"), "-api", n.api, "-toolchain", n.toolchain, "-quiet"))
}

// shadercPerOutput does what assetc would: one process for each output, on all cores.
func (n *bench) shadercPerOutput() time.Duration {
	var g errgroup.Group
	g.SetLimit(runtime.NumCPU())
	start := time.Now()
	for i, p := range n.project.Programs {
		for slot := range p.Matrix.Slots() {
			var defines []string
			for _, d := range p.Matrix.Variant(slot / len(p.Matrix.Pipeline.Stages)).Defines(slot % len(p.Matrix.Pipeline.Stages)) {
				defines = append(defines, d.Name+"="+d.Value)
			}
			for k, source := range slices.DeleteFunc(slices.Clone(p.Sources), func(name string) bool { return !strings.HasSuffix(name, ".sc") }) {
				kind := map[string]string{"_vs.sc": "v", "_fs.sc": "f"}[source[max(0, len(source)-6):]]
				args := []string{"-f", n.path("in/" + source), "-o", n.path(fmt.Sprint("o", i, "-", slot, "-", k)), "--type", cmp.Or(kind, "compute"), "--platform", "linux", "-O", "3",
					"-p", map[string]string{"GL": "130", "GLES": "100_es", "VK": "spirv"}[n.api], "--varyingdef", n.path("in/" + source[:max(0, len(source)-6)] + "_varying.def"), "--define", strings.Join(defines, ";")}
				g.Go(func() error { return exec.Command(filepath.Join(n.toolchain, "shaderc"), args...).Run() })
			}
		}
	}
	if err := g.Wait(); err != nil {
		n.Log("shaderc fails on some outputs:", err)
	}
	return time.Since(start)
}

func (n *bench) compare(ours float64, reference time.Duration) {
	if reference > 0 {
		n.ReportMetric(n.report("reference-ms", []time.Duration{reference})/ours, "times-faster")
	}
}

// BenchmarkBuild times a cold build, one with nothing to do, and one after an edit, each beside the reference.
func BenchmarkBuild(b *testing.B) {
	n := newBench(b)
	b.Run("Cold", func(b *testing.B) {
		n.B = b
		var builds, copies []time.Duration
		var memory float64
		for b.Loop() {
			n.remove("out", "cache", "copy")
			cmd := n.hpsc("in", "out")
			builds, memory = append(builds, n.time(cmd)), max(memory, peakMegabytes(cmd))
			copies = append(copies, n.time(exec.Command("cp", "-r", n.path("out"), n.path("copy"))))
		}
		reference := n.reference()
		if reference == 0 && n.toolchain != "" {
			b.Log("there is no assetc in the toolchain folder, so the reference is one shaderc process per output")
			reference = n.shadercPerOutput()
		}
		n.compare(n.report("ms", builds), reference)
		n.report("cp-ms", copies)
		b.ReportMetric(memory, "MB")
	})
	for _, name := range []string{"Nothing", "Edit"} {
		b.Run(name, func(b *testing.B) {
			n.B = b
			n.time(n.hpsc("in", "out"))
			n.reference()
			var builds []time.Duration
			for b.Loop() {
				if name == "Edit" {
					n.edit("in")
				}
				builds = append(builds, n.time(n.hpsc("in", "out")))
			}
			n.compare(n.report("ms", builds), n.reference())
		})
	}
}

// BenchmarkToolchain times a cold build through the toolchain's shaderc, and counts the binaries that differ from the reference's.
func BenchmarkToolchain(b *testing.B) {
	n := newBench(b)
	reference := n.reference()
	if reference == 0 {
		b.Skip("HPSC_BENCH_TOOLCHAIN has no assetc")
	}
	var builds []time.Duration
	for b.Loop() {
		n.remove("out", "cache")
		builds = append(builds, n.time(n.hpsc("in", "out", "-toolchain", n.toolchain)))
	}
	n.compare(n.report("ms", builds), reference)
	differing, theirs := 0, tree(b, n.path("reference"))
	for name, data := range tree(b, n.path("out")) {
		if data != theirs[name] && name != "hpsc-manifest.json" {
			differing++
		}
	}
	b.ReportMetric(float64(differing), "differing")
}

// copyTenTimes makes ten copies of the project under ten, in which no shader equals another copy's.
func (n *bench) copyTenTimes() {
	for i := range 10 {
		for name, data := range tree(n, n.path("in")) {
			if strings.HasSuffix(name, ".sc") {
				data += fmt.Sprintf("\nconst float copy = %d.0;\n", i)
			}
			path := n.path(fmt.Sprintf("ten/%d/%s", i, name))
			must(n, os.MkdirAll(filepath.Dir(path), 0o777))
			must(n, os.WriteFile(path, []byte(strings.Replace(data, "void main() {", fmt.Sprintf("void main() { float copy%d;", i), 1)), 0o666))
		}
	}
}

// BenchmarkTenTimes builds one of those copies, and all.
func BenchmarkTenTimes(b *testing.B) {
	n := newBench(b)
	n.copyTenTimes()
	var one, ten []time.Duration
	for b.Loop() {
		n.remove("out", "cache")
		one = append(one, n.time(n.hpsc("ten/0", "out")))
		n.remove("out", "cache")
		ten = append(ten, n.time(n.hpsc("ten", "out")))
	}
	b.ReportMetric(n.report("ten-ms", ten)/n.report("one-ms", one), "times-longer")
}

// BenchmarkSixteenFeatures gives the program all the features there are: 1,310,720 outputs.
func BenchmarkSixteenFeatures(b *testing.B) {
	n := newBench(b)
	var names []string
	for _, f := range hps.Features() {
		names = append(names, `"`+f.Name+`"`)
	}
	must(b, os.WriteFile(n.path("in/"+n.program.Path), []byte(`{"features": [`+strings.Join(names, ",")+`]}`), 0o666))
	for b.Loop() {
		n.remove("out", "cache")
		cmd := n.hpsc("in", "out", "-link", "-include", n.program.Path) // copies would take 10 GB
		n.report("ms", []time.Duration{n.time(cmd)})
		b.ReportMetric(peakMegabytes(cmd), "MB")
	}
}

func (n *bench) start(cmd *exec.Cmd) (requests *bufio.Writer, lines *bufio.Scanner) {
	in, err := cmd.StdinPipe()
	must(n, err)
	out, err := cmd.StdoutPipe()
	must(n, err)
	must(n, cmd.Start())
	n.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	lines = bufio.NewScanner(out)
	if lines.Buffer(nil, 64<<20); !lines.Scan() {
		n.Fatal("no first build")
	}
	return bufio.NewWriter(in), lines
}

// BenchmarkProtocol times round trips over the pipe. variant.compile has no cache.
func BenchmarkProtocol(b *testing.B) {
	n := newBench(b)
	requests, lines := n.start(n.hpsc("serve", "in", "out"))
	m := n.project.Materials[max(0, slices.IndexFunc(n.project.Materials, func(m assetc.Material) bool { return m.Program == n.program.Path }))]
	for method, params := range map[string]string{
		"material.resolve": fmt.Sprintf(`{"material": %q, "index": %d}`, m.File, m.Index),
		"variant.compile":  fmt.Sprintf(`{"program": %q, "variant": %d, "stage": 4}`, n.program.Path, n.program.Matrix.Variants()-1),
	} {
		b.Run(method, func(b *testing.B) {
			n.B = b
			var times []time.Duration
			for b.Loop() {
				start := time.Now()
				_, _ = fmt.Fprintf(requests, `{"jsonrpc": "2.0", "id": 1, "method": %q, "params": %s}`+"\n", method, params)
				if must(b, requests.Flush()); !lines.Scan() || !strings.Contains(lines.Text()[:40], `"result"`) {
					b.Fatal(lines.Text())
				}
				times = append(times, time.Since(start))
			}
			n.report("ms", times)
		})
	}
}
