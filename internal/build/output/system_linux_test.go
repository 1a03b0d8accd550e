package output

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestAFileIsCreatedWholeAndReplacesNone(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a.fsb")
	err := createWhole(path, []byte("first"))
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip("the file system has no unnamed files")
	} else if err != nil {
		t.Fatal(err)
	}
	if err := createWhole(path, []byte("second")); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second file of that name gave %v", err)
	}
	data, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(dir); string(data) != "first" || len(entries) != 1 {
		t.Errorf("the file holds %q, and the folder %v", data, entries)
	}
}
