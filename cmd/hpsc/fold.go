package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
)

// shownOfAKind is how many warnings of one kind are printed without -verbose.
const shownOfAKind = 3

// kind is some warnings that differ only in the names that they hold.
type kind struct {
	words   []string
	members []int
}

func (k *kind) fits(words []string) bool {
	if len(words) != len(k.words) {
		return false
	}
	different := 0
	for i, word := range words {
		if word != k.words[i] {
			different++
		}
	}
	return different <= (len(words)+1)/3
}

// fold keeps the first few warnings of each kind, and notes on the last of them how many more there are.
func fold(diags []diag.Diagnostic) (folded []diag.Diagnostic) {
	var kinds []*kind
	for i, d := range diags {
		if d.Severity != diag.Warning {
			continue
		}
		message, _, _ := strings.Cut(d.Message, "; did you mean")
		words := strings.Fields(message)
		at := slices.IndexFunc(kinds, func(k *kind) bool { return k.fits(words) })
		if at < 0 {
			at = len(kinds)
			kinds = append(kinds, &kind{words: words})
		}
		kinds[at].members = append(kinds[at].members, i)
	}
	hidden := map[int]bool{}
	more := map[int]int{}
	for _, k := range kinds {
		if len(k.members) <= shownOfAKind+1 { // a note in place of one warning saves nothing
			continue
		}
		for _, i := range k.members[shownOfAKind:] {
			hidden[i] = true
			more[k.members[shownOfAKind-1]]++
		}
	}
	for i, d := range diags {
		if more[i] > 0 {
			d.Notes = append(slices.Clip(d.Notes), fmt.Sprintf("and %d more like this; -verbose shows all", more[i]))
		}
		if !hidden[i] {
			folded = append(folded, d)
		}
	}
	return folded
}
