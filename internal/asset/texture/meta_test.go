package texture

import (
	"testing"

	"github.com/hpsc/hpsc/internal/picture"
)

func FuzzMeta(f *testing.F) {
	f.Add([]byte(`{"profiles": {"default": {"compression": "BC3", "max-size": 1024, "generate-mips": false, "type": "Copy"}}}`))
	f.Add([]byte(`{"profiles": {"default": {"preprocess": {"construct": ["R", 255, "b.png", {"path": "c.png", "channel": "G"}]}}}}`))
	f.Fuzz(func(t *testing.T, meta []byte) {
		r, err := parseRecipe("a.png", "a.png.meta", meta, false)
		if err != nil {
			return
		}
		r.pictures("a.png")
		if r.MaxSize < 1 || r.MaxSize > picture.MaxSide {
			t.Fatal(r.MaxSize)
		}
	})
}
