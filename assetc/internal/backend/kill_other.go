//go:build !unix

package backend

import "os/exec"

// killChildrenToo does nothing here: a timeout ends only the tool itself.
func killChildrenToo(*exec.Cmd) {}
