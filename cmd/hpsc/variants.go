package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/driver"
)

type slotLine struct {
	Slot    int               `json:"slot"`
	Shader  string            `json:"shader"`
	Variant int               `json:"variant"`
	Stage   int               `json:"stage"`
	Name    string            `json:"name"`
	Defines map[string]string `json:"defines"`
	State   json.RawMessage   `json:"state"`
}

func runVariants(ctx context.Context, s *settings) error {
	file := s.In
	programs, diags, err := driver.LoadPrograms(s.Options, file)
	err = cmp.Or(err, s.report(diags))
	if err != nil {
		return err
	}
	out := newOutput(os.Stdout)
	for i, p := range programs {
		if s.json {
			err = printSlots(ctx, out, p)
		} else {
			out.printf("%s", strings.Repeat("\n", min(i, 1)))
			err = printMatrix(ctx, out, s.Options, file, p)
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}

func printSlots(ctx context.Context, out output, p *hps.Program) error {
	line := slotLine{Shader: p.Name, Defines: map[string]string{}}
	for ; line.Variant < p.Variants() && ctx.Err() == nil; line.Variant++ {
		v := p.Variant(line.Variant)
		staged := v.StageStates(hps.MaterialState{}) != nil
		for line.Stage = 0; line.Stage < len(p.Pipeline.Stages); line.Stage, line.Slot = line.Stage+1, line.Slot+1 {
			if line.Stage == 0 || staged {
				var err error
				line.State, err = json.Marshal(v.At(line.Stage).State(hps.MaterialState{}))
				if err != nil {
					return err
				}
			}
			clear(line.Defines)
			for _, d := range v.Defines(line.Stage) {
				line.Defines[d.Name] = d.Value
			}
			line.Name = p.OutputName(line.Variant, line.Stage)
			if err := printJSON(out, &line); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

func printAxes(out output, p *hps.Program) {
	out.printf("%s: %s x %s = %s\n", p.Name, plural(p.Variants(), "variant"), plural(len(p.Pipeline.Stages), "stage"), plural(p.Slots(), "slot"))
	out.printf("\nAxes, least significant first:\n")
	for _, a := range p.Axes {
		detail := fmt.Sprintf("%s %s: %s", a.Scope, a.Kind, strings.Join(a.Values, ", "))
		if a.Feature != nil {
			detail = "feature: " + a.Feature.Define
		}
		if a.Assumed != nil {
			detail += fmt.Sprintf("; assumed %s at %s", a.Values[a.Assumed.Value], a.Assumed.Where)
		}
		out.printf("  x%-3d %-40s %s\n", a.Radix, a.Name, detail)
	}
	out.printf("\nStages of the %s pipeline:\n", p.Pipeline.Name)
	for i, stage := range p.Pipeline.Stages {
		out.printf("  %-4d %s\n", i, stage.Name)
	}
}

// printMatrix prints a row as soon as it knows it, and keeps none.
func printMatrix(ctx context.Context, out output, opts assetc.Options, file string, p *hps.Program) error {
	printAxes(out, p)
	opts.In = ""
	sharing, err := driver.NewSharing(opts, file, p)
	if err != nil {
		return err
	}
	if !hasSources(file) {
		sharing = nil
		out.printf("\nThe cells are slot numbers. With the sources beside the .hps file, they would show which slots share a program.\n")
	} else {
		out.printf("\nSlots with the same number share a program; ! marks one that fails.\n")
	}
	out.printf("%7s ", "variant")
	for stage := range p.Pipeline.Stages {
		out.printf(" %4s", fmt.Sprint("s", stage))
	}
	out.printf("\n")
	if err := out.Flush(); err != nil {
		return err
	}
	matters := make([]bool, len(p.Axes))
	distinct := 0
	failing := 0
	for variant := 0; variant < p.Variants() && ctx.Err() == nil; variant++ {
		var numbers []int
		for stage := range p.Pipeline.Stages {
			numbers = append(numbers, variant*len(p.Pipeline.Stages)+stage)
		}
		if sharing != nil {
			numbers = sharing.Programs(variant)
			noteEffects(matters, p, sharing, variant, numbers)
		}
		out.printf("%7d ", variant)
		for _, n := range numbers {
			distinct = max(distinct, n+1)
			if n < 0 {
				failing++
			}
			out.printf(" %4s", strings.Replace(fmt.Sprint(n), "-1", "!", 1))
		}
		out.printf("%s\n", strings.TrimRight("  "+describeVariant(p, variant), " "))
	}
	if sharing != nil {
		printEffects(out, p, matters, distinct, failing)
	}
	return ctx.Err()
}

// hasSources reports whether a shader lies beside an .hps file, in HARFANG's layout or in bgfx's.
func hasSources(file string) bool {
	dir, stem := filepath.Split(strings.TrimSuffix(file, filepath.Ext(file)))
	return slices.ContainsFunc([]string{stem + "_fs", stem, "vs_" + stem, "fs_" + stem, "cs_" + stem}, func(name string) bool {
		_, err := os.Stat(dir + name + ".sc")
		return err == nil
	})
}

func describeVariant(p *hps.Program, variant int) string {
	var words []string
	for _, a := range p.Axes {
		if value := a.Value(variant); a.Feature == nil && a.Radix > 1 {
			words = append(words, a.Describe(value))
		} else if a.Feature != nil && value == 1 {
			words = append(words, a.Name)
		}
	}
	return strings.Join(words, " ")
}

// noteEffects marks each axis along which a variant differs from its neighbour at digit 0.
func noteEffects(matters []bool, p *hps.Program, sharing *driver.Sharing, variant int, numbers []int) {
	for i, a := range p.Axes {
		base := variant - a.Digit(variant)*a.Stride
		if !matters[i] && base != variant {
			matters[i] = !slices.Equal(numbers, sharing.Programs(base)) || !sameSettings(p.Variant(variant), p.Variant(base))
		}
	}
}

func sameSettings(a, b *hps.Variant) bool {
	var none hps.MaterialState
	sameState := reflect.DeepEqual(a.State(none), b.State(none)) && reflect.DeepEqual(a.StageStates(none), b.StageStates(none))
	return sameState && reflect.DeepEqual(a.Uniforms(), b.Uniforms())
}

func printEffects(out output, p *hps.Program, matters []bool, distinct, failing int) {
	out.printf("\n%s for %s", plural(distinct, "distinct program"), plural(p.Slots(), "slot"))
	if failing > 0 {
		out.printf("; %d fail, and hpsc build says why\n", failing)
		return
	}
	out.printf("\n")
	for i, a := range p.Axes {
		if !matters[i] && a.Assumed == nil && a.Radix > 1 {
			out.printf("%s changes nothing, and could be assumed: -assume %[1]s=%s\n", a.Name, a.Values[a.Default])
		}
	}
}
