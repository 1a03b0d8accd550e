package main

import (
	"flag"
	"fmt"
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "add what is new to testdata/promised.txt")

var publicPackages = []string{"hps", "hps/diag", "hps/text", "materials", "assetc", "watch", "watch/client", "watch/editor"}

// surface collects one line for each thing that a program can come to rely on.
type surface struct {
	*testing.T
	lines map[string]bool
	pkg   string
}

func (s *surface) add(format string, args ...any) {
	s.lines[s.pkg+": "+fmt.Sprintf(format, args...)] = true
}

// typesOf spells a list of parameters without their names.
func typesOf(list *ast.FieldList) string {
	var names []string
	for i := 0; list != nil && i < len(list.List); i++ {
		names = append(names, slices.Repeat([]string{types.ExprString(list.List[i].Type)}, max(1, len(list.List[i].Names)))...)
	}
	return "(" + strings.Join(names, ", ") + ")"
}

func (s *surface) documented(name, comment string) {
	if comment == "" {
		s.Errorf("%s: %s has no comment", s.pkg, name)
	}
}

func (s *surface) members(values []*doc.Value, funcs []*doc.Func) {
	for _, v := range values {
		s.documented(v.Names[0], v.Doc)
		for _, spec := range v.Decl.Specs {
			value := spec.(*ast.ValueSpec)
			if literal, ok := value.Values[0].(*ast.BasicLit); ok {
				s.add("%s %s = %s", v.Decl.Tok, value.Names[0], literal.Value)
			} else {
				s.add("%s %s", v.Decl.Tok, value.Names[0])
			}
		}
	}
	for _, f := range funcs {
		s.documented(f.Name, f.Doc)
		s.add("func %s%s%s %s", strings.TrimPrefix(f.Recv+".", "."), f.Name, typesOf(f.Decl.Type.Params), typesOf(f.Decl.Type.Results))
	}
}

func (s *surface) api(p *doc.Package) {
	s.documented("the package", p.Doc)
	s.members(append(p.Consts, p.Vars...), p.Funcs)
	examples := len(p.Examples)
	for _, f := range p.Funcs {
		examples += len(f.Examples)
	}
	for _, t := range p.Types {
		s.documented(t.Name, t.Doc)
		s.members(append(t.Consts, t.Vars...), append(t.Funcs, t.Methods...))
		for _, f := range append(t.Funcs, t.Methods...) {
			examples += len(f.Examples)
		}
		definition := t.Decl.Specs[0].(*ast.TypeSpec).Type
		fields, isStruct := definition.(*ast.StructType)
		if !isStruct {
			s.add("type %s %s", t.Name, types.ExprString(definition))
			continue
		}
		s.add("type %s struct", t.Name)
		for _, field := range fields.Fields.List {
			for _, name := range field.Names {
				s.add("field %s.%s %s", t.Name, name, types.ExprString(field.Type))
			}
		}
	}
	if examples == 0 {
		s.Errorf("%s has no example", s.pkg)
	}
}

var (
	jsonKey   = regexp.MustCompile(`json:"(\w+)`)
	rpcMethod = regexp.MustCompile(`^"((?:programs?|variant|materials?|project|rpc)\.[a-z]+|textures\.list|\$/\w+)"$`)
)

// wire adds the JSON keys of every struct, exported or not, and the protocol's methods.
func (s *surface) wire(file *ast.File) {
	owner := ""
	ast.Inspect(file, func(n ast.Node) bool {
		if spec, ok := n.(*ast.TypeSpec); ok {
			owner = spec.Name.Name
		} else if _, ok := n.(*ast.FuncDecl); ok {
			owner = ""
		} else if literal, ok := n.(*ast.BasicLit); !ok {
			return true
		} else if key := jsonKey.FindStringSubmatch(literal.Value); key != nil && owner != "" {
			s.add("json %s %s", owner, key[1])
		} else if method := rpcMethod.FindStringSubmatch(literal.Value); method != nil {
			s.add("method %s", method[1])
		}
		return true
	})
}

// Whatever a release has had must stay. Something new must be recorded, which promises it too.
func TestPromisesAreKept(t *testing.T) {
	s := &surface{T: t, lines: map[string]bool{}}
	for _, s.pkg = range append(publicPackages, "internal/build/manifest", "cmd/hpsc") {
		paths, _ := filepath.Glob("../../" + s.pkg + "/*.go")
		set := token.NewFileSet()
		var files []*ast.File
		for _, path := range paths {
			file, err := parser.ParseFile(set, path, nil, parser.ParseComments)
			if must(t, err); !strings.HasSuffix(path, "_test.go") {
				s.wire(file)
			}
			files = append(files, file)
		}
		p, err := doc.NewFromFiles(set, files, s.pkg)
		if must(t, err); slices.Contains(publicPackages, s.pkg) {
			s.api(p)
		}
	}
	for _, c := range commands() {
		set, _ := newFlagSet(c)
		set.VisitAll(func(f *flag.Flag) { s.add("flag %s -%s", c.name, f.Name) })
	}
	for name := range shadercFlags {
		s.add("flag shaderc %s", name)
	}

	const path = "testdata/promised.txt"
	data, err := os.ReadFile(path)
	must(t, err)
	fresh := maps.Clone(s.lines)
	for line := range strings.Lines(string(data)) {
		if line = strings.TrimSpace(line); !s.lines[line] {
			t.Error("a promise is broken:", line)
		}
		delete(fresh, line)
	}
	if *update && !t.Failed() {
		must(t, os.WriteFile(path, []byte(strings.Join(slices.Sorted(maps.Keys(s.lines)), "\n")+"\n"), 0o666))
	} else if len(fresh) > 0 {
		t.Errorf("new, and not recorded (-update promises them for good):\n%s", strings.Join(slices.Sorted(maps.Keys(fresh)), "\n"))
	}
}
