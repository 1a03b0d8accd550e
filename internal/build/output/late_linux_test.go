package output

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// countOpen counts the descriptors of files under a folder.
func countOpen(t *testing.T, root string) (count int) {
	entries, err := os.ReadDir("/proc/self/fd")
	must(t, err)
	for _, entry := range entries {
		if target, _ := os.Readlink("/proc/self/fd/" + entry.Name()); strings.HasPrefix(target, root+"/") {
			count++
		}
	}
	return count
}

func TestReplacedFilesAreHeldOnlyUntilTheFolderCloses(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	FreeLate()
	for _, text := range []string{"first", "second", "third"} {
		f, err := Open(t.Context(), root)
		must(t, err)
		for i := range mostHeld + 10 {
			_, err = f.Write(fmt.Sprint(i), []byte(text))
			must(t, err)
		}
		if open := countOpen(t, root); text != "first" && (open == 0 || open > mostHeld) {
			t.Errorf("%d files are held", open)
		}
		must(t, f.Close())
		if entries, _ := os.ReadDir(root); len(entries) != mostHeld+10 {
			t.Errorf("the folder has %d names", len(entries))
		}
		for deadline := time.Now().Add(time.Minute); countOpen(t, root) > 0 || heldRoom.Load() != mostHeld; time.Sleep(time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatal("the files are never freed")
			}
		}
	}
}
