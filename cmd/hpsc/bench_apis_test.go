package main

import (
	"os"
	"os/exec"
	"testing"
	"time"
)

// BenchmarkAPIs times a cold build for each API, and check, in turns.
// HPSC_BENCH_BASELINE may name another hpsc, which then takes its turn at each too.
func BenchmarkAPIs(b *testing.B) {
	n := newBench(b)
	names := []string{"GL", "VK", "MTL", "DX11", "WGSL", "check"}
	baseline := os.Getenv("HPSC_BENCH_BASELINE")
	times := map[string][]time.Duration{}
	baselineTimes := map[string][]time.Duration{}
	memory := map[string]float64{}
	cold := func(executable, name string) *exec.Cmd {
		n.remove("out", "cache")
		cmd := hpsc(n.dir, "in", "out", "-q", "-api", name)
		if name == "check" {
			cmd = hpsc(n.dir, "check", "in", "-q")
		}
		cmd.Path = executable
		return cmd
	}
	for b.Loop() {
		for _, name := range names {
			cmd := cold(n.path("hpsc.exe"), name)
			times[name] = append(times[name], n.time(cmd))
			memory[name] = max(memory[name], peakMegabytes(cmd))
			if baseline != "" {
				baselineTimes[name] = append(baselineTimes[name], n.time(cold(baseline, name)))
			}
		}
	}
	for _, name := range names {
		own := n.report(name+"-ms", times[name])
		b.ReportMetric(memory[name], name+"-MB")
		if name == "WGSL" {
			b.ReportMetric(own/n.report("GL-ms", times["GL"]), "WGSL/GL") // the target is at most 1.5
		}
		if baseline != "" {
			b.ReportMetric(own/n.report(name+"-baseline-ms", baselineTimes[name]), name+"/baseline")
		}
	}
}
