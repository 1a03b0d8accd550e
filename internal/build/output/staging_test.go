package output_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/internal/build/output"
)

func TestAStagedFolderAppearsWholeWhateverHasComeInItsPlace(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	root := t.TempDir()
	folder, err := output.Open(t.Context(), root, false)
	must(err)
	folder.StageNewFolders()
	for _, name := range []string{"a/1", "a/b/2", "c/3", "d/4", "5"} {
		must(folder.WriteFile(name, []byte(name)))
	}
	if _, err := os.Stat(filepath.Join(root, "d")); err == nil {
		t.Error("a folder has appeared before Commit")
	}
	must(os.Mkdir(filepath.Join(root, "c"), 0o777))
	must(os.WriteFile(filepath.Join(root, "c/theirs"), []byte("c/theirs"), 0o666))
	must(folder.Commit())
	must(folder.Close())

	var names []string
	must(fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		if data, _ := os.ReadFile(filepath.Join(root, name)); err == nil && (entry.IsDir() || string(data) == name) {
			names = append(names, name)
		}
		return err
	}))
	if want := []string{".", "5", "a", "a/1", "a/b", "a/b/2", "c", "c/3", "c/theirs", "d", "d/4"}; !slices.Equal(names, want) {
		t.Error(names)
	}
}
