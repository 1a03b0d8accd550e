//go:build !unix

package toolchain

import "os/exec"

// killChildrenToo does nothing here: a timeout ends only the tool itself.
func killChildrenToo(*exec.Cmd) {}
