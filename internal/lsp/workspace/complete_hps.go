package workspace

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/docs"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file completes in an .hps file: the format's words from its schema, and the user's names from the program.

// schema has the keywords of JSON Schema that say what may stand somewhere.
type schema struct {
	Ref        string             `json:"$ref"`
	Defs       map[string]*schema `json:"$defs"`
	AnyOf      []*schema          `json:"anyOf"`
	Properties map[string]*schema `json:"properties"`
	Patterns   map[string]*schema `json:"patternProperties"`
	Items      *schema            `json:"items"`
	Enum       []any              `json:"enum"`
	Type       any                `json:"type"`
}

// UnmarshalJSON takes the schemas true and false for ones that offer nothing.
func (s *schema) UnmarshalJSON(data []byte) error {
	type plain schema
	if data[0] != '{' {
		return nil
	}
	return json.Unmarshal(data, (*plain)(s))
}

var hpsSchema = sync.OnceValue(func() (root *schema) {
	_ = json.Unmarshal(docs.HPSSchema, &root) // it is embedded
	return root
})

// patternKeys are the keys that the schema gives only by a pattern.
var patternKeys = strings.Fields("blend_src blend_dst blend_asrc blend_adst blend_op blend_aop color_write")

// forms returns the schemas that one stands for. It takes nil.
func (s *schema) forms() (forms []*schema) {
	if s == nil {
		return nil
	}
	if s.Ref != "" {
		return hpsSchema().Defs[strings.TrimPrefix(s.Ref, "#/$defs/")].forms()
	}
	for _, other := range s.AnyOf {
		forms = append(forms, other.forms()...)
	}
	return append(forms, s)
}

// child returns nil for a key that is not allowed.
func (s *schema) child(key string) *schema {
	if key == anyItem {
		return s.Items
	}
	for pattern, child := range s.Patterns {
		if matches, _ := regexp.MatchString(pattern, key); matches {
			return child
		}
	}
	return s.Properties[key]
}

func schemasAt(path []string) []*schema {
	forms := hpsSchema().forms()
	for _, key := range path {
		var children []*schema
		for _, form := range forms {
			children = append(children, form.child(key).forms()...)
		}
		forms = children
	}
	return forms
}

func (v *view) completeDefinition(offset int) []Name {
	var n names
	place := jsonPlaceAt(v.file.Text, offset)
	v.addOwnNames(&n, place)
	takesBool := false
	for _, s := range schemasAt(place.path) {
		if place.isKey {
			n.add(Keyword, "", slices.Sorted(maps.Keys(s.Properties))...)
			n.add(Keyword, "", slices.DeleteFunc(slices.Clone(patternKeys), func(key string) bool { return s.child(key) == nil })...)
			continue
		}
		takesBool = takesBool || s.Type == "boolean"
		for _, value := range s.Enum {
			if word, isWord := value.(string); isWord {
				n.add(Keyword, "", word)
			}
		}
	}
	if place.isInString {
		return n.list
	}
	for i := range n.list {
		n.list[i].Insert = `"` + n.list[i].Name + `"`
	}
	if takesBool {
		n.add(Keyword, "", "true", "false")
	}
	return n.list
}

func (v *view) addOwnNames(n *names, place jsonPlace) {
	isAssume := func(key string) bool { return strings.HasPrefix(key, "assume") }
	switch {
	case place.isKey && place.key(0) == "defines":
		for _, test := range v.tests {
			n.add(Macro, "", v.set.Text(test.Sym))
		}
	case place.isKey && isAssume(place.key(0)):
		for _, a := range v.axes() {
			n.add(Variable, string(a.Kind), a.Name)
		}
	case place.isKey:
	case place.key(0) == "if" || place.key(1) == "bools":
		v.addConditions(n)
	case place.key(0) == "name" && place.key(1) == "uniforms":
		v.addSymbols(n, func(s syntax.Symbol) bool {
			return s.Kind == syntax.GlobalSymbol && isReadOnly(s) && s.Name.Flags&token.System == 0
		})
	case place.key(0) == "default" || isAssume(place.key(1)):
		for _, a := range v.axes() {
			if a.Name == place.key(0) || place.key(0) == "default" && a.Feature == nil {
				n.add(Field, a.Name, a.Values...)
			}
		}
	}
}

func (v *view) axes() (axes []hps.Axis) {
	for _, p := range v.programs {
		axes = append(axes, p.Matrix.Axes...)
	}
	return axes
}
