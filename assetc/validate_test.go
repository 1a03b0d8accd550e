package assetc_test

import (
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// languages has one API for each back end.
var languages = []assetc.API{assetc.GL, assetc.GLES, assetc.VK, assetc.MTL, assetc.DX11, assetc.WGSL}

// runTool runs a program in a folder, and ends the test with its output if it fails.
func runTool(t testing.TB, dir, name string, args ...string) {
	t.Helper()
	needTools(t, name)
	cmd := exec.Command(name, args...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s %.200q: %v\n%.6000s", name, args, err, out)
	}
}

// validate hands each distinct binary to a validator for its format.
func validate(t testing.TB, binaries []string) {
	t.Helper()
	binaries = slices.DeleteFunc(slices.Clone(binaries), func(data string) bool { return len(data) < 3 || data[1:3] != "SH" })
	if len(binaries) == 0 {
		t.Fatal("there is nothing to validate")
	}
	dir := t.TempDir()
	var glsl, metal, wgsl []string
	for i, data := range slices.Compact(slices.Sorted(slices.Values(binaries))) {
		b := inspect(t, data)
		name := fmt.Sprintf("%d.%s", i, b.Kind[:4])
		write(t, dir, files{name: b.Code + string(b.Bytes)})
		switch b.Format {
		case "SPIR-V":
			runTool(t, dir, "spirv-val", "--target-env", "vulkan1.0", name)
		case "DXBC":
			runTool(t, dir, "vkd3d-compiler", "-o", name+".spv", name)
		case "WGSL":
			wgsl = append(wgsl, name)
		case "Metal":
			metal = append(metal, b.Code)
		default:
			glsl = append(glsl, name)
		}
	}
	if len(metal) > 0 {
		must(t, checkMetal(t, metal))
	}
	if len(glsl) > 0 {
		validateGLSL(t, dir, glsl)
	}
	if len(wgsl) > 0 {
		validateWGSL(t, dir, wgsl)
	}
}

func validateWGSL(t testing.TB, dir string, names []string) {
	t.Helper()
	cmd := dawn(t, append([]string{"validate"}, names...)...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		name, _, _ := strings.Cut(string(out), ":")
		t.Fatalf("%v\n%s\n%.20000s", err, out, read(t, dir)[name])
	}
}
func validateGLSL(t testing.TB, dir string, names []string) {
	t.Helper()
	needTools(t, "glslangValidator")
	cmd := exec.Command("glslangValidator", names...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		found := regexp.MustCompile(`(?m)^(\d+\.\w+)\n((?:(?:WARNING|ERROR).*\n)*ERROR.*)`).FindStringSubmatch(strings.ReplaceAll(string(out), "\r", ""))
		if found == nil {
			t.Fatalf("%v\n%s", err, out)
		}
		t.Fatalf("%s\n%s", found[2], read(t, dir)[found[1]])
	}
}
