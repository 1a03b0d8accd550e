//go:build unix

package toolchain

import (
	"os/exec"
	"syscall"
)

// KillChildrenToo makes a timeout end the whole process group, since a tool may be a script.
func KillChildrenToo(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
