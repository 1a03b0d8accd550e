//go:build windows

package assetc_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/driver"
)

func TestLockedOutputsFailAndRecover(t *testing.T) {
	p := newProject(t, small)
	var locks []*os.File
	for name := range p.outputs() {
		if strings.HasSuffix(name, ".fsb") {
			f, err := os.Open(filepath.Join(p.Out, name)) // which lets nobody replace it
			must(t, err)
			locks = append(locks, f)
		}
	}
	p.edit("s/lit_fs.sc", "gl_FragColor = vec4(0.0, 0.0", "gl_FragColor = vec4(1.0, 0.0")
	says(t, p.build().Diagnostics, "cannot write the file")
	for _, f := range locks {
		must(t, f.Close())
	}
	sameFiles(t, p.outputs(), p.clean())
}

func TestOptimizeKeepsTheTablesAndIsCached(t *testing.T) {
	p := newProject(t, with(small, bound))
	p.API = assetc.DX11
	own := p.clean()
	p.Optimize = true
	theirs := p.outputs()
	for name, data := range binariesOf(theirs) {
		a, b := inspect(t, data), inspect(t, own[name])
		sameRow := func(x, y driver.BinaryUniform) bool { return x.Name == y.Name && x.RegIndex == y.RegIndex }
		if a.Format != "DXBC" || a.Instructions == 0 || !slices.EqualFunc(a.Uniforms, b.Uniforms, sameRow) {
			t.Errorf("%s: %+v, and our own is %+v", name, a, b)
		}
	}
	if theirs["a.vsb"] == own["a.vsb"] {
		t.Error("the code is still our own")
	}
	must(t, os.RemoveAll(p.Out))
	if r := p.build(); r.Compiled != 0 {
		t.Errorf("%d programs were compiled again", r.Compiled)
	}
}

func TestOptimizeLosesNoBarrier(t *testing.T) {
	shader := func(rounds int) files {
		return computeWith("SHARED uint tile[16]; BUFFER_RW(sums, uint, 2);", "uint i = uint(gl_LocalInvocationIndex), h = 31u + i;"+
			strings.Repeat("h = h * 31u + 1u;", rounds)+"h = h * 31u + i; tile[i] = h; barrier(); sums[i] = h * 31u + tile[15u - i];")
	}
	for rounds, isOptimized := range map[int]bool{5: true, 7: false} {
		p := newProject(t, shader(rounds))
		p.API, p.Optimize = assetc.DX11, true
		b := inspect(t, p.outputs()["a.sc"])
		if !strings.Contains(b.Disassembly, "sync_g_t") || isOptimized && b.Instructions > 10 {
			t.Errorf("with %d rounds:\n%s", rounds, b.Disassembly)
		}
	}
}

// A vertex binary is replaced before its fragment binary, and must be put back if that fails.
func TestAHeldOutputLeavesNothingThatALaterBuildWritesInto(t *testing.T) {
	for _, held := range []string{"p/flat.vsb", "p/flat.fsb"} {
		p := newProject(t, small)
		p.Link = true
		before := p.outputs()
		f, err := os.Open(filepath.Join(p.Out, held))
		must(t, err)
		p.edit("p/flat_vs.sc", "1.0", "2.0")
		p.edit("p/flat_fs.sc", "xyxy", "yxyx")
		says(t, p.build().Diagnostics, "cannot write the file")
		sameFiles(t, read(t, p.Out), before)

		p.edit("s/lit_vs.sc", "1.0", "3.0")
		p.edit("s/lit_fs.sc", "0.5", "0.75")
		p.build()
		if read(t, p.Out)[held] != before[held] {
			t.Error("another shader was written into", held)
		}
		must(t, f.Close())
		sameFiles(t, p.outputs(), p.clean())
	}
}
