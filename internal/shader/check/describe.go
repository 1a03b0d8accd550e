package check

import (
	"maps"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/shader/types"
)

// BuiltinNames lists the built-in functions, and then the built-in variables.
func BuiltinNames() (functions, variables []string) {
	return builtinNames(), slices.Sorted(maps.Keys(builtinVariables))
}

// DescribeBuiltin spells each form of a built-in function, or the type of a built-in variable. It returns nil for any other name.
func DescribeBuiltin(name string) (forms []string) {
	if v, ok := builtinVariables[name]; ok {
		t := types.Named(v.typ)
		if v.count > 0 {
			t = types.ArrayOf(t, v.count)
		}
		return []string{t.String() + " " + name}
	}
	for _, sig := range signatures(name) {
		var params []string
		for i, t := range sig.params {
			if sig.out>>i&1 != 0 {
				params = append(params, "out "+t.String())
			} else {
				params = append(params, t.String())
			}
		}
		form := sig.result.String() + " " + name + "(" + strings.Join(params, ", ") + ")"
		if sig.hlsl {
			form += " // HLSL only"
		}
		forms = append(forms, form)
	}
	return forms
}
