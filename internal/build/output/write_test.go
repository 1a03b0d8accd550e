package output

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/zeebo/xxh3"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAFolderInTheWayOfAnOutputStays(t *testing.T) {
	for _, isTrusted := range []bool{false, true} {
		root := t.TempDir()
		kept := filepath.Join(root, "a.fsb", "kept")
		must(t, os.MkdirAll(kept, 0o777))
		f, err := Open(t.Context(), root)
		must(t, err)
		file := File{Name: "a.fsb", Hash: xxh3.HashString128("text"), Size: 4, Source: bytesAtHand("text"), Differs: isTrusted}
		if _, failed, err := f.Link([]File{file}); err == nil || failed != "a.fsb" {
			t.Errorf("trusted %v: the write gave %v", isTrusted, err)
		}
		must(t, f.Close())
		_, err = os.Stat(kept)
		must(t, err)
	}
}

func TestOnlyAFolderWhoseFilesWereKnownIsTrusted(t *testing.T) {
	root, times := t.TempDir(), Times{}
	build := func(do func(*Folder)) {
		f, err := Open(t.Context(), root)
		must(t, err)
		f.Trust(times)
		do(f)
		must(t, f.Close())
	}
	write := func(name, text string) func(*Folder) {
		return func(f *Folder) {
			_, err := f.Write(name, []byte(text))
			must(t, err)
		}
	}
	build(write("s/a", "1"))
	build(write("s/b", "1"))
	if len(times) != 0 {
		t.Error("a folder that was never read is trusted")
	}
	build(func(f *Folder) { f.Hash("s/a") })
	build(write("s/b", "2"))
	build(func(f *Folder) {
		if !f.directory(f.path("s/a")).isUntouched {
			t.Error("our own write has ended the trust")
		}
	})

	dir := filepath.Join(root, "s")
	must(t, os.Remove(filepath.Join(dir, "a")))
	must(t, os.Chtimes(dir, time.Time{}, time.Now().Add(time.Hour))) // the clock may not have ticked
	build(write("s/b", "3"))
	build(func(f *Folder) {
		if f.StillExists("s/a") || !f.StillExists("s/b") {
			t.Error("a later write hides that a file has gone")
		}
	})
}

func TestOnlyFilesAreClearedFromTheTemporaryFolder(t *testing.T) {
	root := t.TempDir()
	kept, half := filepath.Join(root, tempDir, "-a", "kept"), filepath.Join(root, tempDir, "1")
	must(t, os.MkdirAll(kept, 0o777))
	must(t, os.WriteFile(half, nil, 0o666))
	f, err := Open(t.Context(), root)
	must(t, err)
	for i := range 2 * usesBeside {
		_, err = f.Write("a", []byte{byte(i)})
		must(t, err)
	}
	must(t, f.Close())
	if _, err = os.Stat(half); err == nil {
		t.Error("a file that a killed build left is still there")
	}
	_, err = os.Stat(kept)
	must(t, err)
}
