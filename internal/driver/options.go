// Package driver joins the other internal packages into the jobs that hpsc's commands do. It turns one
// set of Options into the settings of each, and their results into plain data.
//
// A Builder walks the input folder, hands the tree to each kind of asset, and gives their actions to the build engine.
// Check, CompileFile, Project.Compile, Sharing and ServeLanguage use the compiler alone, and write nothing.
// Package assetc is the public face of the Builder.
package driver

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// API is a graphics API.
type API string

// The APIs. DX11 and DX12 take the same binaries.
const (
	GL   API = "GL"
	GLES API = "GLES"
	VK   API = "VK"
	MTL  API = "MTL"
	DX11 API = "DX11"
	DX12 API = "DX12"
	WGSL API = "WGSL"
)

// ErrUsage is wrapped by every error that comes of wrong options or a missing tool.
var ErrUsage = errors.New("wrong usage")

type usageError struct{ error }

func (e usageError) Unwrap() []error { return []error{ErrUsage, e.error} }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Options describe a build. Only In is required.
type Options struct {
	// Out defaults to In with _compiled after it.
	In, Out string
	// API defaults to DX11 on Windows, MTL on macOS and GL elsewhere.
	API API
	// Platform is one of shaderc's: android, asm.js, ios, linux, orbis, osx, visionos, windows or xboxone.
	Platform string
	// Binary is the version of bgfx's container, 11 or 12. It defaults to what the checkout reads that bgfx_shader.sh comes from, or else to 11.
	Binary      int
	Defines     []hps.Define
	IncludeDirs []string
	// Include and Exclude are globs that select shaders by their paths from In.
	Include, Exclude []string
	// Bgfx takes vs_N.sc, fs_N.sc and cs_N.sc for single shaders also in a folder with no varying.def.sc.
	Bgfx bool
	// PipelineFile replaces HARFANG's forward pipeline.
	PipelineFile string
	// Assumes override those in AssumeFiles.
	Assumes     []hps.Assume
	AssumeFiles []string

	// Materials makes a build resolve the project's materials, and write their variants first.
	Materials bool
	// Used builds only the variants that materials select, and those that Keep names.
	Used bool
	// Keep holds GLOB for all variants of the programs that match, or GLOB:LIST,
	// where the list has variant numbers, combinations as @N, and axes that may change at run time.
	Keep []string
	// KeepFiles are logs of the engine, or lists that a game has recorded.
	KeepFiles []string

	// Jobs defaults to the number of cores.
	Jobs  int
	Debug bool
	// Strict makes warnings fail.
	Strict bool
	// Lint sets the levels of warnings. Its globs start at LintRoot, which defaults to In.
	Lint     []report.Rule
	LintRoot string
	// Budgets make Check fail for a shader that costs more.
	Budgets []Budget
	// NoDedupe compiles every slot on its own, with no cache.
	NoDedupe bool
	// FastCheck trusts a source whose size and modification time have not changed.
	FastCheck bool
	// KeepRemoved keeps the outputs of removed inputs and variants.
	KeepRemoved bool
	// Link makes equal outputs hard links to each other, in place of files of their own.
	Link bool
	// Verify checks the compiler's IR after every pass, which is slow. HPSC_VERIFY=1 sets it too.
	Verify bool
	// Confine refuses to read a source or material outside In and IncludeDirs.
	Confine bool

	// Toolchain is a folder with bgfx's shaderc, which then compiles for any API. With Harfang
	// it only holds the tools of that, unless Shaderc is set too.
	Toolchain string
	Shaderc   bool
	// Optimize hands Direct3D's shaders to Microsoft's compiler, which needs Windows.
	Optimize bool
	// Timeout is how long an outside tool may take for one shader. It defaults to a minute.
	Timeout time.Duration
	// Harfang is HARFANG's assetc, to run for everything that hpsc does not convert. It implies Textures, unless AssetcTextures is set.
	Harfang string
	// Textures converts pictures too. AssetcTextures leaves them all to HARFANG's assetc.
	Textures, AssetcTextures bool
	// CacheDir defaults to $HPSC_CACHE, else the user's cache folder.
	CacheDir string
	// Progress, if set, is called with a share from 0 to 100 that never falls, and
	// the name of an input. Calls do not overlap.
	Progress func(percent int, name string)

	// outOfAll is set for one of several APIs. It is the folder that holds the Out of each.
	outOfAll string
}

// Host returns the platform that is most like this system.
func Host() string {
	host := strings.Replace(runtime.GOOS, "darwin", "osx", 1)
	if !slices.Contains(target.Platforms, host) {
		return "linux"
	}
	return host
}

func (o *Options) setDefaults() {
	host := Host()
	if o.API == "" {
		o.API = API(target.DefaultOn(host).Name)
	}
	o.API = API(strings.ToUpper(string(o.API)))
	if api := target.Named(string(o.API)); api != nil && o.Platform == "" {
		o.Platform = cmp.Or(api.HomePlatform, host)
	}
	o.Platform = strings.ToLower(o.Platform)
	if o.Jobs < 1 {
		o.Jobs = runtime.GOMAXPROCS(0)
	}
	o.Timeout = cmp.Or(o.Timeout, time.Minute)
	o.Materials = o.Materials || o.Used
	o.Verify = o.Verify || os.Getenv("HPSC_VERIFY") == "1"
	o.IncludeDirs = slices.Clone(o.IncludeDirs)
	for i, dir := range o.IncludeDirs {
		o.IncludeDirs[i] = filepath.Clean(dir)
	}
}

// UsesShaderc reports whether bgfx's shaderc compiles the shaders.
func (o *Options) UsesShaderc() bool { return o.Toolchain != "" && (o.Harfang == "" || o.Shaderc) }

// checkTools refuses options about outside tools that contradict each other.
func (o *Options) checkTools() error {
	if _, err := cache.Limit(); err != nil {
		return usageError{err}
	}
	switch {
	case o.Shaderc && o.Toolchain == "":
		return usagef("-shaderc needs -toolchain, for the folder that holds it")
	case o.AssetcTextures && (o.Harfang == "" || o.Textures):
		return usagef("-assetc_textures needs -harfang, and does not go with -textures")
	}
	return nil
}

// useOwnCompiler drops the options that matter only to a build's outputs, for a command that gives diagnostics alone.
func (o *Options) useOwnCompiler() {
	o.Toolchain = ""
	o.Harfang = ""
	o.Optimize = false
	o.NoDedupe = false
}

// checkInput validates what it takes to read a project.
func (o *Options) checkInput() error {
	if info, err := os.Stat(o.In); err != nil {
		return usagef("cannot read the input folder: %w", err)
	} else if !info.IsDir() {
		return usagef("%s is not a folder", o.In)
	}
	o.In = filepath.Clean(o.In)
	if base := filepath.Base(o.In); o.Out == "" && (base == "." || base == "..") {
		absolute, err := filepath.Abs(o.In)
		if err != nil {
			return err
		}
		o.Out = absolute + "_compiled"
	}
	o.Out = filepath.Clean(cmp.Or(o.Out, o.In+"_compiled"))
	globs := slices.Concat(o.Include, o.Exclude)
	for _, keep := range o.keeps() {
		globs = append(globs, keep.Glob)
	}
	for _, glob := range globs {
		if !doublestar.ValidatePattern(filepath.ToSlash(glob)) {
			return usagef("%q is not a valid glob", glob)
		}
	}
	return o.checkSettings()
}

func (o *Options) checkSettings() error {
	for _, path := range slices.Concat([]string{o.PipelineFile}, o.AssumeFiles, o.KeepFiles) {
		if _, err := os.Stat(path); err != nil && path != "" {
			return usageError{err}
		}
	}
	return nil
}

// checkOutputPath refuses an output folder that is the input folder, or in which a mirrored path would lead back into that.
func (o *Options) checkOutputPath() error {
	in, err := disk.Resolve(o.In)
	if err != nil {
		return err
	}
	out, err := disk.Resolve(o.Out)
	if err != nil {
		return usagef("cannot use the output folder: %w", err)
	}
	inInfo, inErr := os.Stat(in)
	outInfo, outErr := os.Stat(out)
	if outErr == nil && !outInfo.IsDir() {
		return usagef("the output %s is not a folder", o.Out)
	} else if inErr == nil && outErr == nil && os.SameFile(inInfo, outInfo) {
		return usagef("the output folder cannot be the input folder, %s", o.In)
	}
	if rel, err := filepath.Rel(out, in); err == nil && filepath.IsLocal(rel) {
		if _, err := os.Stat(filepath.Join(in, rel)); err == nil {
			return usagef("the outputs of %s would land among the sources; choose another output folder", filepath.Join(o.In, rel))
		}
	}
	return nil
}
