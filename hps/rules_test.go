package hps_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

// world is one slot as the naive evaluator sees it.
type world struct {
	skinning, quality, stage int
	bools                    map[string]bool
	defines                  map[string]string
	stencilRef               int
}

// drawn is some JSON, with what it should do.
type drawn struct {
	json any
	run  func(*world)
}

func compare(t *rapid.T, left string, words []string, value func(*world) int) (string, func(*world) bool) {
	op, right := rapid.SampledFrom([]string{"==", "!=", "<", "<=", ">", ">="}).Draw(t, "op"), rapid.IntRange(0, len(words)-1).Draw(t, "right")
	return left + " " + op + " " + words[right], func(w *world) bool {
		got := value(w)
		return map[string]bool{"==": got == right, "!=": got != right, "<": got < right, "<=": got <= right, ">": got > right, ">=": got >= right}[op]
	}
}

func drawCondition(t *rapid.T, depth int) (string, func(*world) bool) {
	switch kind := rapid.IntRange(0, 4+3*min(depth, 1)).Draw(t, "condition"); kind {
	case 0:
		return "OptionalSkinning", func(w *world) bool { return w.skinning == 1 }
	case 1:
		return compare(t, "quality", []string{"low", "medium", "high"}, func(w *world) int { return w.quality })
	case 2:
		return compare(t, "stage", []string{"shadow", "light", "glow"}, func(w *world) int { return w.stage })
	case 3:
		return compare(t, "stage", []string{"0", "1", "2"}, func(w *world) int { return w.stage })
	case 4:
		return "maybe(b)", func(w *world) bool { return w.bools["b"] }
	case 5:
		source, test := drawCondition(t, depth-1)
		return "!(" + source + ")", func(w *world) bool { return !test(w) }
	default:
		a, left := drawCondition(t, depth-1)
		b, right := drawCondition(t, depth-1)
		if kind == 6 {
			return "(" + a + " && " + b + ")", func(w *world) bool { return left(w) && right(w) }
		}
		return "(" + a + " || " + b + ")", func(w *world) bool { return left(w) || right(w) }
	}
}

type object = map[string]any

func drawRule(t *rapid.T, depth int) drawn {
	n := rapid.IntRange(1, 200).Draw(t, "n")
	switch rapid.IntRange(0, 2+3*min(depth, 1)).Draw(t, "rule") {
	case 0:
		name := fmt.Sprint("D", n%3)
		return drawn{object{"defines": object{name: n}}, func(w *world) { w.defines[name] = fmt.Sprint(n) }}
	case 1:
		return drawn{object{"state": object{"stencil": true, "stencil_ref": n}}, func(w *world) { w.stencilRef = n }}
	case 2:
		source, test := drawCondition(t, 1)
		return drawn{object{"bools": object{"b": source}}, func(w *world) { w.bools["b"] = test(w) }}
	}
	var arms []object
	var tests []func(*world) bool
	var bodies []drawn
	for range 1 + n%4 {
		source, test := drawCondition(t, 2)
		body := drawRules(t, depth-1)
		arms, tests, bodies = append(arms, object{"if": source, "then": body.json}), append(tests, test), append(bodies, body)
	}
	rule, otherwise := maps.Clone(arms[0]), drawRules(t, depth-1)
	rule["else_if"], rule["else"] = arms[1:], otherwise.json
	return drawn{rule, func(w *world) {
		for i, test := range tests {
			if test(w) {
				bodies[i].run(w)
				return
			}
		}
		otherwise.run(w)
	}}
}

func drawRules(t *rapid.T, depth int) drawn {
	list, rules := []any{}, []drawn{}
	for range rapid.IntRange(0, 3).Draw(t, "count") {
		rule := drawRule(t, depth)
		list, rules = append(list, rule.json), append(rules, rule)
	}
	return drawn{list, func(w *world) {
		for _, rule := range rules {
			rule.run(w)
		}
	}}
}

func from(parts map[string]string) func(string) ([]byte, error) {
	return func(path string) ([]byte, error) {
		if content, ok := parts[filepath.ToSlash(path)]; ok {
			return []byte(content), nil
		}
		return nil, fs.ErrNotExist
	}
}

// describedRef reads a slot's state as a runtime does from the manifest.
func describedRef(d hps.Description, variant, stage int) int {
	own := hps.StageState{State: d.State, States: d.States}
	if d.StageStates != nil {
		own = d.StageStates[stage]
	}
	if own.States == nil {
		return own.State.StencilRef
	}
	index, stride := 0, 1
	for _, name := range own.States.Axes {
		for _, a := range d.Axes {
			if a.Name == name {
				index, stride = index+stride*a.Digit(variant), stride*a.Radix
			}
		}
	}
	return own.States.Distinct[own.States.Index[index]].StencilRef
}

func TestRulesAgreeWithANaiveEvaluator(t *testing.T) {
	pipeline, _ := hps.ParsePipeline("p.json", []byte(`{"name": "p", "stages": [{"name": "shadow"}, {"name": "light"}, {"name": "glow"}]}`))
	rapid.Check(t, func(t *rapid.T) {
		shared, own := drawRules(t, 2), drawRules(t, 2)
		part, _ := json.Marshal(object{"intervals": []any{json.RawMessage(quality)}, "state": object{"stencil_ref": 254}, "rules": shared.json})
		file, _ := json.Marshal(object{"features": []string{"OptionalSkinning"}, "include": []string{"q.hpsi"}, "state": object{"stencil_ref": 255}, "rules": own.json})
		programs, diags := hps.Parse("a.hps", file, hps.Options{Pipeline: pipeline, ReadFile: from(map[string]string{"q.hpsi": string(part)})})
		if programs == nil {
			t.Fatal(diags)
		}
		description := programs[0].Describe()
		alone, err := description.Program()
		if err != nil {
			t.Fatal(err)
		}
		probe, test := drawCondition(t, 2)
		for slot := range programs[0].Slots() {
			variant, stage := slot/3, slot%3
			w := &world{variant % 2, variant / 2, stage, map[string]bool{}, map[string]string{}, 255}
			shared.run(w)
			own.run(w)
			for _, p := range []*hps.Program{programs[0], alone} {
				defines := map[string]string{}
				for _, d := range p.Variant(variant).Defines(stage)[2:] {
					defines[d.Name] = d.Value
				}
				v := p.Variant(variant).At(stage)
				holds, _ := v.Test(probe)
				got := fmt.Sprint(defines, holds, v.State(hps.MaterialState{}).StencilRef, describedRef(description, variant, stage))
				if want := fmt.Sprint(w.defines, test(w), w.stencilRef, w.stencilRef); got != want {
					t.Fatalf("slot %d of %s with %s and %s: got %s, want %s", slot, file, part, probe, got, want)
				}
			}
		}
	})
}

func TestIncludes(t *testing.T) {
	parts := map[string]string{
		"common/q.hpsi":  `{"intervals": [` + quality + `], "uniforms": [{"name": "uA", "type": "Vec4"}, {"name": "uB", "type": "Vec4"}]} // a comment`,
		"common/r.hpsi":  `{"include": ["q.hpsi"], "polymorphics": [{"name": "P", "atoms": ["None", "A"]}], "rules": {"if": "shader == other", "then": []}}`,
		"s/loop.hpsi":    `{"include": ["../s/loop2.hpsi"]}`,
		"s/loop2.hpsi":   `{"include": ["a.hps"]}`,
		"s/broken.hpsi":  "{\n\"rules\": [{\"if\": \"oops\", \"then\": []}]}",
		"s/feature.hpsi": `{"features": ["OptionalSkinning"]}`,
	}
	parse := func(source string) ([]*hps.Program, []diag.Diagnostic) {
		return hps.Parse(filepath.FromSlash("s/a.hps"), []byte(source), hps.Options{ReadFile: from(parts)})
	}
	programs, diags := parse(`{"include": ["..\\common\\r.hpsi", "../common/q.hpsi"], "intervals": [{"name": "t", "type": "texture"}], "uniforms": [{"name": "uA", "type": "Color"}]}`)
	equal(t, len(diags), 0)
	p := programs[0]
	equal(t, []string{p.Axes[0].Name, p.Axes[1].Name, p.Axes[2].Name}, []string{"quality", "t", "P"})
	equal(t, p.Uniforms, []hps.Uniform{{Name: "uB", Type: hps.Vec4}, {Name: "uA", Type: hps.Color}})
	if copied := string(p.Definition()); !json.Valid([]byte(copied)) || strings.Contains(copied, "include") {
		t.Error("the copy does not stand alone:", copied)
	}
	for name, want := range map[string]string{
		"loop":    "loop2.hpsi:1:14: error: include cycle: a.hps -> loop.hpsi -> loop2.hpsi -> a.hps",
		"broken":  "broken.hpsi:2:18: error: oops is not a bool",
		"feature": `warning: an include does not bring in "features"`,
		"lost":    "a.hps:1:14: error: cannot find the include lost.hpsi",
	} {
		if _, diags := parse(`{"include": ["` + name + `.hpsi"]}`); len(diags) != 1 || !strings.Contains(diags[0].Error(), want) {
			t.Errorf("got %v, want %s", diags, want)
		}
	}
}

func FuzzInclude(f *testing.F) {
	f.Add(`{"include": ["b", "c"], "state": {"z_write": false}}`, everything, `{"include": ["b"], "rules": {"if": "stage > 1", "else_if": {"if": true, "then": {"defines": {"A": 1}}}}}`)
	f.Add(`{"include": ["b"], "uniforms": [{"name": "u", "type": "Vec4"}]}`, `{"include": ["c"], "intervals": [`+quality+`]}`, `{"uniforms": [{"name": "u", "type": "Color"}]}`)
	f.Fuzz(func(t *testing.T, a, b, c string) {
		programs, _ := hps.Parse("a.hps", []byte(a), hps.Options{ReadFile: from(map[string]string{"a.hps": a, "b": b, "c": c})})
		if programs == nil {
			return
		}
		copies, diags := hps.Parse("a.hps", programs[0].Definition(), hps.Options{ReadFile: from(nil)})
		if len(copies) != len(programs) {
			t.Fatalf("the copy %s does not load: %v", programs[0].Definition(), diags)
		}
		last := func(p *hps.Program) string {
			v := p.Variant(p.Variants() - 1).At(9)
			return fmt.Sprint(p.Variants(), v.Defines(9), v.Uniforms(), v.State(hps.MaterialState{}))
		}
		equal(t, last(copies[0]), last(programs[0]))
	})
}

func TestAUsersStageWins(t *testing.T) {
	axis := load(t, `{"intervals": [{"name": "stage", "type": "int", "ranges": ["early<1", "depth"]}]}`)[0]
	flag := load(t, `{"rules": [{"bools": {"stage": true}}]}`)[0]
	onAxis, _ := axis.Variant(1).Test("stage == depth")
	onFlag, _ := flag.Variant(0).Test("stage")
	equal(t, []bool{onAxis, onFlag}, []bool{true, true})
}

func TestSlipsInRules(t *testing.T) {
	for rules, want := range map[string]string{
		`{"if": "OptionalSkinning", "defines": {"A": 1}}`:                   `warning: this "if" has no "then"`,
		`{"if": "stage == dept", "then": []}`:                               `did you mean "depth"?`,
		`{"if": "stage == 10", "then": []}`:                                 "error: the pipeline has no stage 10, only 0 to 9",
		`{"if": "stage", "then": []}`:                                       "error: stage is tested as in",
		`{"if": "ENABLE_SKINNING", "then": []}`:                             `did you mean "OptionalSkinning"?`,
		`{"bools": {"foggy": true}}, {"if": "maybe(fogy)", "then": []}`:     `always false; did you mean "foggy"?`,
		`{"if": "stage == 9", "then": {"assume": {"OptionalSkinning": 0}}}`: "warning: an assume holds for the whole program",
	} {
		_, diags := hps.Parse("a.hps", []byte(`{"features": ["OptionalSkinning"], "rules": [`+rules+`]}`), hps.Options{})
		if len(diags) != 1 || !strings.Contains(diags[0].Error(), want) {
			t.Errorf("%s: got %v, want %s", rules, diags, want)
		}
	}
}

func TestANilProgramIsAPlainOne(t *testing.T) {
	missing, plain := reflect.ValueOf((*hps.Program)(nil)), reflect.ValueOf(hps.Plain("", nil))
	for i := range missing.NumMethod() {
		var args []reflect.Value
		for in := range missing.Method(i).Type().Ins() {
			args = append(args, reflect.Zero(in))
		}
		if got, want := missing.Method(i).Call(args)[0], plain.Method(i).Call(args)[0]; !reflect.DeepEqual(got.Interface(), want.Interface()) {
			t.Errorf("%s gives %v, want %v", missing.Type().Method(i).Name, got, want)
		}
	}
}
