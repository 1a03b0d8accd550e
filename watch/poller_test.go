package watch

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/hpsc/hpsc/assetc"
)

// A build that reads a half-saved file may find other inputs. The end of that save must still be told, or its error would be reported.
func TestThePollerTellsOfASaveDuringABuildThatChangesTheInputs(t *testing.T) {
	for _, isSaved := range []bool{false, true} {
		opts := assetc.Options{In: t.TempDir()}
		program, source := filepath.Join(opts.In, "lit.hps"), filepath.Join(opts.In, "lit_fs.sc")
		save := func(path, text string) {
			if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		save(program, "")
		save(source, "void main() {}")
		isTold := false
		p := newPoller(time.Hour, func(string) { isTold = true })
		_, _ = p.follow(newInputs(opts, &assetc.Result{Files: []string{program, source}}))
		if isSaved {
			save(program, "{}")
		}
		_, _ = p.follow(newInputs(opts, &assetc.Result{Files: []string{program}}))
		if p.close(); isTold != isSaved {
			t.Errorf("saved: %v; told: %v", isSaved, isTold)
		}
	}
}
