package hps_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/hpsc/hpsc/hps"
)

// The schema must accept a file exactly if the loader has nothing to say about its form.
func TestSchemaAgreesWithTheLoader(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile("../docs/hps.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	sources := []string{everything, `{"$schema": "x", "_off": 1}`}
	sources = append(sources, `{"include": [1]}`, `{"include": "a"}`, `{"rules": {"if": true}}`, `{"rules": {"else_if": []}}`)
	for _, alternative := range []string{`{"if": true, "then": []}`, `{"if": true}`, `{"then": []}`, `{"if": true, "then": [], "else": []}`, `1`} {
		sources = append(sources, `{"rules": {"if": "stage == 9", "else_if": [`+alternative+`]}}`)
	}
	for _, hint := range []string{`"label": "a"`, `"label": 1`, `"labels": ["a", ""]`, `"labels": []`, `"labels": [1]`, `"range": [0, 2]`, `"range": [0]`} {
		sources = append(sources, `{"uniforms": [{"name": "u", "type": "Vec4", `+hint+`}]}`)
	}
	for _, c := range problems {
		sources = append(sources, c[0])
	}
	for _, f := range hps.Features() {
		sources = append(sources, fmt.Sprintf(`{"features": [%q]}`, f.Name))
	}
	samples, _ := filepath.Glob("../samples/*/*.hps*")
	for _, path := range samples {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		sources = append(sources, string(data))
	}
	for _, key := range hps.StateKeys() {
		for _, value := range hps.StateValues() {
			sources = append(sources, fmt.Sprintf(`{"state": {%q: %s}}`, key, value), fmt.Sprintf(`{"state": {"%s[1]": %s}}`, key, value))
		}
	}
	for _, source := range sources {
		instance, err := jsonschema.UnmarshalJSON(strings.NewReader(source))
		if err != nil {
			t.Fatal(err)
		}
		clean := true
		_, diags := hps.Parse("../samples/language/test.hps", []byte(source), hps.Options{})
		for _, d := range diags {
			clean = clean && (strings.Contains(d.Message, "has no effect") || strings.Contains(d.Message, "cannot express"))
		}
		if err := schema.Validate(instance); clean != (err == nil) {
			t.Errorf("%s\nthe loader says %v\nthe schema says %v", source, diags, err)
		}
	}
}
