package main

import (
	"flag"
	"go/doc"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// What the manual and the Example tests show is promised. The examples hold the Go API to that by compiling,
// and the tests that replay the manual hold the protocol and the formats to it. This file covers the rest.

func TestEveryPublicPackageHasAnExample(t *testing.T) {
	for _, name := range []string{"hps", "hps/diag", "hps/text", "materials", "assetc", "watch", "watch/client", "watch/editor"} {
		paths, err := filepath.Glob("../../" + name + "/*_test.go")
		must(t, err)
		hasExample := slices.ContainsFunc(paths, func(path string) bool {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ParseComments)
			must(t, err)
			return len(doc.Examples(file)) > 0
		})
		if !hasExample {
			t.Error(name, "has no example")
		}
	}
}

func TestTheManualAndTheCommandsHaveTheSameFlags(t *testing.T) {
	exists := map[string]bool{}
	for _, c := range commands() {
		set, _ := newFlagSet(c)
		set.VisitAll(func(f *flag.Flag) { exists[f.Name] = true })
	}
	delete(exists, "stdio") // which editors give every language server, and which does nothing
	manual, err := os.ReadFile("../../docs/commands.md")
	must(t, err)
	isShown := map[string]bool{}
	for _, match := range regexp.MustCompile("`-(\\w+)").FindAllStringSubmatch(string(manual), -1) {
		isShown[match[1]] = true
		if !exists[match[1]] {
			t.Errorf("the manual shows -%s, which no command has", match[1])
		}
	}
	for name := range exists {
		if !isShown[name] {
			t.Errorf("the manual lacks -%s", name)
		}
	}
}

func TestOnlyTestsImportTesting(t *testing.T) {
	imports, err := exec.Command("go", "list", "-deps", "../../...").Output()
	if err != nil {
		t.Skip("there is no go command:", err) // as under Wine
	}
	if slices.Contains(strings.Fields(string(imports)), "testing") {
		t.Error("a package that is not a test imports testing")
	}
}
