package text

import (
	"errors"
	"fmt"
	"io/fs"
	"time"
)

// ReadFile reads a regular file of at most limit bytes. It refuses pipes and
// devices, on which a read could wait for ever.
func ReadFile(path string, limit int64) ([]byte, error) {
	data, err := readFile(path, limit)
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: path, Err: err}
	}
	return data, nil
}

// RealPath returns the path of a file that exists, with no link in it and, on Windows, no junction.
func RealPath(path string) (string, error) { return realPath(path) }

// Settled reports whether a file's time is so old that any further write would
// change it. Times with no fraction may come of FAT's clock, which ticks every two seconds.
func Settled(modified time.Time) bool {
	tick := 100 * time.Millisecond
	if modified.Nanosecond() == 0 {
		tick = 2 * time.Second
	}
	return time.Since(modified) > tick
}

func checkFile(regular bool, size, limit int64) error {
	if !regular {
		return errors.New("not a regular file")
	} else if size > limit {
		return fmt.Errorf("the file has %d bytes, and the limit is %d MiB", size, limit>>20)
	}
	return nil
}
