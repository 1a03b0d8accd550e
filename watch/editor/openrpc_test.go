package editor_test

import (
	"bytes"
	"encoding"
	"encoding/json"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/hpsc/hpsc/watch/editor"
)

type object = map[string]any

// describer makes JSON schemas of Go's types, as encoding/json reads and writes them.
type describer struct{ schemas object }

// keysOf returns the keys of a struct, and those that are always written.
func (d *describer) keysOf(t reflect.Type) (properties object, required []string) {
	properties = object{}
	for f := range t.Fields() {
		if f.Anonymous {
			inner, always := d.keysOf(elemOf(f.Type))
			maps.Copy(inner, properties)
			properties = inner
			required = append(required, slices.DeleteFunc(always, func(name string) bool { return slices.Contains(required, name) })...)
		}
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		if properties[name] = d.schemaOf(f.Type); options == "" && !slices.Contains(required, name) {
			required = append(required, name)
		}
	}
	return properties, required
}

func elemOf(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func (d *describer) schemaOf(t reflect.Type) object {
	orNull := func(kind string) []string { return []string{kind, "null"} }
	switch {
	case t == reflect.TypeFor[json.RawMessage]() || t.Kind() == reflect.Interface:
		return object{}
	case t.Kind() == reflect.Pointer:
		return object{"anyOf": []object{d.schemaOf(t.Elem()), {"type": "null"}}}
	case t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return object{"type": "string"}
	case reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]()):
		return object{"type": []string{"string", "number", "boolean"}}
	case t == reflect.TypeFor[[]byte]():
		return object{"type": orNull("string"), "contentEncoding": "base64"}
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		return object{"type": orNull("array"), "items": d.schemaOf(t.Elem())}
	case t.Kind() == reflect.Map:
		return object{"type": orNull("object"), "additionalProperties": d.schemaOf(t.Elem())}
	case t.Kind() == reflect.Struct && t.Name() == "":
		return object{"type": "object"}
	case t.Kind() == reflect.Struct:
		properties, required := d.keysOf(t)
		d.schemas[t.String()] = object{"type": "object", "properties": properties, "required": append([]string{}, required...)}
		return object{"$ref": "#/components/schemas/" + t.String()}
	}
	kinds := map[reflect.Kind]string{reflect.String: "string", reflect.Bool: "boolean", reflect.Int: "integer", reflect.Float64: "number"}
	return object{"type": kinds[t.Kind()]}
}

// describe puts each method and each schema on a line.
func describe() []byte {
	d, signatures := &describer{object{}}, editor.Signatures()
	line := func(value any) string {
		data, _ := json.Marshal(value) // plain data
		return string(data)
	}
	var methods, schemas []string
	for _, name := range slices.Sorted(maps.Keys(signatures)) {
		s, params := signatures[name], []object{}
		properties, _ := d.keysOf(s.Params)
		for _, key := range slices.Sorted(maps.Keys(properties)) {
			params = append(params, object{"name": key, "schema": properties[key]})
		}
		result := object{"name": "result", "schema": d.schemaOf(s.Result)}
		methods = append(methods, line(object{"name": name, "summary": s.Summary, "paramStructure": "by-name", "params": params, "result": result}))
	}
	for _, name := range slices.Sorted(maps.Keys(d.schemas)) {
		schemas = append(schemas, line(name)+":"+line(d.schemas[name]))
	}
	info := line(object{"title": "hpsc", "version": "1", "description": "The server also sends the notification project.rebuilt, with the result of project.build, and over HTTP material.edited."})
	return []byte(`{"openrpc":"1.3.2","info":` + info + ",\n\"methods\":[\n" + strings.Join(methods, ",\n") + "\n],\n\"components\":{\"schemas\":{\n" + strings.Join(schemas, ",\n") + "\n}}}\n")
}

func TestTheDescriptionHoldsToTheServer(t *testing.T) {
	const file = "openrpc.json"
	if *update {
		must(t, os.WriteFile(file, describe(), 0o666))
	}
	published, err := os.ReadFile(file)
	if must(t, err); !bytes.Equal(bytes.ReplaceAll(published, []byte("\r"), nil), describe()) {
		t.Fatal("the description is not that of the methods; -update rewrites it")
	}
	// Here no key may be missing from the description.
	strict := strings.ReplaceAll(string(published), `{"properties":{`, `{"additionalProperties":false,"properties":{`)
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(strict))
	must(t, err)
	c := connect(t)
	c.read()
	const copper = `{"material": "materials/copper.mat"}`
	calls := [][2]string{
		{"programs.list", "{}"}, {"program.describe", `{"program": "language/glass.hps"}`}, {"program.matrix", `{"program": "simple/tinted.hps"}`},
		{"variant.compile", `{"program": "shaders/blit", "api": "DX11"}`}, {"materials.list", "{}"}, {"material.resolve", `{"file": "materials/room.scn", "index": 2}`},
		{"material.edit", `{"material": "materials/copper.mat", "textures": {"uNormalMap": {"path": "lost.png"}}}`}, {"material.undo", copper}, {"material.redo", copper},
		{"material.save", copper}, {"material.revert", copper}, {"material.create", `{"material": "a.mat", "program": "shaders/lit.hps"}`},
		{"material.settle", `{"material": "materials/copper.mat", "keep": "mine"}`}, {"material.offers", "{}"}, {"material.recover", "{}"},
		{"program.cost", `{"program": "simple/tinted.hps"}`}, {"variant.variables", `{"program": "shaders/lit.hps"}`},
		{"variant.probe", `{"program": "shaders/lit.hps", "file": "shaders/lit_fs.sc", "line": 31, "variable": "base"}`},
		{"textures.list", "{}"}, {"project.build", "{}"}, {"project.status", "{}"}, {"$/cancelRequest", `{"id": 99}`}, {"rpc.discover", "{}"},
	}
	names := slices.Sorted(maps.Keys(editor.Signatures()))
	for _, call := range calls {
		compiler := jsonschema.NewCompiler()
		must(t, compiler.AddResource("description.json", document))
		index, _ := json.Marshal(slices.Index(names, call[0]))
		schema, err := compiler.Compile("description.json#/methods/" + string(index) + "/result/schema")
		must(t, err)
		c.send(request(1, call[0], call[1]))
		answer, err := jsonschema.UnmarshalJSON(strings.NewReader(c.answer()))
		must(t, err)
		if result, ok := answer.(object)["result"]; !ok || schema.Validate(result) != nil {
			t.Errorf("%s: %v: %v", call[0], answer.(object)["error"], schema.Validate(result))
		}
	}
	if len(calls) != len(names) {
		t.Errorf("%d of %d methods were called", len(calls), len(names))
	}
}
