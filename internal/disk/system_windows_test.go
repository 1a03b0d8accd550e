package disk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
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

// reparsePoint is what Go reports of a file or folder with a tag that it does not know. Wine cannot make one.
type reparsePoint struct {
	fs.FileInfo
	attributes uint32
}

func (reparsePoint) Mode() fs.FileMode { return fs.ModeIrregular | 0o666 }
func (r reparsePoint) Sys() any {
	return &syscall.Win32FileAttributeData{FileAttributes: r.attributes | windows.FILE_ATTRIBUTE_REPARSE_POINT}
}

func TestAOneDrivePlaceholderIsAFileAndAJunctionIsNot(t *testing.T) {
	if !IsFile(reparsePoint{attributes: windows.FILE_ATTRIBUTE_RECALL_ON_DATA_ACCESS}) {
		t.Error("a placeholder is refused")
	}
	if IsFile(reparsePoint{attributes: windows.FILE_ATTRIBUTE_DIRECTORY}) {
		t.Error("a junction is taken for a file")
	}
}
