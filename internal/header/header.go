// Package header writes the C++ header with which a bgfx game selects variants, sets uniforms and state, and reloads shaders.
// docs/header.md describes it. runtime.h is the part that is the same for every project.
//
// A user's text reaches the header in only two ways: as an identifier, through a scope, and as a string literal, through quote.
package header

import (
	_ "embed" // for the runtime and the CMake module
	"fmt"
	"path"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader"
)

//go:embed runtime.h
var runtime string

// CMake is the module that calls hpsc header from a CMake project.
//
//go:embed hpsc.cmake
var CMake []byte

// Project is what a header is made from.
type Project struct {
	// Namespace must pass IsIdentifier.
	Namespace string
	APIs      []string
	Programs  []Program
	// Read returns a binary by its API and its name, or nil if it was not built. If it is nil, nothing is embedded.
	Read func(api int, name string) ([]byte, error)
}

// Program is a program as all the APIs have it.
type Program struct {
	// Path is its name in the project.
	Path string
	// IsSingle says that it is one of bgfx's single shaders, and HasVariants that it has an .hps file.
	IsSingle, HasVariants bool
	Matrix                *hps.Program
	// Kinds has one for each of its shaders.
	Kinds []bgfx.Kind
	// OutputName names the binary of one of them in a slot.
	OutputName   func(variant, stage, shader int) string
	Declarations shader.Declarations
	// Signatures has one for each API.
	Signatures []string
}

const preamble = `// Made by "hpsc header". Do not edit.
#pragma once

#include <bgfx/bgfx.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <functional>
#include <iterator>
#include <map>
#include <set>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#ifndef HPSC_HOT_RELOAD
#ifdef NDEBUG
#define HPSC_HOT_RELOAD 0
#else
#define HPSC_HOT_RELOAD 1
#endif
#endif

`

// writer builds the part of a header that depends on the project.
type writer struct {
	*Project
	strings.Builder
	// root is the namespace as a prefix. Every type is spelt with it, since a member may have the same name.
	root string
	// mayBeMacros collects the identifiers that a game may have defined as macros.
	mayBeMacros map[string]bool
}

func (w *writer) line(format string, args ...any) {
	fmt.Fprintf(&w.Builder, format+"\n", args...)
}

// Text returns the header. It depends on nothing but the project.
func (p *Project) Text() ([]byte, error) {
	w := &writer{Project: p, root: "::" + p.Namespace + "::", mayBeMacros: map[string]bool{}}
	classes := w.classes()
	w.writeStages()
	for _, c := range classes {
		w.writeClass(c)
	}
	w.writeLibrary(classes)
	if err := w.writeTables(); err != nil {
		return nil, err
	}
	hide, restore := hideMacros(w.mayBeMacros)
	const layout = "%snamespace %s {\n\n%s%s%s%s\n} // namespace %[2]s\n"
	return fmt.Appendf(nil, layout, preamble, p.Namespace, runtime, hide, w.String(), restore), nil
}

// class is what the header offers under one name: a program, or a vs_N.sc with its fs_N.sc.
type class struct {
	*Program
	name string
	// sources holds the place in the table of sources for each kind of shader that it has.
	sources  map[bgfx.Kind]int
	declared shader.Declarations
}

// classes numbers the shaders in the order of the programs, as writeTables does.
func (w *writer) classes() (classes []*class) {
	singles := map[string]bool{}
	for _, p := range w.Programs {
		singles[p.Path] = singles[p.Path] || p.IsSingle
	}
	names := w.newScope(namespaceWords...)
	pairs := map[string]*class{}
	source := 0
	for i := range w.Programs {
		p := &w.Programs[i]
		stem, isPaired := stemOf(p, singles)
		c := pairs[stem]
		if c == nil || !isPaired {
			c = &class{Program: p, name: names.take(stem), sources: map[bgfx.Kind]int{}}
			classes = append(classes, c)
		}
		if isPaired {
			pairs[stem] = c
		}
		c.declared = shader.Join(c.declared, p.Declarations)
		for _, kind := range p.Kinds {
			c.sources[kind] = source
			source++
		}
	}
	return classes
}

// stemOf returns what a program's class is named after. It reports whether the program is half of a vs_N.sc and fs_N.sc, which are named N.
func stemOf(p *Program, singles map[string]bool) (stem string, isPaired bool) {
	if !p.IsSingle {
		return strings.TrimSuffix(strings.TrimSuffix(p.Path, ".hps"), ".sc"), false
	}
	dir, base := path.Split(p.Path)
	name := base[len("vs_"):]
	if p.Kinds[0] != bgfx.Compute && singles[dir+"vs_"+name] && singles[dir+"fs_"+name] {
		return dir + name, true
	}
	return p.Path, false
}

// writeStages declares the stages of the pipeline, which all programs with variants share.
func (w *writer) writeStages() {
	for _, p := range w.Programs {
		if !p.HasVariants {
			continue
		}
		var stages []string
		for _, stage := range p.Matrix.Pipeline.Stages {
			stages = append(stages, stage.Name)
		}
		w.line("\nenum class Stage { %s };", strings.Join(w.newScope().takeAll(stages), ", "))
		return
	}
}

func (w *writer) writeLibrary(classes []*class) {
	w.line("\n// Library holds every program. Use it from bgfx's API thread.")
	w.line("struct Library : %sdetail::Library {", w.root)
	w.line("\t// Loads the binaries through a function, such as that of folder().")
	w.line("\texplicit Library(%sReader reader) : %[1]sdetail::Library(::std::move(reader)) {}", w.root)
	if w.Read != nil {
		w.line("\t// Takes the embedded binaries.")
		w.line("\tLibrary() : %sdetail::Library(nullptr) {}", w.root)
	}
	w.line("")
	for _, c := range classes {
		w.line("\t%s%s %[2]s{loader};", w.root, c.name)
	}
	w.line("};")
}
