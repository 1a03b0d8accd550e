package spirv_test

import (
	"os"
	"testing"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/spirv"
)

// The seeds are the samples' histogram.sc and blit_vs.sc, compiled for Vulkan.
func FuzzModule(f *testing.F) {
	for _, name := range []string{"testdata/histogram.spv", "testdata/blit.spv"} {
		data, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data, true)
		f.Add(data, false)
	}
	f.Fuzz(func(t *testing.T, data []byte, metal bool) {
		m, err := spirv.Parse(data)
		if err != nil || m.Describe(&container.Binary{Kind: container.Vertex}, metal) != nil {
			return
		}
		if again, err := spirv.Parse(m.ForMetal()); err != nil || again.GroupSize != m.GroupSize {
			t.Fatal("renaming spoilt the module:", err)
		}
	})
}
