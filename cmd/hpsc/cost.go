package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/shader"
)

func costFlags(s *settings, f *flag.FlagSet) {
	f.IntVar(&s.lines, "lines", 0, "Also list the `N` dearest lines of each program.")
	f.IntVar(&s.Jobs, "job", 0, "Use `N` cores. Default: all.")
	sourceFlags(s, f)
}

func runCost(ctx context.Context, s *settings) error {
	tuneHeap(100)
	project, err := driver.Load(ctx, s.Options)
	if err != nil {
		return err
	}
	costs, diags, err := project.Costs(ctx, nil)
	if err != nil {
		return err
	}
	out := newOutput(os.Stdout)
	for _, c := range costs {
		c.Lines = append([]shader.LineCost{}, c.Lines[:min(max(s.lines, 0), len(c.Lines))]...)
		if s.json {
			err = cmp.Or(err, printJSON(out, c))
		} else if !s.quiet {
			err = cmp.Or(err, printCost(out, c, project.Program(c.Program).Matrix))
		}
	}
	if !s.json && !s.quiet {
		out.printf("These are counts of Direct3D's bytecode, not times. A loop counts for each trip, or once if those are unknown (?), and both arms of a branch count.\n")
	}
	errors := slices.DeleteFunc(slices.Clone(project.Diagnostics), func(d diag.Diagnostic) bool { return d.Severity != diag.Error })
	return cmp.Or(err, out.Flush(), s.report(append(errors, diags...)))
}

func printCost(out output, c driver.ProgramCost, matrix *hps.Program) error {
	out.printf("%s\n", c.Program)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	row := func(format string, args ...any) { _, _ = fmt.Fprintf(table, "  "+format+"\n", args...) } // Flush tells of a failure
	row("variant\tstage\tkind\tinstructions\tsamples\tflattened\ttemporaries\ttrips of loops")
	for _, s := range c.Shaders {
		stage := cmp.Or(matrix.Pipeline.Stages[s.Stage].Name, "-")
		row("%d\t%s\t%s\t%d\t%d\t%d\t%d\t%s", s.Variant, stage, s.Kind, s.Instructions, s.Samples, s.Flattened, s.Temporaries, spellTrips(s.Loops))
	}
	for _, a := range c.Axes {
		row("%s=%s adds %s instructions and %s samples", a.Axis, a.Value, spellRange(a.Instructions), spellRange(a.Samples))
	}
	for _, line := range c.Lines {
		row("%s:%d: up to %s and %s", line.File, line.Line.Line, plural(line.Instructions, "instruction"), plural(line.Samples, "sample"))
	}
	_, _ = fmt.Fprintln(table)
	return table.Flush()
}

func spellTrips(loops []shader.Loop) string {
	var words []string
	for _, loop := range loops {
		word := "?"
		if loop.Trips != nil {
			word = fmt.Sprint(*loop.Trips)
		}
		words = append(words, word)
	}
	return cmp.Or(strings.Join(words, ", "), "-")
}

func spellRange(ends [2]int) string {
	if ends[0] == ends[1] {
		return fmt.Sprint(ends[0])
	}
	return fmt.Sprintf("%d to %d", ends[0], ends[1])
}
