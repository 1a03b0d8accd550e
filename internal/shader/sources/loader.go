// Package sources finds a shader's headers, and tokenises each file once. It gets
// the bytes from an FS, and so knows nothing of folders or of what has changed.
package sources

import (
	"bytes"
	"embed"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"unicode/utf8"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/charset"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// FS is where files come from. Its answers must not change while a shader is compiled. Package input has one.
type FS interface {
	// Read returns a file's bytes and their hash.
	Read(path string) (data []byte, hash uint64, err error)
	// Find returns a clean path of a file, or "" if there is none. FindAnyCase ignores letter case too.
	Find(path string) string
	FindAnyCase(path string) string
	// List returns the names in a folder, for suggestions.
	List(dir string) []string
	// Allowed reports whether a path may be read at all.
	Allowed(path string) bool
	// IsUnsaved reports whether Read gives an editor's text, which another program could not read.
	IsUnsaved(path string) bool
}

// Shader names one source of a program.
type Shader struct {
	Kind bgfx.Kind
	Path string
	// Varyings is the path of its varying.def, or "" for a compute shader.
	Varyings string
	// IsSingle says that it follows bgfx's convention: it has no partner, and gets the macros of today's shaderc.
	IsSingle bool
}

// IsPair reports whether some shaders are a vertex and a fragment shader that belong together.
func IsPair(shaders []Shader) bool { return len(shaders) == 2 && !shaders[0].IsSingle }

//go:embed include
var builtin embed.FS

// builtinDir stands for the folder of the built-in headers.
const builtinDir = "<built-in>"

const shaderHeader, computeHeader = "bgfx_shader.sh", "bgfx_compute.sh"

// IsBuiltin reports whether a path is that of a built-in header.
func IsBuiltin(path string) bool { return filepath.Dir(path) == builtinDir }

// Config says how to find and read headers.
type Config struct {
	IncludeDirs []string
	// IncludeDirsFirst searches them before the shader's own folder, as shaderc does.
	IncludeDirsFirst bool
	// OwnCompiler says that hpsc itself compiles, and so can do without some of what bgfx's headers define.
	OwnCompiler bool
	// ReadAsHLSL steers those headers to the halves that serve every API but GL.
	ReadAsHLSL bool
}

// Loader turns files into tokens. It is safe for concurrent use.
//
// Invariant: a file is tokenised again only if the hash of its content changes. So the tokens of a header
// keep their positions from one build to the next, and all that the compiler has cached about them still serves.
type Loader struct {
	Config
	FS  FS
	Set *token.Set

	mu         sync.Mutex
	files      map[string]*File
	superseded atomic.Int64
}

// New returns a loader that has read nothing.
func New(config Config, files FS) *Loader {
	return &Loader{Config: config, FS: files, Set: token.NewSet(), files: map[string]*File{}}
}

// IsBloated reports whether the set of tokens holds so many old versions of files that a new loader should take over.
func (l *Loader) IsBloated() bool {
	const mostSuperseded = 64
	return l.superseded.Load() > mostSuperseded
}

// File is one version of a source or header.
type File struct {
	Path string
	Data []byte
	Hash uint64
	// Source is the file ready for preprocessing.
	Source *preprocess.Source
	// Foreign says that bgfx's shaderc could not read the file as we do.
	Foreign bool

	tokenise sync.Once
}

// Load returns the file at a path, which may be that of a built-in header.
func (l *Loader) Load(path string) (*File, error) {
	data, hash, err := l.read(path)
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	f := l.files[path]
	if f == nil || f.Hash != hash {
		if f != nil {
			l.superseded.Add(1)
		}
		f = &File{Path: path, Data: data, Hash: hash}
		l.files[path] = f
	}
	l.mu.Unlock()
	f.tokenise.Do(func() { l.tokenise(f) })
	return f, nil
}

func (l *Loader) read(path string) (data []byte, hash uint64, err error) {
	if !IsBuiltin(path) {
		return l.FS.Read(path)
	}
	data, err = builtin.ReadFile("include/" + filepath.Base(path))
	return data, 0, err // it never changes
}

func (l *Loader) tokenise(f *File) {
	name := strings.ToLower(filepath.Base(f.Path))
	isSystem := name == shaderHeader || name == computeHeader || IsBuiltin(f.Path)
	var flags token.Flags
	if isSystem {
		flags = token.System
	}
	text, _ := charset.Decode(f.Data)
	f.Source = preprocess.NewSource(l.Set, l.Set.Add(f.Path, text, flags))
	f.Foreign = IsBuiltin(f.Path) || l.FS.IsUnsaved(f.Path) || confusesShaderc(f.Data)
	if !isSystem || !l.OwnCompiler {
		return
	}
	// For GL the header makes mul a plain *, which would hide what it means for two vectors.
	f.Source.Ignore(l.Set.Intern("mul"))
	// Off GL it makes mix a lerp, which would compute with a bool where mix selects by it.
	f.Source.Ignore(l.Set.Intern("mix"))
	f.Source.KeepStages(l.Set)
	f.Source.MarkRawBuffers(l.Set)
	if l.ReadAsHLSL {
		for macro, value := range steering(name, text) {
			f.Source.Overrides = append(f.Source.Overrides, preprocess.Define(l.Set, macro, value))
		}
	}
}

// confusesShaderc reports whether shaderc, which reads bytes, would take a file otherwise than we do. Letters in a comment
// are no trouble to it. A byte-order mark, UTF-16, a lone CR, and a letter that ends in the byte of a backslash are.
func confusesShaderc(data []byte) bool {
	if bytes.HasPrefix(data, []byte("\ufeff")) || bytes.IndexByte(data, 0) >= 0 {
		return true
	}
	for before := range bytes.SplitAfterSeq(data, []byte(`\`)) {
		if n := len(before); n >= 2 && before[n-1] == '\\' && before[n-2] >= utf8.RuneSelf {
			return true
		}
	}
	return bytes.Count(data, []byte("\r")) != bytes.Count(data, []byte("\r\n"))
}

// steering returns the defines that hold in the #if lines of one of bgfx's own headers, when it is read for any API but GL.
func steering(name string, text []byte) map[string]string {
	const hlsl, glsl, spirv = "BGFX_SHADER_LANGUAGE_HLSL", "BGFX_SHADER_LANGUAGE_GLSL", "BGFX_SHADER_LANGUAGE_SPIRV"
	isOldest := !bytes.Contains(text, []byte(spirv)) && !bytes.Contains(text, []byte("hpsc"))
	switch {
	case name == computeHeader && isOldest:
		return map[string]string{glsl: "1", hlsl: "0"}
	case name == computeHeader: // its GLSL half declares buffers and images with their formats and access, which every back end needs
		return map[string]string{glsl: "1"}
	case name == shaderHeader && isOldest:
		return map[string]string{hlsl: "500"}
	case name == shaderHeader: // older copies know SPIR-V but not Metal
		return map[string]string{spirv: "1"}
	}
	return nil
}
