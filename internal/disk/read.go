// Package disk holds what hpsc needs of the file system beyond package os: reading with a limit,
// real paths, telling that a file has changed, and replacing a file atomically.
// It hides the differences between Linux, macOS and Windows from the other packages.
package disk

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
)

// ReadFile reads a plain file of at most limit bytes. It refuses pipes and
// devices, on which a read could wait for ever.
func ReadFile(path string, limit int64) ([]byte, error) {
	data, err := readFile(path, limit)
	if err != nil {
		return nil, &fs.PathError{Op: "read", Path: path, Err: Cause(err)}
	}
	return data, nil
}

func readFile(path string, limit int64) ([]byte, error) {
	f, info, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	if info.Size() > limit {
		return nil, fmt.Errorf("the file has %d bytes, and the limit is %d MiB", info.Size(), limit>>20)
	}
	content := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	_, err = content.ReadFrom(io.LimitReader(f, limit))
	return content.Bytes(), err
}

// Open opens a plain file for reading, and refuses anything else.
func Open(path string) (*os.File, fs.FileInfo, error) {
	f, err := openForReading(path)
	if err != nil {
		return nil, nil, err
	}
	info, err := f.Stat()
	if err == nil && !IsFile(info) {
		err = errors.New("not a regular file")
	}
	if err != nil {
		_ = f.Close() // it was not even read
		return nil, nil, err
	}
	return f, info, nil
}

// Head returns the first bytes of a file: fewer if it is short, and none if it cannot be read.
func Head(path string, size int) []byte {
	f, _, err := Open(path)
	if err != nil {
		return nil
	}
	defer func() { _ = f.Close() }() // it was only read
	head := make([]byte, size)
	n, _ := io.ReadFull(f, head) // n says how far it got
	return head[:n]
}

// Entries yields what a folder holds, in no order, and nothing if it cannot be read.
// Unlike os.ReadDir it takes little memory for a folder with a million files.
func Entries(dir string) iter.Seq[fs.DirEntry] {
	return func(yield func(fs.DirEntry) bool) {
		f, err := os.Open(dir)
		if err != nil {
			return
		}
		defer func() { _ = f.Close() }() // it was only read
		for err == nil {
			var entries []fs.DirEntry
			entries, err = f.ReadDir(1024)
			for _, entry := range entries {
				if !yield(entry) {
					return
				}
			}
		}
	}
}

// Cause drops the operation and the path from an error of package os, for a message that names the file itself.
func Cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	if linkError, ok := errors.AsType[*os.LinkError](err); ok {
		return linkError.Err
	}
	return err
}
