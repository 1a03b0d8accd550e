package program

import (
	"testing"

	"github.com/hpsc/hpsc/hps"
)

// FuzzPlayed holds what a line of a log keeps to the program's range.
func FuzzPlayed(f *testing.F) {
	matrices, diags := hps.Parse("lit.hps", []byte(`{"features": ["OptionalSkinning"], "intervals": [{"name": "Wet", "type": "bool"}]}`), hps.Options{})
	if len(matrices) == 0 {
		f.Fatal(diags)
	}
	lit := &Program{Matrix: matrices[0]}
	all := origins{"s/lit": {program: lit}, "s/lit@wet": {lit, 2}}
	f.Add("(00:01) Loading 's/lit@Wet_var-1_pipe-forward-cfg-0.vsb'")
	f.Add("s/lit.hps:@1")
	f.Fuzz(func(t *testing.T, line string) {
		keep, _ := parsePlayed(line, func() origins { return all })
		for _, variant := range keep.Variants {
			if variant < 0 || variant >= lit.Matrix.Variants() {
				t.Fatal(variant)
			}
		}
		for _, combination := range keep.Combinations {
			if combination < 0 || combination >= lit.Matrix.Combinations().Len() {
				t.Fatal(combination)
			}
		}
	})
}
