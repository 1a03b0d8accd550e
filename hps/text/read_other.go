//go:build !unix && !windows

package text

import (
	"cmp"
	"errors"
	"os"
)

func readFile(path string, limit int64) (data []byte, err error) {
	info, err := os.Stat(path)
	if err == nil {
		err = checkFile(info.Mode().IsRegular(), info.Size(), limit)
	}
	if err == nil {
		data, err = os.ReadFile(path)
	}
	return data, cmp.Or(errors.Unwrap(err), err)
}
