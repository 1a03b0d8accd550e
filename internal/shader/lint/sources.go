// Package lint reads a program's sources as text, with every branch and every header that any
// variant on any API could reach. So it can tell what is never read, and which tests are mistakes.
package lint

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// Sources are the files of one program.
type Sources struct {
	Files []File
	// Lookups lists every file that was asked for.
	Lookups []sources.Lookup
	// isWhole says that a name which no file spells is surely not read.
	isWhole bool
	set     *token.Set
	finding sync.Once
	found   []uniform
}

// File is one source or header.
type File struct {
	*token.File
	*preprocess.Outline
	Source *preprocess.Source
}

// Read finds the files of some shaders.
func Read(loader *sources.Loader, shaders []sources.Shader) *Sources {
	s := &Sources{isWhole: true, set: loader.Set}
	for _, u := range shaders {
		s.add(loader, sources.Lookup{Shader: u.Path}, filepath.Dir(u.Path))
		if u.Varyings != "" {
			s.add(loader, sources.Lookup{Shader: u.Varyings}, filepath.Dir(u.Path))
		}
	}
	return s
}

func (s *Sources) add(loader *sources.Loader, look sources.Lookup, shaderDir string) {
	if slices.Contains(s.Lookups, look) {
		return
	}
	s.Lookups = append(s.Lookups, look)
	path := loader.Find(look).Path
	s.isWhole = s.isWhole && path != ""
	if path == "" || slices.ContainsFunc(s.Files, func(f File) bool { return f.Path == path }) {
		return
	}
	loaded, err := loader.Load(path)
	if err != nil {
		s.isWhole = false
		return
	}
	f := File{loaded.Source.File, loaded.Source.Outline(s.set), loaded.Source}
	s.Files = append(s.Files, f)
	s.isWhole = s.isWhole && !f.IsOpaque
	for _, include := range f.Includes {
		s.add(loader, sources.Lookup{Name: include.Name, Angled: include.Angled, Includer: filepath.Dir(path), Shader: shaderDir}, shaderDir)
	}
}

// lacks reports whether no source can read a name.
func (s *Sources) lacks(name string) bool {
	sym := s.set.Intern(name)
	return s.isWhole && !slices.ContainsFunc(s.Files, func(f File) bool { return f.Spells(sym) })
}

// macros returns each #define of a name.
func (s *Sources) macros(name token.Sym) (list []*preprocess.Macro) {
	for _, f := range s.Files {
		for i := 0; f.Spells(name) && i < len(f.Macros); i++ {
			if f.Macros[i].Name == name {
				list = append(list, f.Macros[i])
			}
		}
	}
	return list
}

// sets reports whether a source defines or undefines a name.
func (s *Sources) sets(name token.Sym) bool {
	return s.macros(name) != nil || slices.ContainsFunc(s.Files, func(f File) bool { return slices.Contains(f.Undefined, name) })
}

// uniform is the declaration of a value or a sampler.
type uniform struct {
	Name      string
	IsSampler bool
	// Channel is -1 if it is no plain number.
	Channel int
	Pos     token.Pos
}

func (s *Sources) uniforms() []uniform {
	s.finding.Do(func() { s.found = s.findUniforms() })
	return s.found
}

// findUniforms lists what the sources declare in the usual ways, outside bgfx's headers.
func (s *Sources) findUniforms() (list []uniform) {
	for _, f := range s.Files {
		tokens := f.Tokens
		for i := 0; i+4 < len(tokens) && tokens[0].Flags&token.System == 0; i++ {
			switch name := tokens[i+2]; {
			case name.Kind != token.Ident:
			case tokens[i].Sym == token.Uniform && tokens[i+3].Kind != token.Ident: // else that is a precision, and this a type
				kind := strings.ToLower(s.set.Text(tokens[i+1].Sym))
				isSampler := strings.Contains(kind, "sampler") || strings.Contains(kind, "texture")
				for _, declared := range declarators(tokens[i+2:]) {
					list = append(list, uniform{s.set.Text(declared.Sym), isSampler, -1, declared.Pos})
				}
			case tokens[i+1].Sym == token.LParen && tokens[i+3].Sym == token.Comma && isSamplerMacro(s.set.Text(tokens[i].Sym)):
				list = append(list, uniform{s.set.Text(name.Sym), true, s.channel(tokens[i+4:]), name.Pos})
			}
		}
	}
	return list
}

// declarators returns the names in a list such as "a, b[2], c;". It stops at a parenthesis or a brace, after which a comma may mean anything.
func declarators(tokens []token.Token) (names []token.Token) {
	for i, t := range tokens {
		endsList := t.Sym == token.Semicolon || t.Sym == token.LParen || t.Sym == token.LBrace
		if endsList || i > 0 && t.Flags&token.LineStart != 0 && tokens[i-1].Sym != token.Comma {
			break
		}
		if t.Kind == token.Ident && (i == 0 || tokens[i-1].Sym == token.Comma) {
			names = append(names, t)
		}
	}
	return names
}

func isSamplerMacro(name string) bool {
	return strings.HasPrefix(strings.TrimLeft(name, "IU"), "SAMPLER")
}

// channel reads the last argument of such a macro.
func (s *Sources) channel(rest []token.Token) int {
	sym := rest[0].Sym
	if macros := s.macros(sym); len(macros) == 1 {
		sym = macros[0].Alias()
	}
	n, err := strconv.Atoi(s.set.Text(sym))
	if err != nil || len(rest) < 2 || rest[1].Sym != token.RParen {
		return -1
	}
	return n
}

// channelsOf returns the channels that the sources give a sampler, or nil if any is unknown.
func channelsOf(uniforms []uniform, name string) (channels []int) {
	for _, u := range uniforms {
		if u.Name == name && u.Channel < 0 {
			return nil
		} else if u.Name == name {
			channels = append(channels, u.Channel)
		}
	}
	return channels
}

// uniformNames lists the samplers, or the values.
func uniformNames(uniforms []uniform, samplers bool) (names []string) {
	for _, u := range uniforms {
		if u.IsSampler == samplers {
			names = append(names, u.Name)
		}
	}
	return names
}
