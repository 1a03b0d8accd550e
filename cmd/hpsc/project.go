package main

// This file reads hpsc.json, which holds a project's flags. docs/project.md describes it.

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/report"
)

var (
	// pathFlags have paths, which in the file start at its folder.
	pathFlags = []string{"I", "assume_file", "harfang", "keep", "pipeline", "toolchain"}
	// ownKeys are no flags.
	ownKeys = []string{"$schema", "out", "lint", "budget"}
)

// projectUse says what a command has to do with the file.
type projectUse int

const (
	noProject projectUse = iota
	// inFolder finds it in IN, and withOut also takes OUT from it.
	inFolder
	withOut
	// nearest finds it in the folder of the first argument, or in one above.
	nearest
)

func findProjectFile(use projectUse, start string) string {
	dir := cmp.Or(start, ".")
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		dir = filepath.Dir(dir)
	}
	for above := dir; use == nearest; above = filepath.Join(above, "..") {
		if _, err := os.Stat(filepath.Join(above, asset.ProjectFile)); err == nil {
			return filepath.Join(above, asset.ProjectFile)
		}
		if absolute, err := filepath.Abs(above); err != nil || absolute == filepath.Dir(absolute) {
			break
		}
	}
	return filepath.Join(dir, asset.ProjectFile)
}

// projectReader applies one file.
type projectReader struct {
	*settings
	dir string
}

// readProjectFile sets each flag that the command has, and that the command line has not given. It checks the other keys too.
func (s *settings) readProjectFile(c command, set *flag.FlagSet) error {
	if c.project == noProject {
		return nil
	}
	s.projectFile = findProjectFile(c.project, s.In)
	data, err := disk.ReadFile(s.projectFile, input.MaxSize)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return usagef("cannot read %s: %v", s.projectFile, disk.Cause(err))
	}
	root, err := text.ParseJSON(s.projectFile, data)
	if err == nil {
		err = projectReader{s, filepath.Dir(s.projectFile)}.read(root, c, set)
	}
	if err != nil {
		return errors.Join(err, assetc.ErrUsage)
	}
	return nil
}

func mistake(at text.Value, format string, args ...any) error {
	return at.Diagnose(diag.Error, fmt.Sprintf(format, args...))
}

// buildFlagNames returns the flags of a build, and their long names.
func buildFlagNames() (set *flag.FlagSet, names []string) {
	set, _ = newFlagSet(commands()[0])
	set.VisitAll(func(f *flag.Flag) {
		if shortForms[f.Name] == "" {
			names = append(names, f.Name)
		}
	})
	return set, names
}

func (r projectReader) read(root text.Value, c command, set *flag.FlagSet) (err error) {
	if root.Kind() != text.Object {
		return mistake(root, "the file must hold an object")
	}
	given := givenFlags(set)
	spare, names := buildFlagNames()
	for key, value := range root.Members() {
		switch name := key.Text(); {
		case name == "$schema":
		case name == "out" && value.Kind() != text.String:
			err = mistake(value, "out must be the path of a folder")
		case name == "out":
			if c.project == withOut {
				r.Out = cmp.Or(r.Out, r.pathOf(value.Text()))
			}
		case name == "lint":
			err = r.readLint(value)
		case name == "budget":
			err = r.readBudget("", value)
		case !slices.Contains(names, name):
			advice := diag.Suggest(name, slices.Concat(names, ownKeys))
			if long := cmp.Or(shortForms[name], strings.TrimLeft(name, "-")); slices.Contains(names, long) {
				advice = fmt.Sprintf("; did you mean %q?", long)
			}
			err = mistake(key, "unknown key %q%s", name, advice)
		case given[name] || set.Lookup(name) == nil:
			err = r.setFlag(spare.Lookup(name), value)
		default:
			err = r.setFlag(set.Lookup(name), value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r projectReader) pathOf(path string) string {
	path = filepath.FromSlash(strings.ReplaceAll(path, `\`, "/"))
	if filepath.IsAbs(path) {
		return path
	}
	path = filepath.Join(r.dir, path)
	if path == filepath.Base(path) && path != "." && path != ".." { // a program with a bare name would be looked up in PATH
		return "." + string(filepath.Separator) + path
	}
	return path
}

// jsonTypeOf returns the type that a flag has in the file. An array is of strings, and may be written as one string.
func jsonTypeOf(f *flag.Flag) string {
	getter, hasValue := f.Value.(flag.Getter)
	if !hasValue {
		return "array"
	}
	switch getter.Get().(type) {
	case bool:
		return "boolean"
	case int:
		return "integer"
	}
	return "string"
}

func (r projectReader) setFlag(f *flag.Flag, value text.Value) error {
	jsonType := jsonTypeOf(f)
	items := []text.Value{value}
	if jsonType == "array" && value.Kind() == text.Array {
		items = slices.Collect(value.Items())
	}
	for _, item := range items {
		word := item.Text()
		isText := jsonType == "string" || jsonType == "array"
		if isText != (item.Kind() == text.String) || jsonType == "boolean" && word != "true" && word != "false" {
			wanted := map[string]string{"array": "a string, or a list of them", "string": "a string", "boolean": "true or false", "integer": "a whole number"}
			return mistake(item, "%s must be %s", f.Name, wanted[jsonType])
		}
		if r.isPath(f.Name, word) {
			word = r.pathOf(word)
		}
		if err := f.Value.Set(word); err != nil {
			return mistake(item, "%s cannot be %s: %v", f.Name, item.Strict(), err)
		}
	}
	return nil
}

func (r projectReader) isPath(name, word string) bool {
	switch name {
	case "keep":
		return isKeepFile(r.pathOf(word))
	case "harfang": // a bare name may be that of a program on the PATH
		_, err := os.Stat(r.pathOf(word))
		return err == nil || strings.ContainsAny(word, `/\`)
	}
	return word != "" && slices.Contains(pathFlags, name)
}

// isGlob tells the keys of lint and budget that name files from those that name a code or a count.
func isGlob(key string) bool { return strings.ContainsAny(key, `/\*.`) }

// readLint puts the rules for all files first, so that those for a glob win.
func (r projectReader) readLint(lint text.Value) error {
	r.LintRoot = r.dir
	if lint.Kind() != text.Object {
		return mistake(lint, `lint must be an object, such as {"truncation": "off"}`)
	}
	for _, wantsGlobs := range []bool{false, true} {
		for key, value := range lint.Members() {
			if isGlob(key.Text()) != wantsGlobs {
				continue
			}
			if err := r.readRules(key, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r projectReader) readRules(key, value text.Value) error {
	if !isGlob(key.Text()) {
		return r.addRule("", key, value)
	}
	if value.Kind() != text.Object {
		return r.addRule(key.Text(), text.Value{}, value)
	}
	for code, level := range value.Members() {
		if err := r.addRule(key.Text(), code, level); err != nil {
			return err
		}
	}
	return nil
}

// addRule takes a missing code for all codes.
func (r projectReader) addRule(glob string, code, level text.Value) error {
	rule := report.Rule{Glob: strings.ReplaceAll(glob, `\`, "/"), Level: report.Level(level.Text())}
	if code.Kind() != text.Missing {
		rule.Code = diag.Code(code.Text())
		if !slices.Contains(diag.Codes(), rule.Code) {
			return mistake(code, "no warning has the code %q%s", rule.Code, diag.Suggest(code.Text(), codeNames()))
		}
	}
	if !slices.Contains([]report.Level{report.Off, report.Warn, report.Fail}, rule.Level) {
		return mistake(level, `a level must be "off", "warning" or "error"`)
	}
	r.Lint = append(r.Lint, rule)
	return nil
}

func codeNames() (names []string) {
	for _, code := range diag.Codes() {
		names = append(names, string(code))
	}
	return names
}

// readBudget puts the budgets for all programs first, so that those for a glob win.
func (r projectReader) readBudget(glob string, budget text.Value) error {
	if budget.Kind() != text.Object {
		return mistake(budget, `a budget must be an object, such as {"samples": 12}`)
	}
	for key, value := range budget.Members() {
		name := key.Text()
		if glob == "" && isGlob(name) {
			if err := r.readBudget(strings.ReplaceAll(name, `\`, "/"), value); err != nil {
				return err
			}
			continue
		}
		most, err := strconv.Atoi(string(value.Strict()))
		if counts := slices.Sorted(maps.Keys(driver.Counts)); !slices.Contains(counts, name) {
			return mistake(key, "a budget is for %s, not %q%s", strings.Join(counts, ", "), name, diag.Suggest(name, counts))
		} else if err != nil || most < 0 {
			return mistake(value, "%s must be a whole number", name)
		}
		place := len(r.Budgets)
		if glob == "" {
			place = 0
		}
		r.Budgets = slices.Insert(r.Budgets, place, driver.Budget{Glob: glob, Count: name, Most: most})
	}
	return nil
}
