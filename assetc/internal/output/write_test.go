package output

import (
	"os"
	"path/filepath"
	"testing"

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
