package dxbc_test

import (
	"slices"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/shader/back/dxbc"
)

func FuzzDisassemble(f *testing.F) {
	const samples = "../../../../samples/shaders/"
	for _, file := range []driver.File{
		{Path: samples + "blit_vs.sc", Kind: driver.Vertex, Varyings: samples + "blit_varying.def"},
		{Path: samples + "blit_fs.sc", Kind: driver.Fragment, Varyings: samples + "blit_varying.def"},
		{Path: samples + "histogram.sc", Kind: driver.Compute},
		{Path: "../../../../assetc/testdata/snapshots/direct3d.sc", Kind: driver.Fragment, Varyings: "../../../../assetc/testdata/varying.def"},
	} {
		shader, diags, _ := driver.CompileFile(f.Context(), assetc.Options{API: assetc.DX11}, file)
		binary, err := bgfx.Parse(shader.Binary)
		if err != nil {
			f.Fatal(err, diags)
		}
		f.Add(binary.Code)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = slices.Clone(data)
		dxbc.Sign(data)
		if listing, err := dxbc.Disassemble(data); err == nil && listing.Instructions > len(data)/4 {
			t.Fatal("there are more instructions than words")
		}
	})
}
