package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
)

func printCommands(w io.Writer) {
	var b strings.Builder
	b.WriteString("hpsc compiles pipeline shaders for HARFANG and other bgfx programs.\n\nUsage:\n")
	for _, c := range commands() {
		fmt.Fprintf(&b, "  hpsc %-20s %s\n", c.name+" "+c.arguments, c.summary)
	}
	b.WriteString("  hpsc help COMMAND         List a command's flags, which may stand anywhere after it.\n")
	b.WriteString("  hpsc -version\n\nExit status: 0 all built; 1 some input failed and the rest is built; 2 wrong usage or a missing tool.\n")
	_, _ = io.WriteString(w, b.String()) // there is nowhere else to say it
}

func runHelp(args []string) error {
	if len(args) == 0 {
		printCommands(os.Stdout)
		return nil
	}
	c, found, suggestion := findCommand(args[0])
	if !found {
		return usagef("there is no command %s%s", args[0], suggestion)
	}
	fmt.Printf("Usage: hpsc %s %s\n\n%s\n\nFlags:\n", c.name, c.arguments, c.summary)
	if c.run == nil {
		fmt.Print(shadercHelp)
		return nil
	}
	set, _ := newFlagSet(c)
	short := map[string]string{}
	for letter, name := range shortForms {
		short[name] = ", -" + letter
	}
	set.VisitAll(func(f *flag.Flag) {
		if value, usage := flag.UnquoteUsage(f); shortForms[f.Name] == "" {
			fmt.Printf("  %-30s %s\n", strings.TrimSpace("-"+f.Name+short[f.Name]+" "+value), usage)
		}
	})
	return nil
}
