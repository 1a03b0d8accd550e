package assetc_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/internal/driver"
)

var (
	// OpenCL has these two elsewhere than Metal: a group's variables in kernels only, and constants with no constructors.
	groupVariable   = regexp.MustCompile(`(?m)^(\s+)threadgroup ([^;(]+) (\w+)((?:\[\d+\])*);`)
	programConstant = regexp.MustCompile(`(?m)^constant `)
	// Metal wants an address space on every reference, and only constants at program scope. OpenCL does not.
	bareReference = regexp.MustCompile(`[(,]\s*(const )?\w+(<[^<>()]*>)?& \w+`)
	bareGlobal    = regexp.MustCompile(`(?m)^(const )?(float|int|uint|bool)[\dx]* \w+( =|;)`)
)

// forStandIn returns one file of C++ for OpenCL, with each shader in the namespace s and its number.
func forStandIn(shaders []string) (string, error) {
	var source strings.Builder
	source.WriteString("#include <metal_stdlib>\n")
	for i, code := range shaders {
		if bad := bareReference.FindString(code) + bareGlobal.FindString(code); bad != "" {
			return "", fmt.Errorf("%s lacks an address space", bad)
		}
		code = groupVariable.ReplaceAllString(code, "${1}static __global $2 ${3}_memory$4; threadgroup $2 (&$3)$4 = *(threadgroup $2 (*)$4)(size_t)&${3}_memory;")
		code = programConstant.ReplaceAllString(code, "static const __global ")
		code = strings.NewReplacer(" ? ", " ? Copy{} = ", " : ", " : Copy{} = ").Replace(code)
		fmt.Fprintf(&source, "namespace s%d {\n%s\n}\n", i, code)
	}
	return source.String(), nil
}

func compileStandIn(t testing.TB, dir, source string, flags ...string) error {
	t.Helper()
	needTools(t, "clang")
	write(t, dir, files{"shaders.cl": source})
	flags = append(flags, "-cl-std=clc++", "-cl-no-stdinc", "-cl-single-precision-constant", "-fdeclspec", "-Itestdata/devices/metal", "-w", "-ferror-limit=3", filepath.Join(dir, "shaders.cl"))
	if out, err := exec.Command("clang", flags...).CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%.6000s", err, out)
	}
	return nil
}

// checkMetal compiles shaders with the stand-in, and with Apple's compiler where there is one.
func checkMetal(t testing.TB, shaders []string) error {
	t.Helper()
	dir := t.TempDir()
	hasApple := exec.Command("xcrun", "--find", "metal").Run() == nil
	for i := 0; hasApple && i < len(shaders); i++ {
		write(t, dir, files{"shader.metal": shaders[i]})
		if out, err := exec.Command("xcrun", "metal", "-fsyntax-only", filepath.Join(dir, "shader.metal")).CombinedOutput(); err != nil {
			return fmt.Errorf("%w\n%s", err, out)
		}
	}
	source, err := forStandIn(shaders)
	if err != nil {
		return err
	}
	return compileStandIn(t, dir, source, "-fsyntax-only")
}

var entryParameter = regexp.MustCompile(`\t(.+) \w+ \[\[(\w+)(?:\((\d+)\))?\]\]`)

// metalCall returns the statements that call a shader as Metal would, by the attributes of its parameters.
func metalCall(t testing.TB, b *driver.Binary) string {
	_, entry, _ := strings.Cut(b.Code, " xlatMtlMain(")
	entry, _, _ = strings.Cut(entry, "{")
	var args []string
	for _, m := range entryParameter.FindAllStringSubmatch("\t"+entry, -1) {
		arg, known := map[string]string{
			"buffer":   fmt.Sprintf("*(%s *)(size_t)call.buffers[%s]", strings.TrimSuffix(m[1], "&"), m[3]),
			"stage_in": m[1] + "{(float2(call.x, call.y) + 0.5f) / 4}", "texture": m[1] + "{call.texels}", "sampler": "sampler{}",
			"thread_index_in_threadgroup": "call.index", "thread_position_in_grid": "uint3(call.x, call.y, 0)",
		}[m[2]]
		if !known {
			t.Fatalf("the runner has no [[%s]]", m[2])
		}
		args = append(args, arg)
	}
	call := "xlatMtlMain(" + strings.Join(args, ", ") + ")"
	if b.Kind == driver.Compute {
		return call + ";"
	}
	return "float4 colour = " + call + ".bgfx_FragData0; for (int i = 0; i < 4; i++) call.colour[i] = colour[i];"
}

// linkMetal makes a runner with the shaders in it.
func linkMetal(t testing.TB, dir string, shaders []*driver.Binary) *exec.Cmd {
	var codes []string
	dispatch := ""
	for i, b := range shaders {
		codes = append(codes, b.Code+"void run(__generic Invocation &call) { "+metalCall(t, b)+" }")
		dispatch += fmt.Sprintf("case %d: return s%[1]d::run(call);\n", i)
	}
	source, err := forStandIn(codes)
	must(t, err)
	source += "void runShader(int number, Invocation &call) { switch (number) {\n" + dispatch + "} }\n"
	object, runner := filepath.Join(dir, "shaders.o"), filepath.Join(dir, "metal")
	must(t, compileStandIn(t, dir, source, "-c", "-O0", "-fwrapv", "-fPIC", "-o", object))
	runTool(t, ".", "clang++", "testdata/devices/metal.cpp", object, "-pthread", "-o", runner)
	return exec.Command(runner, "results")
}

func TestTheStandInRejectsWhatMetalDoes(t *testing.T) {
	const shader = "using namespace metal;\n%s\nvoid set(thread float2& v) { v = 1.0f; }\n" +
		"kernel void k(device float2* d [[buffer(1)]], constant float2& c [[buffer(0)]], texture2d<float> t [[texture(0)]]) {\n float4 v = 0; int4 i = 1; float2x2 m(1.0f);\n %s\n}"
	must(t, checkMetal(t, []string{fmt.Sprintf(shader, "constant float g = 1;", "float2 w = c; set(w); d[0] = m * w + float4(i).xy + t.read(uint2(0)).xy; v.zx = w;")}))
	for _, mistake := range [][2]string{
		{"", "v = i;"}, {"", "float3 w = v;"}, {"", "v = v * i;"}, {"", "v = float4(v.xy, 1);"}, {"", "v = float4(i.xy, 1, 1);"},
		{"", "set(v.xy);"}, {"", "thread float& x = v.x;"}, {"", "v.xx = c;"}, {"", "v.x = c.z;"}, {"", "v.xy = v.xg;"},
		{"", "set(d[0]);"}, {"", "device float2& w = c;"}, {"", "float2 w; device float2& r = w;"}, {"", "c = 1;"},
		{"", "if (v < 1) return;"}, {"", "v = v % 2;"}, {"", "v.x = dot(v.x, v.y);"}, {"", "m = m / m;"}, {"", "t.write(v, uint2(0));"},
		{"", "t.read(int2(0));"}, {"", "double x = 1;"}, {"", "float new = 1;"}, {"", "v.xy = as_type<float2>(i);"},
		{"float g = 1;", ""}, {"void f(float2& v) {}", ""},
	} {
		if checkMetal(t, []string{fmt.Sprintf(shader, mistake[0], mistake[1])}) == nil {
			t.Errorf("it takes %q", mistake)
		}
	}
}
