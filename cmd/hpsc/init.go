package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// recordedFlag keeps the words that a flag was given.
type recordedFlag struct {
	flag.Value
	words *[]string
}

func (r recordedFlag) Set(word string) error {
	*r.words = append(*r.words, word)
	return r.Value.Set(word)
}

func (r recordedFlag) IsBoolFlag() bool { return jsonTypeOf(&flag.Flag{Value: r.Value}) == "boolean" }

// recordFlags must come after the flags that it is to record.
func recordFlags(s *settings, set *flag.FlagSet) {
	s.words = map[string]*[]string{}
	set.VisitAll(func(f *flag.Flag) {
		s.words[f.Name] = new([]string)
		f.Value = recordedFlag{f.Value, s.words[f.Name]}
	})
}

// runInit writes the flags of its own command line, so that a build's can be turned into a file by adding one word.
func runInit(_ context.Context, s *settings) error {
	dir := cmp.Or(s.In, ".")
	fromFile := func(path string) string {
		root, _ := filepath.Abs(dir) // without a working folder, the file cannot be written either
		absolute, _ := filepath.Abs(path)
		if relative, err := filepath.Rel(root, absolute); err == nil && !filepath.IsAbs(path) {
			path = relative
		}
		return filepath.ToSlash(path)
	}
	if s.apis == nil {
		*s.words["api"] = []string{target.DefaultOn(driver.Host()).Name}
	}
	var lines []string
	add := func(key string, value any) {
		data, _ := json.MarshalWithOption(value, json.DisableHTMLEscape()) // it has only strings, or is valid as it is
		lines = append(lines, fmt.Sprintf("  %q: %s", key, data))
	}
	set, names := buildFlagNames()
	for _, name := range names {
		words := *s.words[name]
		for i, word := range words {
			if slices.Contains(pathFlags, name) && (projectReader{dir: "."}).isPath(name, word) {
				words[i] = fromFile(word)
			}
		}
		f := set.Lookup(name)
		switch {
		case words == nil:
		case name == "api":
			add(name, strings.FieldsFunc(strings.Join(words, ","), func(r rune) bool { return r == ',' || r == ';' }))
		case jsonTypeOf(f) == "array":
			add(name, words)
		case jsonTypeOf(f) == "string":
			add(name, words[len(words)-1])
		default:
			_ = f.Value.Set(words[len(words)-1]) // it has been parsed once
			add(name, f.Value.(flag.Getter).Get())
		}
	}
	if s.Out != "" {
		add("out", fromFile(s.Out))
	}
	add("lint", struct{}{})
	file := filepath.Join(dir, asset.ProjectFile)
	if err := create(file, fmt.Appendf(nil, "{\n%s\n}\n", strings.Join(lines, ",\n"))); err != nil {
		return err
	}
	_, err := fmt.Fprintln(os.Stdout, file)
	return err
}
