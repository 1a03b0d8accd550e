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

// BenchmarkSeveral times four APIs in one command beside four commands, and cost beside a build for DX11.
func BenchmarkSeveral(b *testing.B) {
	n := newBench(b)
	cold := func(args ...string) time.Duration {
		n.remove("out", "cache")
		cmd := hpsc(n.dir, args...)
		cmd.Path = n.path("hpsc.exe")
		return n.time(cmd)
	}
	var together, apart, cost, direct3D []time.Duration
	for b.Loop() {
		together = append(together, cold("in", "out", "-api", "GL,VK,MTL,DX11"))
		direct3D = append(direct3D, cold("in", "out", "-api", "DX11"))
		apart = append(apart, direct3D[len(direct3D)-1]+cold("in", "out", "-api", "GL")+cold("in", "out", "-api", "VK")+cold("in", "out", "-api", "MTL"))
		cost = append(cost, cold("cost", "in", "-lines", "10"))
	}
	b.ReportMetric(n.report("together-ms", together)/n.report("apart-ms", apart), "together/apart")
	b.ReportMetric(n.report("cost-ms", cost)/n.report("DX11-ms", direct3D), "cost/DX11")
}
