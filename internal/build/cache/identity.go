package cache

import (
	"bytes"
	"fmt"
	"os"
	"runtime/debug"
	"sync"

	"github.com/zeebo/xxh3"
)

// ProgramIdentity changes with every build of this program, so no release
// need remember to raise a number. Hashing the executable would cost more than a build with nothing to do.
var ProgramIdentity = sync.OnceValue(func() (identity string) {
	if info, ok := debug.ReadBuildInfo(); ok {
		identity = info.GoVersion + info.Main.Version
	}
	if path, err := os.Executable(); err == nil {
		identity += executableIdentity(path)
	}
	return identity
})

// executableIdentity prefers the build ID near the file's start, which is the same for every copy.
func executableIdentity(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = f.Close() }() // it was only read
	info, err := f.Stat()
	if err != nil {
		return ""
	}
	head := make([]byte, 32<<10)
	n, _ := f.ReadAt(head, 0) // a short file is hashed as far as it goes
	if bytes.Contains(head[:n], []byte("Go\x00\x00")) || bytes.Contains(head[:n], []byte("Go build ID: ")) {
		return fmt.Sprint(xxh3.Hash(head[:n]), info.Size())
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
}
