// Package sources reads, hashes and tokenises each source once per build, and
// finds headers. Every look-up is a value that a later build can repeat, to
// learn whether anything that a shader was made from has changed.
package sources

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// MaxSize bounds one source file.
const MaxSize = 16 << 20

//go:embed include
var builtin embed.FS

// builtinDir stands for the folder of the built-in headers.
const builtinDir = "<built-in>"

// Hash identifies content.
type Hash = xxh3.Uint128

// Stamp lets a build skip reading a file whose size and time have not changed.
type Stamp struct {
	Size, Time int64
	Hash       Hash
}

// Config says where files come from.
type Config struct {
	IncludeDirs []string
	// IncludeDirsFirst searches them before the shader's own folder, as shaderc does.
	IncludeDirsFirst bool
	// Overlay holds unsaved text, by path.
	Overlay map[string][]byte
	// Roots, if set, are the real paths of the only folders that may be read.
	Roots []string
	// Stamps, if not nil, are trusted.
	Stamps map[string]Stamp
	// OwnCompiler says that hpsc itself compiles, and so can do without some of what bgfx's headers define.
	OwnCompiler bool
	// ReadAsHLSL steers those headers to the halves that serve every API but GL.
	ReadAsHLSL bool
}

// Loader serves one build, or more if it is told between them what to forget. It is safe for concurrent use.
type Loader struct {
	Config
	Set     *token.Set
	files   sync.Map // path -> *File
	lookups sync.Map // Lookup -> Found
	// parsed holds the last source made of each path, which serves again while the content is the same.
	parsed     sync.Map // path -> *File
	superseded atomic.Int64
}

// New returns a loader that has read nothing.
func New(config Config) *Loader { return &Loader{Config: config, Set: token.NewSet()} }

// Forget makes the loader read some files again.
func (l *Loader) Forget(paths []string) {
	for _, path := range paths {
		l.files.Delete(path)
	}
}

// ForgetAll makes the loader read every file again, and look again for every header.
func (l *Loader) ForgetAll() {
	l.files.Clear()
	l.lookups.Clear()
}

// Superseded counts the old versions of files that the set of tokens still holds.
func (l *Loader) Superseded() int { return int(l.superseded.Load()) }

// File is a source, read at most once.
type File struct {
	Path   string
	loader *Loader
	read   sync.Once
	data   []byte
	err    error
	stamp  Stamp
	parse  sync.Once
	source *preprocess.Source
	// foreign says that bgfx's shaderc could not read the file as we do.
	foreign bool
}

// File returns the file at a path, without reading it.
func (l *Loader) File(path string) *File {
	f, ok := l.files.Load(path)
	if !ok {
		f, _ = l.files.LoadOrStore(path, &File{Path: path, loader: l})
	}
	return f.(*File)
}

// RealPath returns the absolute path with no links. Its last parts need not exist.
func RealPath(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	resolved, err := text.RealPath(path)
	if parent := filepath.Dir(path); errors.Is(err, fs.ErrNotExist) && parent != path {
		resolved, err = RealPath(parent)
		resolved = filepath.Join(resolved, filepath.Base(path))
	}
	return resolved, err
}

// ErrOutside is the error of reading outside the roots.
var ErrOutside = errors.New("it is outside the project; -I allows a folder")

// Allowed reports whether a path stays inside the roots, links and all.
func (c *Config) Allowed(path string) bool {
	if c.Roots == nil {
		return true
	}
	resolved, err := RealPath(path)
	for _, root := range c.Roots {
		if err == nil && text.Within(root, resolved) {
			return true
		}
	}
	return false
}

// Data returns the file's bytes.
func (f *File) Data() ([]byte, error) {
	f.read.Do(func() {
		unsaved, overlaid := f.loader.Overlay[f.Path]
		switch {
		case overlaid:
			f.data, f.foreign = unsaved, true
		case IsBuiltin(f.Path):
			f.data, f.err = builtin.ReadFile("include/" + filepath.Base(f.Path))
			f.foreign = true
		case !f.loader.Allowed(f.Path):
			f.err = ErrOutside
		default:
			f.stamp = stat(f.Path) // before the read, so that a change during it shows next time
			f.data, f.err = text.ReadFile(f.Path, MaxSize)
		}
		if pathErr := (*fs.PathError)(nil); errors.As(f.err, &pathErr) {
			f.err = pathErr.Err
		}
		if f.err != nil {
			f.err = fmt.Errorf("cannot read %s: %w", filepath.Base(f.Path), f.err)
		} else {
			f.stamp.Hash = xxh3.Hash128(f.data)
		}
	})
	return f.data, f.err
}

func stat(path string) Stamp {
	info, err := os.Stat(path)
	if err != nil {
		return Stamp{}
	}
	return Stamp{Size: info.Size(), Time: info.ModTime().UnixNano()}
}

// Stamp reads the file. The hash of a file that cannot be read is zero.
func (f *File) Stamp() Stamp {
	_, _ = f.Data() // a failure leaves the hash zero
	return f.stamp
}

// Known is Stamp, but zero for a file that nothing has read. No read may be under way.
func (f *File) Known() Stamp { return f.stamp }

// IsBuiltin reports whether a path is that of a built-in header.
func IsBuiltin(path string) bool { return filepath.Dir(path) == builtinDir }

// Modified reports whether a file on disk is no longer what this build read.
func (l *Loader) Modified(f *File) bool {
	now, err := text.ReadFile(f.Path, MaxSize)
	return err != nil || !bytes.Equal(now, f.data)
}

// trustedHash is the hash of the content, or of a trusted stamp that still fits.
func (f *File) trustedHash() Hash {
	if old, ok := f.loader.Stamps[f.Path]; ok {
		if now := stat(f.Path); now.Size == old.Size && now.Time == old.Time && now.Time != 0 {
			return old.Hash
		}
	}
	return f.Stamp().Hash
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

const shaderHeader, computeHeader = "bgfx_shader.sh", "bgfx_compute.sh"

// Source returns the file ready for preprocessing.
func (f *File) Source() (*preprocess.Source, error) {
	data, err := f.Data()
	if err != nil {
		return nil, err
	}
	f.parse.Do(func() {
		l, name := f.loader, strings.ToLower(filepath.Base(f.Path))
		old, isKnown := l.parsed.Load(f.Path)
		if isKnown && old.(*File).stamp.Hash == f.stamp.Hash {
			f.source, f.foreign = old.(*File).source, old.(*File).foreign
			return
		} else if isKnown {
			l.superseded.Add(1)
		}
		defer l.parsed.Store(f.Path, f)
		var flags token.Flags
		system := name == shaderHeader || name == computeHeader || IsBuiltin(f.Path)
		if system {
			flags = token.System
		}
		decoded := text.Decode(data)
		// Latin-1 in a comment is no trouble to shaderc; marks, wide characters and lone CRs are.
		f.foreign = f.foreign || len(decoded) < len(data) || bytes.Count(data, []byte("\r")) != bytes.Count(data, []byte("\r\n"))
		tokenised := l.Set.Add(f.Path, decoded, flags)
		f.source = preprocess.NewSource(l.Set, tokenised)
		if system && l.OwnCompiler {
			// For GL the header makes mul a plain *, which would hide what it means for two vectors.
			f.source.Ignore(l.Set.Intern("mul"))
		}
		if system && l.OwnCompiler && l.ReadAsHLSL {
			for macro, value := range steering(name, decoded) {
				f.source.Overrides = append(f.source.Overrides, preprocess.Define(l.Set, macro, value))
			}
		}
	})
	return f.source, nil
}

// Foreign reports, after Source, whether bgfx's shaderc could not read the file as we do.
func (f *File) Foreign() bool { return f.foreign }
