//go:build !unix

package toolchain

import "os/exec"

// KillChildrenToo does nothing here: a timeout ends only the tool itself.
func KillChildrenToo(*exec.Cmd) {}
