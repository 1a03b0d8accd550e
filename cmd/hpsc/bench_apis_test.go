package main

import (
	"os"
	"testing"
	"time"
)

// BenchmarkAPIs times a cold build for each API, and check, in turns, and gives each as a multiple of GL.
// HPSC_BENCH_BASELINE may name another hpsc, whose GL build takes its turn too.
func BenchmarkAPIs(b *testing.B) {
	n := newBench(b)
	names := []string{"GL", "VK", "MTL", "DX11", "check"}
	baseline := os.Getenv("HPSC_BENCH_BASELINE")
	if baseline != "" {
		names = append(names, "baseline")
	}
	times, memory := map[string][]time.Duration{}, map[string]float64{}
	for b.Loop() {
		for _, name := range names {
			n.remove("out", "cache")
			cmd := hpsc(n.dir, "in", "out", "-q", "-api", name)
			switch name {
			case "check":
				cmd = hpsc(n.dir, "check", "in", "-q")
			case "baseline":
				cmd = hpsc(n.dir, "in", "out", "-q", "-api", "GL")
			}
			if cmd.Path = n.path("hpsc.exe"); name == "baseline" {
				cmd.Path = baseline
			}
			times[name] = append(times[name], n.time(cmd))
			memory[name] = max(memory[name], peakMegabytes(cmd))
		}
	}
	gl := n.report("GL-ms", times["GL"])
	for _, name := range names {
		b.ReportMetric(n.report(name+"-ms", times[name])/gl, name+"/GL")
		b.ReportMetric(memory[name], name+"-MB")
	}
}
