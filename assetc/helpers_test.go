package assetc_test

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
)

var ctx = context.Background()

func TestMain(m *testing.M) {
	if tool := map[string]func([]string) error{"shaderc": fakeShaderc, "assetc": fakeHarfang}[filepath.Base(os.Args[0])]; tool != nil {
		if err := tool(os.Args[1:]); err != nil {
			fmt.Println(err)
			os.Exit(1)
		}
		return
	}
	_ = os.Setenv("HPSC_VERIFY", "1") // the name is valid
	m.Run()
	closeDisplay()
	_ = os.RemoveAll(runners.dir) // it is a temporary one
}

// tester is what both testing.T and rapid.T offer.
type tester interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

func must(t tester, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// needTools skips a test that lacks an outside tool, or fails it if HPSC_REQUIRE_TOOLS is set.
func needTools(t testing.TB, names ...string) {
	t.Helper()
	for _, name := range names {
		if _, err := exec.LookPath(name); err != nil && os.Getenv("HPSC_REQUIRE_TOOLS") == "1" {
			t.Fatal(err)
		} else if err != nil {
			t.Skip(err)
		}
	}
}

type files = map[string]string

func write(t tester, dir string, content files) {
	t.Helper()
	for name, text := range content {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, []byte(text), 0o666))
	}
}

// read returns a folder's files, and its empty folders with a slash after them.
func read(t tester, dir string) files {
	t.Helper()
	content := files{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if name == ".hpsc-lock" { // which only Windows needs
			return err
		}
		if err == nil && !entry.IsDir() {
			var data []byte
			data, err = os.ReadFile(filepath.Join(dir, name))
			content[name] = string(data)
		} else if inside, _ := os.ReadDir(filepath.Join(dir, name)); err == nil && len(inside) == 0 {
			content[name+"/"] = ""
		}
		return err
	}))
	return content
}

func sameFiles(t tester, got, want files) {
	t.Helper()
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want))) {
		a, inGot := got[name]
		if b, inWant := want[name]; a != b || inGot != inWant {
			t.Fatalf("%s differs (there: %v, wanted: %v)\n got %.600q\nwant %.600q", name, inGot, inWant, a, b)
		}
	}
}

func with(base, more files) files {
	all := maps.Clone(base)
	maps.Copy(all, more)
	return all
}

const (
	twoStages = `{"name": "two", "stages": [{"name": "shadow", "defines": ["SHADOW=1"]}, {"name": "light"}]}`
	varyings  = "vec2 vUV : TEXCOORD0;\nvec3 a_position : POSITION;\n"
	vertex    = "$input a_position\n$output vUV\nvoid main() { vUV = a_position.xy; gl_Position = vec4(a_position, 1.0); }\n"
	fragment  = `$input vUV
#include "include/outer.sh"
void main() {
#if SHADOW
	gl_FragColor = vec4(0.0, 0.0, 0.0, 0.0);
#elif USE_DIFFUSE_MAP
	gl_FragColor = vec4(vUV, LEVEL, 1.0);
#else
	gl_FragColor = vec4(vUV, 0.5, 1.0);
#endif
}
`
)

// small has 4 variants of 2 stages, a plain shader and a compute shader: 19 outputs, of 6 distinct programs.
var small = files{
	"s/lit.hps": `{"features": ["OptionalDiffuseMap", "OptionalSkinning"]}`, "s/lit_vs.sc": vertex, "s/lit_fs.sc": fragment, "s/lit_varying.def": varyings + "\n#if 0 && ENABLE_SKINNING\n#endif\n",
	"s/include/outer.sh": "#include \"inner.sh\"\n", "s/include/inner.sh": "#define LEVEL 0.25\n",
	"p/flat_vs.sc": vertex, "p/flat_fs.sc": "$input vUV\nvoid main() { gl_FragColor = vUV.xyxy; }\n", "p/flat_varying.def": varyings,
	"count.sc":  "#include <bgfx_compute.sh>\nBUFFER_RW(counts, uint, 0);\nNUM_THREADS(1, 1, 1)\nvoid main() { counts[0] = 1u; }\n",
	"notes.txt": "not a shader",
}

// project is an input folder with its own output folder and cache.
type project struct {
	assetc.Options
	t    tester
	root string
}

func newProjectIn(t tester, root string, content files) *project {
	t.Helper()
	p := &project{t: t, root: root, Options: assetc.Options{
		In: filepath.Join(root, "in"), Out: filepath.Join(root, "out"), CacheDir: filepath.Join(root, "cache"), API: assetc.GL, PipelineFile: filepath.Join(root, "pipeline.json"),
	}}
	write(t, root, files{"pipeline.json": twoStages})
	write(t, p.In, content)
	return p
}

func newProject(t *testing.T, content files) *project {
	t.Helper()
	return newProjectIn(t, t.TempDir(), content)
}

func (p *project) build() *assetc.Result {
	p.t.Helper()
	r, err := assetc.Build(ctx, p.Options)
	must(p.t, err)
	return r
}

// expect builds, and checks the counts compiled, written, removed and failed.
func (p *project) expect(why string, want [4]int) *assetc.Result {
	p.t.Helper()
	r := p.build()
	if got := [4]int{r.Compiled, r.Written, r.Removed, r.Failed}; got != want || diag.HasErrors(r.Diagnostics) != (r.Failed > 0) {
		p.t.Fatalf("%s: compiled, written, removed, failed = %v, want %v\n%v", why, got, want, r.Diagnostics)
	}
	return r
}

// outputs builds, expects no failure, and returns the output folder.
func (p *project) outputs() files {
	p.t.Helper()
	if r := p.build(); r.Failed > 0 {
		p.t.Fatal(r.Diagnostics)
	}
	return read(p.t, p.Out)
}

// clean returns what a first build gives, with nothing shared.
func (p *project) clean() files {
	p.t.Helper()
	fresh := *p
	fresh.Out, fresh.NoDedupe = filepath.Join(p.root, "clean"), true
	must(p.t, os.RemoveAll(fresh.Out))
	return fresh.outputs()
}

func (p *project) edit(name, old, replacement string) {
	p.t.Helper()
	data, err := os.ReadFile(filepath.Join(p.In, name))
	if must(p.t, err); !strings.Contains(string(data), old) {
		p.t.Fatalf("%s has no %q", name, old)
	}
	write(p.t, p.In, files{name: strings.Replace(string(data), old, replacement, 1)})
}

func (p *project) remove(names ...string) {
	p.t.Helper()
	for _, name := range names {
		must(p.t, os.RemoveAll(filepath.Join(p.In, name)))
	}
}

// says checks that there is one diagnostic for each text, in order, which contains it.
func says(t tester, diags []diag.Diagnostic, want ...string) {
	t.Helper()
	for _, d := range diags {
		if isWarning(d) && !slices.Contains(diag.Codes(), d.Code) {
			t.Fatalf("this has no code: %v", d)
		}
	}
	for i := range max(len(diags), len(want)) {
		if i >= min(len(diags), len(want)) || !strings.Contains(filepath.ToSlash(diags[i].Detail()), want[i]) {
			t.Fatalf("got %v\nwant %q", diags, want)
		}
	}
}

func inspect(t tester, data string) *driver.Binary {
	t.Helper()
	b, err := driver.Inspect([]byte(data))
	must(t, err)
	return b
}

func isWarning(d diag.Diagnostic) bool { return d.Severity == diag.Warning }

// seedCount returns HPSC_SEEDS, which asks for a longer run, if it is set.
func seedCount(usual int) int {
	if count, err := strconv.Atoi(os.Getenv("HPSC_SEEDS")); err == nil {
		return count
	}
	return usual
}

// seeds returns that many, from HPSC_FIRST_SEED on.
func seeds(usual int) (list []int) {
	first, _ := strconv.Atoi(os.Getenv("HPSC_FIRST_SEED")) // 0 if it is not set
	for i := range seedCount(usual) {
		list = append(list, first+i)
	}
	return list
}

// linkFolder makes a symbolic link, or on Windows a junction. It reports whether the system has them, which Wine does not.
func linkFolder(t tester, target, link string) bool {
	t.Helper()
	if runtime.GOOS != "windows" {
		must(t, os.Symlink(target, link))
		return true
	}
	if !filepath.IsAbs(target) {
		target = filepath.Join(filepath.Dir(link), target)
	}
	err := exec.Command("cmd", "/c", "mklink", "/J", link, target).Run()
	_, notLink := os.Readlink(link)
	return err == nil && notLink == nil
}
