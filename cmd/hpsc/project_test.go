package main

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	json "github.com/goccy/go-json"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/hpsc/hpsc/internal/driver"
)

var update = flag.Bool("update", false, "Rewrite the schema of hpsc.json.")

type object = map[string]any

// projectSchema makes the schema from the flags.
func projectSchema() object {
	closed := func(properties, globs object) object {
		return object{"type": "object", "properties": properties, "patternProperties": globs, "additionalProperties": false}
	}
	const glob = `[/\\*.]`
	ref := func(name string) object { return object{"$ref": "#/definitions/" + name} }
	levels, counts := object{}, object{}
	for _, code := range codeNames() {
		levels[code] = ref("level")
	}
	for name := range driver.Counts {
		counts[name] = object{"type": "integer", "minimum": 0}
	}
	properties := object{
		"$schema": object{"type": "string"},
		"out":     object{"type": "string", "description": "The output folder."},
		"lint":    closed(levels, object{glob: object{"oneOf": []object{ref("level"), {"type": "object", "propertyNames": object{"enum": codeNames()}, "additionalProperties": ref("level")}}}}),
		"budget":  closed(counts, object{glob: closed(counts, object{})}),
	}
	set, names := buildFlagNames()
	for _, name := range names {
		_, usage := flag.UnquoteUsage(set.Lookup(name))
		property := object{"description": usage, "type": jsonTypeOf(set.Lookup(name))}
		if property["type"] == "array" {
			property["type"] = []string{"array", "string"}
			property["items"] = object{"type": "string"}
		}
		properties[name] = property
	}
	schema := closed(properties, object{})
	schema["$schema"] = "http://json-schema.org/draft-07/schema#"
	schema["title"] = "hpsc.json"
	schema["definitions"] = object{"level": object{"enum": []string{"off", "warning", "error"}}}
	return schema
}

var codeBlock = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")

func TestTheSchemaHasEveryFlagAndTakesTheManualsFiles(t *testing.T) {
	const path = "../../docs/hpsc.schema.json"
	want, err := json.MarshalIndent(projectSchema(), "", "  ")
	must(t, err)
	if *update {
		must(t, os.WriteFile(path, append(want, '\n'), 0o666))
	}
	if got, _ := os.ReadFile(path); !bytes.Equal(bytes.TrimSpace(got), want) {
		t.Fatal("the schema is out of date; run go test ./cmd/hpsc -run Schema -update")
	}
	schema, err := jsonschema.NewCompiler().Compile(path)
	must(t, err)
	validate := func(text string) error {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
		must(t, err)
		return schema.Validate(value)
	}
	for _, page := range []string{"project.md", "warnings.md", "cost.md"} {
		for _, block := range codeBlock.FindAllStringSubmatch(tree(t, "../../docs")[page], -1) {
			if block[1] == "json" {
				must(t, validate(block[2]))
			}
		}
	}
	if validate(`{"lint": {"truncaton": "off"}}`) == nil || validate(`{"used": 1}`) == nil {
		t.Error("the schema takes mistakes")
	}
}

func TestEveryCodeHasARowInTheManual(t *testing.T) {
	page := tree(t, "../../docs")["warnings.md"]
	for _, code := range codeNames() {
		if !strings.Contains(page, "\n| `"+code+"` | ") {
			t.Error(code)
		}
	}
}

func TestTheRecipes(t *testing.T) {
	dir := t.TempDir()
	outputOf(t, hpsc(dir, "new", "shaders/rock", "assets"))
	writeFiles(t, dir, map[string]string{"assets/played.log": "On-request loading pipeline shader program 'shaders/rock_var-1_pipe-forward-cfg-1'\n"})
	_, recipes, _ := strings.Cut(tree(t, "../../docs")["project.md"], "## A recipe for CI")
	for _, block := range codeBlock.FindAllStringSubmatch(recipes, -1) {
		if block[1] == "json" {
			writeFiles(t, dir, map[string]string{"assets/hpsc.json": block[2]})
			continue
		}
		for line := range strings.Lines(block[2]) {
			outputOf(t, hpsc(dir, strings.Fields(line)[1:]...))
		}
	}
	made := tree(t, dir)
	if !strings.Contains(made["hpsc.sarif"], `"results": []`) || !strings.Contains(made["release/assets-MTL.zip"], "rock_var-1_pipe") {
		t.Errorf("%s", made["hpsc.sarif"])
	}
}

func TestAWatcherFollowsTheProjectFile(t *testing.T) {
	r := &reader{T: t, dir: copySamples(t)}
	var err error
	r.log, err = os.Create(filepath.Join(r.dir, "log"))
	must(t, err)
	t.Cleanup(func() { must(t, r.log.Close()) })
	r.run("hpsc watch samples/simple out")
	writeFiles(t, r.dir, map[string]string{"samples/simple/hpsc.json": `{"apj": 1}`})
	r.await("unknown key")
	writeFiles(t, r.dir, map[string]string{"samples/simple/hpsc.json": `{"api": ["GLES", "VK"]}`})
	r.await("watching")
	r.await("watching")
	if made := tree(t, filepath.Join(r.dir, "out")); made["VK/hpsc-feed.txt"] == "" || made["GLES/tinted.hps"] == "" {
		t.Error("each API has no folder and feed of its own")
	}
}
