package main

import (
	"os/exec"
	"syscall"
)

func peakMegabytes(cmd *exec.Cmd) float64 {
	return float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}
