package header

// This file makes a table of something that the rules decide. It grows only with the axes that make a difference.

import (
	"fmt"
	"strings"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/radix"
)

// digit is an axis or the stage, as one digit of a table's index.
type digit struct {
	// value is its expression in C++.
	value string
	radix int
}

// lookUp gives a value for each variant and stage.
type lookUp struct {
	// digits form a mixed-radix number, the first least significant. That is a place in rows, which holds places in values.
	digits []digit
	rows   []int
	values []string
}

// tabulate spells a value for each combination of the tested axes, at each of the first stages.
func tabulate(matrix *hps.Program, stages int, spell func(*hps.Variant) string) *lookUp {
	table := &lookUp{}
	variants := []int{0}
	for _, i := range matrix.TestedAxes() {
		a := matrix.Axes[i]
		table.digits = append(table.digits, digit{fmt.Sprintf("variant(axes) / %d", a.Stride), a.Radix})
		lower := variants
		for value := 1; value < a.Radix; value++ {
			for _, variant := range lower {
				variants = append(variants, variant+value*a.Stride)
			}
		}
	}
	table.digits = append(table.digits, digit{"uint32_t(stage)", stages})

	places := map[string]int{}
	for stage := range stages {
		for _, variant := range variants {
			value := spell(matrix.Variant(variant).At(stage))
			if _, isKnown := places[value]; !isKnown {
				places[value] = len(table.values)
				table.values = append(table.values, value)
			}
			table.rows = append(table.rows, places[value])
		}
	}
	table.dropIdleDigits()
	return table
}

// dropIdleDigits drops each digit along which the rows never change.
func (t *lookUp) dropIdleDigits() {
	var kept []digit
	stride := 1
	for _, d := range t.digits {
		firsts, matters := radix.Drop(t.rows, stride, d.radix)
		if matters {
			kept = append(kept, d)
			stride *= d.radix
		} else {
			t.rows = firsts
		}
	}
	t.digits = kept
}

// writeLookUp writes the body of a function that has the parameter axes, and stage if the table needs it.
func (w *writer) writeLookUp(valueType string, table *lookUp) {
	w.line("\t\t(void)axes;")
	w.line("\t\tstatic const %s values[] = {", valueType)
	for _, value := range table.values {
		w.line("\t\t\t%s,", value)
	}
	w.line("\t\t};")
	if table.digits == nil {
		w.line("\t\treturn values[0];")
		return
	}
	var terms []string
	stride := 1
	for _, d := range table.digits {
		terms = append(terms, fmt.Sprintf("%s %% %d * %d", d.value, d.radix, stride))
		stride *= d.radix
	}
	w.line("\t\tstatic const uint32_t rows[] = {%s};", spellNumbers(table.rows))
	w.line("\t\treturn values[rows[%s]];", strings.Join(terms, " + "))
}
