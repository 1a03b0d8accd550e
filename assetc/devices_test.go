package assetc_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/driver"
)

// outcome is what a shader computed, laid out as Result in testdata/devices/job.h.
type outcome struct {
	Cells  [16][4]float32
	Counts [16]uint32
}

// equal wants the first two numbers of each cell exactly, and the others as closely as drivers compute a sine.
func (o outcome) equal(other outcome) bool {
	for i, a := range o.Cells {
		b := other.Cells[i]
		near := func(k int) bool { return math.Abs(float64(a[k]-b[k])) <= 2e-3*(1+math.Abs(float64(a[k]))) }
		if a[0] != b[0] || a[1] != b[1] || !near(2) || !near(3) {
			return false
		}
	}
	return o.Counts == other.Counts
}

// device is a way to run shaders.
type device struct {
	name string
	api  assetc.API
	// plain leaves out the optional passes. hlsl runs what Microsoft's compiler makes of our HLSL.
	plain, hlsl bool
	// raw hands the source itself to Microsoft's compiler.
	raw bool
	// second uses another driver than the usual one.
	second bool
}

const swiftShader = "/usr/lib/chromium/vk_swiftshader_icd.json"

// secondDriver returns the settings that choose Mesa's softpipe for GL, and Chromium's SwiftShader for Vulkan.
// Direct3D has none, since Wine makes no device on softpipe. Nor has Dawn, which needs more than Mesa 22 has.
func (d device) secondDriver(t testing.TB) []string {
	if d.api == assetc.DX11 || d.api == assetc.WGSL {
		return nil
	}
	if d.api != assetc.VK {
		return []string{"GALLIUM_DRIVER=softpipe", "MESA_GL_VERSION_OVERRIDE=4.3", "MESA_GLSL_VERSION_OVERRIDE=430", "MESA_GLES_VERSION_OVERRIDE=3.2"}
	}
	if _, err := os.Stat(swiftShader); err != nil {
		needTools(t, swiftShader)
	}
	return []string{"VK_ICD_FILENAMES=" + swiftShader}
}

// The first device is the one that the others must agree with.
var devices = []device{
	{name: "GL", api: assetc.GL}, {name: "GL-plain", api: assetc.GL, plain: true}, {name: "GLES", api: assetc.GLES},
	{name: "VK", api: assetc.VK}, {name: "VK-plain", api: assetc.VK, plain: true}, {name: "MTL", api: assetc.MTL},
	{name: "DX11", api: assetc.DX11}, {name: "DX11-plain", api: assetc.DX11, plain: true}, {name: "HLSL", api: assetc.DX11, hlsl: true},
	{name: "WGSL", api: assetc.WGSL}, {name: "WGSL-plain", api: assetc.WGSL, plain: true},
}

const (
	// runHeader declares what the runners bind. A compute shader has runBuffers too.
	runHeader  = "#include <bgfx_compute.sh>\nuniform vec4 uIn[4];\nuniform mat4 uMatrix;\nSAMPLER2D(uMap, 1);\n"
	runBuffers = "BUFFER_RW(result, vec4, 0);\nBUFFER_RW(counts, uint, 2);\n"
	fullScreen = "$output vUV\nvoid main() { vUV = vec2(float(gl_VertexID & 1), float(gl_VertexID >> 1)) * 2.0; gl_Position = vec4(vUV * 2.0 - 1.0, 0.5, 1.0); }\n"
)

var asPlainHLSL = strings.NewReplacer("$input vUV\n"+runHeader, "float4 uIn[4];\n", "gl_FragColor =", "return",
	"void main()", "float4 main(float4 position : SV_POSITION, float2 vUV : TEXCOORD0) : SV_TARGET")

// lostByBgfx matches the instructions for which bgfx's parser knows no operands. It parses all but compute shaders.
var lostByBgfx = regexp.MustCompile(`\b(f32tof16|f16tof32|countbits|firstbit_\w+|bfrev|imm_atomic_\w+|bufinfo|sampleinfo)`)

// needFile is needTools for a file that a variable names.
func needFile(t testing.TB, variable string) string {
	t.Helper()
	if os.Getenv(variable) == "" {
		needTools(t, "$"+variable)
	}
	return os.Getenv(variable)
}

// runner builds the program that runs jobs on a device.
func (d device) runner(t testing.TB, dir string, shaders []*driver.Binary) *exec.Cmd {
	switch d.api {
	case assetc.MTL:
		return linkMetal(t, dir, shaders)
	case assetc.DX11:
		return direct3DRunner(t)
	case assetc.WGSL:
		cmd := dawn(t, "results")
		cmd.Env = append(os.Environ(), device{api: assetc.VK}.secondDriver(t)...)
		return cmd
	case assetc.VK:
		needTools(t, "vulkaninfo")
		return exec.Command(buildOnce(t, "vulkan", "clang++", "-w", "testdata/devices/vulkan.cpp", "-lvulkan"), "results")
	}
	needTools(t, "eglinfo")
	program := buildOnce(t, "gl", "clang++", "testdata/devices/gl.cpp", "-lEGL", "-lOpenGL")
	if d.api == assetc.GLES {
		return exec.Command(program, "results", "es")
	}
	return exec.Command(program, "results")
}

// runners holds the programs that all tests share, since compiling one takes seconds. TestMain removes the folder.
var runners struct {
	sync.Mutex
	dir string
}

func buildOnce(t testing.TB, name, compiler string, args ...string) (program string) {
	runners.Lock()
	defer runners.Unlock()
	if runners.dir == "" {
		dir, err := os.MkdirTemp("", "runners")
		must(t, err)
		runners.dir = dir
	}
	program = filepath.Join(runners.dir, name)
	if _, err := os.Stat(program); err != nil {
		runTool(t, ".", compiler, append(args, "-o", program)...)
	}
	return program
}

// dawn returns the command that validates or runs WGSL.
func dawn(t testing.TB, args ...string) *exec.Cmd {
	needTools(t, "node")
	needFile(t, "HPSC_DAWN")
	script, err := filepath.Abs("testdata/devices/webgpu.mjs")
	must(t, err)
	return exec.Command("node", append([]string{script}, args...)...)
}

// display serves all runs, since Wine's server keeps the first that it is given.
var display struct {
	sync.Once
	server *exec.Cmd
	number int
}

func sharedDisplay(t testing.TB) string {
	display.Do(func() {
		display.server = exec.Command("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset")
		out, err := display.server.StdoutPipe()
		must(t, err)
		must(t, display.server.Start())
		_, err = fmt.Fscan(out, &display.number)
		must(t, err)
	})
	return fmt.Sprint(":", display.number)
}

func closeDisplay() {
	if display.server != nil && display.server.Process != nil {
		_ = exec.Command("wineserver", "-k").Run() // it may have gone by itself
		_ = display.server.Process.Signal(os.Interrupt)
	}
}

// direct3DRunner needs Wine, a display and Microsoft's d3dcompiler_47.dll, but on Windows only MinGW.
func direct3DRunner(t testing.TB) *exec.Cmd {
	args := []string{"-static", "testdata/devices/direct3d.cpp", "-ld3d11", "-ld3dcompiler"}
	if runtime.GOOS == "windows" {
		return exec.Command(buildOnce(t, "direct3d.exe", "g++", args...), "results")
	}
	needTools(t, "wine", "Xvfb")
	library, err := os.ReadFile(needFile(t, "HPSC_D3DCOMPILER"))
	must(t, err)
	program := buildOnce(t, "direct3d.exe", "x86_64-w64-mingw32-g++-posix", args...)
	copyLibrary.Do(func() { write(t, filepath.Dir(program), files{"d3dcompiler_47.dll": string(library)}) })
	cmd := exec.Command("wine", program, "results")
	cmd.Env = append(os.Environ(), "DISPLAY="+sharedDisplay(t), "WINEDEBUG=-all", "WINEDLLOVERRIDES=d3dcompiler_47=n")
	cmd.Env = append(cmd.Env, "WINE_D3D_CONFIG=csmt=0") // with a thread of its own for commands, Wine sometimes corrupts its heap
	return cmd
}

var copyLibrary sync.Once

func (d device) compile(t testing.TB, dir, name, source string, kind driver.Kind) *driver.Binary {
	write(t, dir, files{name + ".sc": source})
	file := driver.File{Path: filepath.Join(dir, name+".sc"), Kind: kind}
	if kind != driver.Compute {
		file.Varyings = "testdata/varying.def"
	}
	options := assetc.Options{API: d.api, Debug: d.plain, Binary: 12}
	shader, diags, err := driver.CompileFile(ctx, options, file)
	must(t, err)
	if shader.Binary == nil {
		t.Fatalf("%v\n%s", slices.DeleteFunc(diags, isWarning), source)
	}
	b := inspect(t, string(shader.Binary))
	if found := lostByBgfx.FindString(b.Disassembly); found != "" && kind != driver.Compute {
		t.Fatalf("bgfx's parser cannot read %s\n%s", found, source)
	}
	if d.hlsl {
		b.Code, b.Bytes = shader.Code, nil
	}
	if d.raw && kind == driver.Fragment {
		b.Code, b.Bytes = asPlainHLSL.Replace(source), nil
	}
	write(t, dir, files{name: b.Code + string(b.Bytes)})
	return b
}

func offsetOf(b *driver.Binary, name string) int {
	if i := slices.IndexFunc(b.Uniforms, func(u driver.BinaryUniform) bool { return u.Name == name }); i >= 0 {
		return b.Uniforms[i].RegIndex
	}
	return -1
}

// run compiles and runs fragment shaders, which start with $input, and compute shaders.
func (d device) run(t testing.TB, sources []string) []outcome {
	dir := t.TempDir()
	vertexCode := d.compile(t, dir, "vertex", fullScreen, driver.Vertex).Code
	var jobs strings.Builder
	var shaders []*driver.Binary
	for i, source := range sources {
		kind, name, vertex := driver.Compute, fmt.Sprint("shader", i), "vertex"
		if strings.HasPrefix(source, "$input") {
			kind = driver.Fragment
		}
		b := d.compile(t, dir, name, source, kind)
		if d.api == assetc.GLES { // which links only equal versions, as a build makes them
			vertex = name + "-vertex"
			write(t, dir, files{vertex: b.Code[:strings.Index(b.Code, "\n")] + vertexCode[strings.Index(vertexCode, "\n"):]})
		}
		shaders = append(shaders, b)
		letter := kind[:1]
		if b.RawWritable != 0 {
			letter = "r"
		}
		fmt.Fprintln(&jobs, letter, offsetOf(b, "uIn"), offsetOf(b, "uMatrix"), vertex, name)
	}
	cmd := d.runner(t, dir, shaders)
	cmd.Dir, cmd.Stdin = dir, strings.NewReader(jobs.String())
	cmd.Env = append(cmd.Environ(), "MESA_SHADER_CACHE_DISABLE=true", "GALLIVM_PERF=nopt", "LP_NUM_THREADS=0") // compiling takes far longer than running
	if d.second {
		cmd.Env = append(cmd.Env, d.secondDriver(t)...)
	}
	if out, err := cmd.CombinedOutput(); err != nil {
		name, _, _ := strings.Cut(string(out), ":")
		code, _ := os.ReadFile(filepath.Join(dir, name)) // if the message names one
		t.Fatalf("%v\n%s\n%.20000s", err, out, strings.ToValidUTF8(string(code), ""))
	}
	data, err := os.ReadFile(filepath.Join(dir, "results"))
	must(t, err)
	outcomes := make([]outcome, len(sources))
	_, err = binary.Decode(data, binary.LittleEndian, outcomes)
	must(t, err)
	return outcomes
}
