package main

import (
	"bytes"
	"errors"
	"image/color"
	"image/draw"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// BenchmarkWhole converts a whole project with -harfang, beside HARFANG's assetc alone, which HPSC_HARFANG names.
// HPSC_BENCH_PICTURE names one of the project's PNG files, to time a save of it.
func BenchmarkWhole(b *testing.B) {
	tool := os.Getenv("HPSC_HARFANG")
	if tool == "" {
		b.Skip("HPSC_HARFANG is not set")
	}
	n := newBench(b)
	// assetc writes among its inputs, so it gets a copy of its own.
	must(b, os.CopyFS(n.path("theirs"), os.DirFS(n.path("in"))))
	reference := func() time.Duration {
		return n.time(exec.Command(tool, n.path("theirs"), n.path("reference"), "-api", n.api, "-quiet"))
	}
	cold := reference()
	measure := func(name string, prepare func(), theirs func() time.Duration) {
		b.Run(name, func(b *testing.B) {
			n.B = b
			var times []time.Duration
			var memory float64
			for b.Loop() {
				prepare()
				cmd := n.hpsc("in", "out", "-harfang", tool)
				times = append(times, n.time(cmd))
				memory = max(memory, peakMegabytes(cmd))
			}
			n.compare(n.report("ms", times), theirs())
			b.ReportMetric(memory, "MB")
		})
	}
	measure("EmptyCache", func() { n.remove("out", "cache") }, func() time.Duration { return cold })
	measure("NewOut", func() { n.remove("out") }, func() time.Duration { return cold })
	measure("Nothing", func() {}, reference)
	if name := os.Getenv("HPSC_BENCH_PICTURE"); name != "" {
		measure("Save", func() { n.paint(name) }, reference)
	}
}

// paint changes a pixel of a picture, in both copies of the project.
func (n *bench) paint(name string) {
	file, err := os.Open(n.path("in/" + name))
	must(n, err)
	decoded, err := png.Decode(file)
	must(n, errors.Join(err, file.Close()))
	n.edits++
	decoded.(draw.Image).Set(0, 0, color.Gray{Y: uint8(n.edits)})
	var data bytes.Buffer
	must(n, png.Encode(&data, decoded))
	for _, dir := range []string{"in", "theirs"} {
		must(n, os.WriteFile(filepath.Join(n.path(dir), name), data.Bytes(), 0o666))
	}
}
