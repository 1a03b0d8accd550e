package watch

import (
	"slices"
	"testing"
)

// Windows refuses to rename a folder while one under it is open.
func TestOnlyTheTopOfEachTreeIsOpened(t *testing.T) {
	in := &inputs{root: `C:\game\in`, folders: map[string]bool{
		`C:\game`: false, `C:\game\in`: true, `C:\game\in\a`: true, `C:\game\in\a\b`: true, `C:\game\in b`: false,
		`D:\lib`: false, `D:\lib\deep`: false,
	}}
	want := []watchedFolder{{`C:\game`, false}, {`C:\game\in`, true}, {`C:\game\in b`, true}, {`D:\lib`, true}}
	if got := topFolders(in); !slices.Equal(got, want) {
		t.Error(got)
	}
}
