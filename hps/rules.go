package hps

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// rule is one step of "rules". Exactly one of its groups of fields is set.
type rule struct {
	at         text.Value
	test       condition
	tested     []int
	testsStage bool
	// With a test, either it chooses between the branches, or it is the value of a bool.
	then, otherwise []rule
	declares        bool
	boolIndex       int

	defines  []Define
	state    *stateRule
	uniforms []Uniform
	assume   *assumeRule
}

type assumeRule struct {
	axis, value int
	weak        bool // assume_if_not_assumed
	word, where string
}

const maxRuleDepth = 64

// findBools collects the bools that rules declare, so that a condition can
// tell one that is declared elsewhere from a misspelt name.
func (f *file) findBools(rules text.Value, depth int) {
	const maxBools = 1024
	for v := range branch(rules) {
		for key := range v.Get("bools").Members() {
			switch name := key.Text(); {
			case slices.Contains(f.bools, name) || !f.identifier(key, name):
			case f.axis(name) >= 0 || slices.Contains(conditionWords, name):
				f.errorf(key, "the name %s is taken", name)
			case len(f.bools) >= maxBools:
				f.errorf(key, "the file has more than the limit of %d bools", maxBools)
			default:
				f.bools = append(f.bools, name)
				f.declare(BoolDeclaration, key, nil)
			}
		}
		if depth < maxRuleDepth {
			f.findBools(v.Get("then"), depth+1)
			for alternative := range branch(v.Get("else_if")) {
				f.findBools(alternative.Get("then"), depth+1)
			}
			f.findBools(v.Get("else"), depth+1)
		}
	}
}

// branch yields the rules of an array, or a lone rule that stands in its place.
func branch(v text.Value) func(func(text.Value) bool) {
	if v.Kind() == text.Object {
		return slices.Values([]text.Value{v})
	}
	return v.Items()
}

func (f *file) readRules(object text.Value, key string, depth int) (rules []rule) {
	list := object.Get(key)
	if depth > maxRuleDepth {
		f.errorf(object, "rules nest deeper than the limit of %d", maxRuleDepth)
		return nil
	}
	if list.Kind() != text.Object {
		f.is(list, text.Array, fmt.Sprintf("%q", key))
	}
	for v := range branch(list) {
		if !f.object(v, "a rule", "if", "then", "else_if", "else", "defines", "bools", "state", "uniforms", "assume", "assume_if_not_assumed") {
			continue
		}
		for name, value := range v.Members() {
			if value == v.Get(name.Text()) {
				rules = f.readRule(rules, v, name.Text(), depth)
			}
		}
	}
	return rules
}

func (f *file) readRule(rules []rule, v text.Value, key string, depth int) []rule {
	value := v.Get(key)
	switch key {
	case "if":
		return append(rules, f.readChoice(v, depth))
	case "then", "else_if", "else":
		if v.Get("if").Kind() == text.Missing {
			f.errorf(value, `%q needs an "if" beside it`, key)
		}
	case "state":
		return append(rules, rule{state: f.readState(value)})
	case "uniforms":
		return append(rules, rule{uniforms: f.readUniforms(f.list(v, "uniforms"))})
	case "defines", "bools", "assume", "assume_if_not_assumed":
		f.is(value, text.Object, fmt.Sprintf("%q", key))
		for name, item := range value.Members() {
			rules = append(rules, f.readEntry(key, name, item))
		}
	}
	return rules
}

// readChoice reads an "if" with its branches. Each "else_if" becomes the "else" of the one before.
func (f *file) readChoice(v text.Value, depth int) rule {
	const maxAlternatives = 256
	assumes := len(f.assumes)
	chain := []rule{f.readArm(v, depth)}
	alternatives := v.Get("else_if")
	if alternatives.Kind() != text.Object {
		f.is(alternatives, text.Array, `"else_if"`)
	}
	for alternative := range branch(alternatives) {
		switch {
		case !f.object(alternative, `an item of "else_if"`, "if", "then"):
		case alternative.Get("if").Kind() == text.Missing:
			f.errorf(alternative, `the key "if" is missing; what holds in all other cases goes in "else"`)
		case len(chain) > maxAlternatives:
			f.errorf(alternatives, `"else_if" has more items than the limit of %d`, maxAlternatives)
		default:
			chain = append(chain, f.readArm(alternative, depth))
		}
	}
	rest := f.readRules(v, "else", depth+1)
	for _, r := range slices.Backward(chain) {
		if r.testsStage && len(f.assumes) > assumes {
			f.warnf(diag.IdleTest, r.at, "an assume holds for the whole program, so this test of the stage does not limit it")
		}
		r.otherwise = rest
		rest = []rule{r}
	}
	return rest[0]
}

func (f *file) readArm(v text.Value, depth int) rule {
	before := len(f.diags)
	r := f.readCondition(v.Get("if"))
	isBranch := func(key string) bool { return v.Get(key).Kind() != text.Missing }
	if !slices.ContainsFunc([]string{"then", "else_if", "else"}, isBranch) && len(f.diags) == before {
		f.warnf(diag.IdleTest, v.Get("if"), `this "if" has no "then", so it decides nothing; what stands beside it holds in every variant`)
	}
	r.then = f.readRules(v, "then", depth+1)
	return r
}

func (f *file) readCondition(v text.Value) rule {
	if v.Kind() != text.Bool && !f.is(v, text.String, "a condition") {
		return rule{}
	}
	p := conditionParser{axes: f.axes, bools: f.bools, stages: f.stages}
	test, err := p.parse(v.Text())
	if err != nil {
		f.errorf(v, "%v", err)
	}
	for _, name := range p.shaders {
		// A part serves other files too, which may have that shader.
		if !slices.Contains(f.shaders, name) && !f.inPart {
			f.warnf(diag.IdleTest, v, "this file has no shader %s%s", name, diag.Suggest(name, f.shaders))
		}
	}
	for _, name := range p.strangers {
		if near := diag.Misspelt(name, f.bools); near != "" {
			f.warnf(diag.IdleTest, v, "no rule declares the bool %s, so maybe(%[1]s) is always false; did you mean %q?", name, near)
		} else if f.axis(name) >= 0 {
			f.warnf(diag.IdleTest, v, "%s is not a bool, so maybe(%[1]s) is always false; test it without maybe", name)
		}
	}
	return rule{at: v, test: test, tested: p.tested, testsStage: p.testsStage}
}

// readEntry reads one member of "defines", "bools" or an assume.
func (f *file) readEntry(key string, name, v text.Value) (r rule) {
	switch key {
	case "bools":
		r = f.readCondition(v)
		r.boolIndex = slices.Index(f.bools, name.Text())
		r.declares = true
	case "defines":
		value := v.Text()
		switch {
		case v.Kind() == text.Bool:
			value = map[string]string{"true": "1", "false": "0"}[value]
		case v.Kind() != text.Number && v.Kind() != text.String || strings.ContainsAny(value, ";\r\n"):
			f.errorf(v, "a define's value must be a number, a boolean or one line of text with no ;")
		}
		f.identifier(name, name.Text())
		f.declare(DefineDeclaration, name, nil)
		r.defines = []Define{{name.Text(), value}}
	default:
		axis := f.axis(name.Text())
		if axis < 0 {
			f.errorf(name, "this file has no axis %s to assume%s", name.Text(), diag.Suggest(name.Text(), axisNames(f.axes)))
			return r
		}
		value, err := f.axes[axis].ValueOf(v.Text())
		if err != nil {
			f.errorf(v, "%v", err)
		}
		at := name.Diagnose(diag.Error, "")
		r.assume = &assumeRule{axis, value, key != "assume", v.Text(), fmt.Sprintf("%s:%d", filepath.Base(at.File), at.Line)}
		f.assumes = append(f.assumes, r.assume)
	}
	return r
}

func axisNames(axes []Axis) (names []string) {
	for _, a := range axes {
		names = append(names, a.Name)
	}
	return names
}

// walkRules visits every rule, live or not.
func walkRules(rules []rule, visit func(*rule)) {
	for i := range rules {
		visit(&rules[i])
		walkRules(rules[i].then, visit)
		walkRules(rules[i].otherwise, visit)
	}
}
