//go:build !linux

package main

import "os/exec"

// peakMegabytes is measured only on Linux.
func peakMegabytes(*exec.Cmd) float64 { return 0 }
