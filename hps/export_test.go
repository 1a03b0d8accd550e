package hps

import (
	"slices"
	"strconv"
)

// StateKeys lists the keys of the state table.
func StateKeys() (keys []string) {
	for _, row := range stateTable {
		keys = append(keys, row.name)
	}
	return keys
}

// StateValues lists, as JSON, every word of the state table and a few that it lacks.
func StateValues() []string {
	values := []string{"-1", "0", "1", "4", "5", "15", "16", "256", "0.5", `"rg"`, `"rx"`, "null"}
	for _, row := range stateTable {
		for _, w := range row.words {
			if _, err := strconv.ParseBool(w.name); err == nil {
				values = append(values, w.name)
			} else if isIdentifier(w.name) {
				values = append(values, strconv.Quote(w.name))
			}
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(values)))
}
