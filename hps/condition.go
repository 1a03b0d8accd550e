package hps

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
)

// condition is a parsed test. It fails only by reading a bool that the variant has not declared.
type condition func(*Variant) (bool, error)

// conditionParser serves both "if" in rules and ##if in source.
type conditionParser struct {
	axes       []Axis
	bools      []string
	stages     []Stage
	words      []string
	tested     []int    // the axes that the condition reads
	shaders    []string // the names that it compares shader with
	strangers  []string // the names in maybe() that are no bool
	testsStage bool
}

const maxConditionWords = 4096

var operators = []string{"==", "!=", "<=", ">=", "&&", "||", "<", ">", "!", "(", ")"}

func (p *conditionParser) parse(source string) (condition, error) {
	for source = strings.TrimSpace(source); source != ""; source = strings.TrimSpace(source) {
		n := 0
		for n < len(source) && (isNameByte(source[n]) || source[n] == '.' || source[n] == '-') {
			n++
		}
		if i := slices.IndexFunc(operators, func(op string) bool { return strings.HasPrefix(source, op) }); i >= 0 {
			n = len(operators[i])
		}
		if n == 0 {
			return nil, fmt.Errorf("unexpected %.1q in the condition", source)
		}
		p.words = append(p.words, source[:n])
		source = source[n:]
		if len(p.words) > maxConditionWords {
			return nil, fmt.Errorf("the condition is longer than the limit of %d words", maxConditionWords)
		}
	}
	c, err := p.chain("||")
	if err == nil && len(p.words) > 0 {
		err = fmt.Errorf("unexpected %q in the condition", p.words[0])
	}
	return c, err
}

func (p *conditionParser) next() (word string) {
	if len(p.words) > 0 {
		word = p.words[0]
		p.words = p.words[1:]
	}
	return word
}

func (p *conditionParser) accept(word string) bool {
	if len(p.words) == 0 || p.words[0] != word {
		return false
	}
	p.words = p.words[1:]
	return true
}

// chain parses operands joined by || or by &&, which stop at the first that decides.
func (p *conditionParser) chain(op string) (condition, error) {
	var list []condition
	for more := true; more; more = p.accept(op) {
		operand := p.operand
		if op == "||" {
			operand = func() (condition, error) { return p.chain("&&") }
		}
		c, err := operand()
		if err != nil {
			return nil, err
		}
		list = append(list, c)
	}
	if len(list) == 1 {
		return list[0], nil
	}
	decides := op == "||"
	return func(v *Variant) (bool, error) {
		for _, c := range list {
			if value, err := c(v); err != nil || value == decides {
				return value, err
			}
		}
		return !decides, nil
	}, nil
}

func constant(value bool) condition { return func(*Variant) (bool, error) { return value, nil } }

func (p *conditionParser) operand() (condition, error) {
	switch word := p.next(); word {
	case "":
		return nil, errors.New("the condition lacks an operand")
	case "!":
		c, err := p.operand()
		return func(v *Variant) (bool, error) {
			value, err := c(v)
			return !value, err
		}, err
	case "(":
		c, err := p.chain("||")
		if err == nil && !p.accept(")") {
			err = errors.New(`the condition lacks a ")"`)
		}
		return c, err
	case "true", "false":
		return constant(word == "true"), nil
	case "maybe":
		open := p.next()
		name := p.next()
		closing := p.next()
		if open != "(" || !isIdentifier(name) || closing != ")" {
			return nil, errors.New("maybe takes one name, as in maybe(foggy)")
		}
		i := slices.Index(p.bools, name)
		if i < 0 {
			p.strangers = append(p.strangers, name)
		}
		return func(v *Variant) (bool, error) { return i >= 0 && v.bools[i] == boolTrue, nil }, nil
	case "shader":
		op := p.next()
		name := p.next()
		if op != "==" && op != "!=" || name == "" || slices.Contains(operators, name) {
			return nil, errors.New("shader is tested as in shader == name")
		}
		p.shaders = append(p.shaders, name)
		return func(v *Variant) (bool, error) { return (v.program.Name == name) == (op == "=="), nil }, nil
	default:
		return p.named(word)
	}
}

func (p *conditionParser) named(name string) (condition, error) {
	if i := lastAxis(p.axes, name); i >= 0 {
		return p.comparison(i)
	}
	if i := slices.Index(p.bools, name); i >= 0 {
		return func(v *Variant) (bool, error) {
			if v.bools[i] == boolUndeclared {
				return false, fmt.Errorf("the bool %s is not declared in every variant that reads it (maybe(%[1]s) would be false there)", name)
			}
			return v.bools[i] == boolTrue, nil
		}, nil
	}
	if !isIdentifier(name) {
		return nil, fmt.Errorf("unexpected %q in the condition", name)
	}
	if name == "stage" { // only now, since a user's axis or bool may have that name
		return p.stageComparison()
	}
	known := append(slices.Clone(p.bools), "stage")
	for _, a := range p.axes {
		if a.Feature != nil && a.Feature.Define == name {
			return nil, fmt.Errorf("%s is a define, which only #if can test; did you mean %q?", name, a.Name)
		}
		known = append(known, a.Name)
	}
	return nil, fmt.Errorf("%s is not a bool, a feature or an interval of this shader%s", name, diag.Suggest(name, known))
}

// comparison parses what follows the name of an axis.
func (p *conditionParser) comparison(axis int) (condition, error) {
	a := &p.axes[axis]
	p.tested = append(p.tested, axis)
	isCompared := len(p.words) > 0 && (p.words[0] == "==" || p.words[0] == "!=")
	if a.Kind == FeatureAxis || a.Kind == BoolAxis && !isCompared {
		return func(v *Variant) (bool, error) { return v.values[axis] == 1, nil }, nil
	}
	op := p.next()
	word := p.next()
	value := slices.Index(a.Values, word)
	ordered := a.Kind == IntAxis || a.Kind == FloatAxis
	switch {
	case a.Kind == TextureAxis && (word != "NULL" || op != "==" && op != "!="):
		return nil, fmt.Errorf("the texture %s is tested as in %[1]s != NULL", a.Name)
	case a.Kind == BoolAxis && value < 0:
		return nil, fmt.Errorf("the bool %s is tested by its name alone, or as in !%[1]s", a.Name)
	case op != "==" && op != "!=" && (!ordered || !strings.ContainsAny(op, "<>")):
		return nil, fmt.Errorf("%s is tested as in %[1]s == %s", a.Name, a.Values[0])
	case a.Numbers != nil:
		return numberComparison(a, axis, op, word)
	case value < 0 && !isIdentifier(word):
		return nil, fmt.Errorf("%s is compared with the name of a range (%s), never with a number", a.Name, strings.Join(a.Values, ", "))
	case value < 0:
		return nil, fmt.Errorf("%s has no range %s, only %s%s", a.Name, word, strings.Join(a.Values, ", "), diag.Suggest(word, a.Values))
	}
	holds := relation(op, value)
	return func(v *Variant) (bool, error) { return holds(v.values[axis]), nil }, nil
}

// numberComparison is for an int that lists its values. A bound may be any integer, but a test for equality with one that is not listed is a mistake.
func numberComparison(a *Axis, axis int, op, word string) (condition, error) {
	number, err := strconv.Atoi(word)
	isBound := strings.ContainsAny(op, "<>")
	if err != nil || !isBound && !slices.Contains(a.Numbers, float64(number)) {
		return nil, fmt.Errorf("%s has no value %s, only %s", a.Name, word, strings.Join(a.Values, ", "))
	}
	holds := relation(op, number)
	numbers := a.Numbers
	return func(v *Variant) (bool, error) { return holds(int(numbers[v.values[axis]])), nil }, nil
}

// relation returns the test of "got op value".
func relation(op string, value int) func(got int) bool {
	below := op[0] == '<' || op == "!="
	above := op[0] == '>' || op == "!="
	equal := op != "!=" && strings.HasSuffix(op, "=")
	return func(got int) bool { return got < value && below || got == value && equal || got > value && above }
}

func (p *conditionParser) stageComparison() (condition, error) {
	op := p.next()
	word := p.next()
	isComparison := op == "==" || op == "!=" || strings.ContainsAny(op, "<>")
	if !isComparison || word == "" || slices.Contains(operators, word) {
		return nil, errors.New("stage is tested as in stage == 0, with a number or a name")
	}
	p.testsStage = true
	var names []string
	for _, s := range p.stages {
		names = append(names, s.Name)
	}
	if first := slices.Index(names, word); first >= 0 {
		holds := relation(op, first)
		return func(v *Variant) (bool, error) {
			if names[v.stage] == word { // several stages may have one name
				return holds(first), nil
			}
			return holds(v.stage), nil
		}, nil
	}
	number, err := strconv.Atoi(word)
	if err != nil {
		return nil, fmt.Errorf("the pipeline has no stage %s, only %s%s", word, strings.Join(names, ", "), diag.Suggest(word, names))
	}
	// A bound may lie past the end, so that one file can serve pipelines of any length.
	if isBound := strings.ContainsAny(op, "<>"); number < 0 || number >= len(names) && !isBound {
		return nil, fmt.Errorf("the pipeline has no stage %d, only 0 to %d", number, len(names)-1)
	}
	holds := relation(op, number)
	return func(v *Variant) (bool, error) { return holds(v.stage), nil }, nil
}
