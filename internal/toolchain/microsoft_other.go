//go:build !windows

package toolchain

import (
	"errors"
	"runtime"
)

var errNotWindows = errors.New("this is " + runtime.GOOS)

func loadD3DCompiler() (string, error) { return "", errNotWindows }

func d3dCompile([]byte, string, uint32) ([]byte, error) { return nil, errNotWindows }
