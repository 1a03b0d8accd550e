package main

import (
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/driver"
)

// BenchmarkBgfx builds a folder in bgfx's convention, against one shaderc process for each file on all cores.
// The toolchain's folder must also hold bgfx's two headers.
func BenchmarkBgfx(b *testing.B) {
	n := newBench(b)
	project, err := driver.Load(b.Context(), assetc.Options{In: n.path("in"), Bgfx: true})
	if must(b, err); n.toolchain == "" {
		b.Skip("HPSC_BENCH_TOOLCHAIN is not set")
	}
	var times []time.Duration
	for b.Loop() {
		n.remove("out", "cache")
		times = append(times, n.time(n.hpsc("in", "out", "-bgfx")))
	}
	target := map[string][]string{"GL": {"linux", "430"}, "GLES": {"android", "300_es"}, "VK": {"linux", "spirv"}, "MTL": {"osx", "metal"}, "DX11": {"windows", "s_5_0"}}[n.api]
	var group errgroup.Group
	group.SetLimit(runtime.NumCPU())
	start := time.Now()
	for _, p := range project.Programs {
		file := project.Files(p)[0]
		args := []string{"-f", file.Path, "-o", file.Path + ".bin", "--type", string(file.Kind), "-i", n.toolchain, "--platform", target[0], "-p", target[1]}
		group.Go(exec.Command(filepath.Join(n.toolchain, "shaderc"), args...).Run)
	}
	must(b, group.Wait())
	n.compare(n.report("ms", times), time.Since(start))
}
