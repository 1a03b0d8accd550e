package hps

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

type stateKey int

// The keys up to colorWrite take a render target.
const (
	blendSrc stateKey = iota
	blendDst
	blendASrc
	blendADst
	blendOp
	blendAOp
	colorWrite
	zWrite
	zTest
	zFunc
	stencil
	stencilFunc
	stencilRef
	stencilPass
	stencilFail
	stencilZFail
	alphaToCoverage
	cullMode
	viewInstances
	stateKeys
)

const maxTargets = 8

// word is a value of a key, with the number that bgfx has for it.
type word struct {
	name string
	bits uint64
}

func numbered(from, to int) (words []word) {
	for n := from; n <= to; n++ {
		words = append(words, word{strconv.Itoa(n), uint64(n)})
	}
	return words
}

var (
	// The dual-source factors, which bgfx lacks, have the numbers of their plain twins.
	factors = []word{{"zero", 1}, {"one", 2}, {"sc", 3}, {"isc", 4}, {"sa", 5}, {"isa", 6}, {"da", 7}, {"ida", 8}, {"dc", 9}, {"idc", 10},
		{"sasat", 11}, {"bf", 12}, {"ibf", 13}, {"sc1", 3}, {"isc1", 4}, {"sa1", 5}, {"isa1", 6}}
	// Only a material's linearburn subtracts; a file cannot say sub.
	operations  = []word{{"add", 0}, {"min", 3}, {"max", 4}, {"sub", 1}}
	booleans    = []word{{"false", 0}, {"true", 1}}
	comparisons = []word{{"never", 7}, {"less", 1}, {"equal", 3}, {"lessequal", 2}, {"greater", 5}, {"notequal", 6}, {"greaterequal", 4}, {"always", 8}}
	stencilOps  = []word{{"keep", 1}, {"zero", 0}, {"replace", 2}, {"incrsat", 4}, {"decrsat", 6}, {"incr", 3}, {"decr", 5}}
)

var stateTable = [stateKeys]struct {
	name     string
	words    []word
	fallback string
}{
	blendSrc:        {"blend_src", factors, "one"},
	blendDst:        {"blend_dst", factors, "zero"},
	blendASrc:       {"blend_asrc", factors, "one"},
	blendADst:       {"blend_adst", factors, "zero"},
	blendOp:         {"blend_op", operations, "add"},
	blendAOp:        {"blend_aop", operations, "add"},
	colorWrite:      {"color_write", numbered(0, 15), "15"},
	zWrite:          {"z_write", booleans, "true"},
	zTest:           {"z_test", booleans, "true"},
	zFunc:           {"z_func", comparisons, "greaterequal"},
	stencil:         {"stencil", booleans, "false"},
	stencilFunc:     {"stencil_func", comparisons, "always"},
	stencilRef:      {"stencil_ref", numbered(0, 255), "0"},
	stencilPass:     {"stencil_pass", stencilOps, "keep"},
	stencilFail:     {"stencil_fail", stencilOps, "keep"},
	stencilZFail:    {"stencil_zfail", stencilOps, "keep"},
	alphaToCoverage: {"alpha_to_coverage", booleans, "false"},
	cullMode:        {"cull_mode", []word{{"ccw", 2}, {"cw", 1}, {"none", 0}}, "ccw"},
	viewInstances:   {"view_instances", numbered(1, 4), "1"},
}

// setting is 1 + the index of a key's word, or one of these.
type setting int16

const (
	unset   setting = 0
	cleared setting = -1 // unset, whatever lies under it
)

func (k stateKey) setting(name string) setting {
	return setting(1 + slices.IndexFunc(stateTable[k].words, func(w word) bool { return w.name == name }))
}

func (k stateKey) word(s setting) word {
	if s <= unset {
		s = k.setting(stateTable[k].fallback)
	}
	return stateTable[k].words[s-1]
}

// layer holds what one source of state sets, by key and render target.
type layer [stateKeys][maxTargets]setting

func (l *layer) setAll(k stateKey, s setting) {
	for target := range l[k] {
		l[k][target] = s
	}
}

// under returns l with everything that top sets laid over it.
func (l layer) under(top layer) layer {
	for k := range top {
		for target, s := range top[k] {
			if s != unset {
				l[k][target] = s
			}
		}
	}
	return l
}

// stateRule is a "state" object.
type stateRule struct {
	layer
	at [stateKeys]text.Value
}

// origin returns where a key was last set.
func origin(rules []*stateRule, keys ...stateKey) text.Value {
	for _, r := range slices.Backward(rules) {
		for _, k := range keys {
			if r.at[k].Kind() != text.Missing {
				return r.at[k]
			}
		}
	}
	return text.Value{}
}

func (r *reader) readState(v text.Value) *stateRule {
	var names []string
	for _, row := range stateTable {
		names = append(names, row.name)
	}
	rule := &stateRule{}
	var indexed layer
	r.is(v, text.Object, `"state"`)
	for key, value := range v.Members() {
		name, index, hasIndex := strings.Cut(key.Text(), "[")
		k := stateKey(slices.Index(names, strings.TrimSpace(name)))
		target, err := strconv.Atoi(strings.TrimSpace(strings.TrimSuffix(index, "]")))
		switch {
		case k < 0 && strings.HasPrefix(name, "_"):
		case k < 0:
			r.errorf(key, "unknown state key %q%s", name, diag.Suggest(name, names))
		case !hasIndex:
			rule.setAll(k, r.readSetting(k, value))
			rule.at[k] = key
		case k > colorWrite:
			r.errorf(key, "%s does not take a render target", name)
		case err != nil || !strings.HasSuffix(index, "]") || target < 0 || target >= maxTargets:
			r.errorf(key, "a render target is written as in %s[1], from 0 to %d", name, maxTargets-1)
		default:
			indexed[k][target] = r.readSetting(k, value)
			rule.at[k] = key
		}
	}
	rule.layer = rule.under(indexed)
	return rule
}

func (r *reader) readSetting(k stateKey, v text.Value) setting {
	name := v.Text()
	n, isNumber := v.Float()
	switch {
	case k <= blendADst && (name == "0" || name == "1"):
		name = factors[name[0]-'0'].name
	case k == colorWrite && v.Kind() == text.Bool:
		name = map[string]string{"true": "15", "false": "0"}[name]
	case k == colorWrite && name != "" && strings.Trim(name, "rgba") == "":
		mask := 0
		for _, c := range name {
			mask |= 1 << strings.IndexRune("rgba", c)
		}
		name = strconv.Itoa(mask)
	case k == stencilRef && isNumber && n == math.Trunc(n):
		name = strconv.Itoa(int(max(0, min(n, 255))))
	}
	if s := k.setting(name); s != unset && name != "sub" {
		return s
	}
	var known []string
	for _, w := range stateTable[k].words {
		if w.name != "sub" {
			known = append(known, w.name)
		}
	}
	switch k {
	case colorWrite:
		r.errorf(v, "color_write must be a swizzle of rgba, a number from 0 to 15, true or false")
	case stencilRef:
		r.errorf(v, "stencil_ref must be an integer")
	default:
		r.oneOf(v, stateTable[k].name, known...)
	}
	return unset
}

// checkState reports what has no effect, cannot be, or cannot be given to bgfx.
// It speaks only of keys that one of the rules sets.
func (r *reader) checkState(l layer, rules []*stateRule) {
	report := func(code diag.Code, message string, keys ...stateKey) {
		if at := origin(rules, keys...); at.Kind() != text.Missing {
			r.report(code, at, message)
		}
	}
	// A key set for all targets has an effect if it has one on any of them.
	var set, used [blendAOp + 1]bool
	for target := range maxTargets {
		on, separate := l.blends(target)
		for k := range set {
			set[k] = set[k] || l[k][target] > unset
			takesEffect := on && (separate || k == int(blendSrc) || k == int(blendDst) || k == int(blendOp))
			used[k] = used[k] || takesEffect && l[k][target] > unset
		}
		if t := l.target(target); t.dualSource() && (t.BlendOp != "add" || t.BlendAOp != "add") {
			report(noCode, "a dual-source factor can only be used with the operation add", blendOp, blendAOp, blendSrc, blendDst, blendASrc, blendADst)
		}
	}
	for k := range set {
		needs := "blend_src and blend_dst are both set"
		if used[blendSrc] && k != int(blendOp) {
			needs = "blend_asrc and blend_adst are both set, so it is ignored"
		}
		if set[k] && !used[k] {
			report(diag.IdleState, stateTable[k].name+" has no effect unless "+needs, stateKey(k))
		}
	}
	for _, gap := range l.encode().gaps {
		report(diag.UndrawableState, "bgfx cannot express "+gap.what+"; it is kept in the manifest", gap.keys...)
	}
}
