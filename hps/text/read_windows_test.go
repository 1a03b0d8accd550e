package text

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/windows"
)

func TestAnEditorCanMoveAFileThatWeAreReading(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.sc")
	if err := os.WriteFile(path, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	handle, err := open(path, windows.GENERIC_READ)
	if err = errors.Join(err, os.Rename(path, path+"~"), windows.CloseHandle(handle)); err != nil {
		t.Fatal(err)
	}
}
