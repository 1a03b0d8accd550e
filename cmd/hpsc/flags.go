package main

import (
	"cmp"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/watch"
)

// settings is a parsed command line.
type settings struct {
	assetc.Options
	watch                                      watch.Options
	json, quiet, verbose, progress, jsonErrors bool
	daemon                                     bool
	pollPID                                    int
	http                                       string
	apis                                       []assetc.API
	header                                     headerSettings
	// sarif is check's file, and lines is how many lines cost lists.
	sarif string
	lines int
	// projectFile is the path at which the command has looked for hpsc.json.
	projectFile string
	// parseAgain reads the command line and that file anew.
	parseAgain func() (*settings, error)
	// words holds, for init, what each flag was given.
	words map[string]*[]string
}

// shortForms are HARFANG's.
var shortForms = map[string]string{
	"d": "daemon", "l": "log_errors_to_stderr", "j": "job", "t": "toolchain", "p": "platform",
	"q": "quiet", "v": "verbose", "D": "defines", "f": "fast_check", "n": "no_clean_removed_inputs",
}

func appendTo(list *[]string) func(string) error {
	return func(value string) error {
		*list = append(*list, value)
		return nil
	}
}

// isKeepFile tells a list of variants from a glob. One that ends in .log or .txt is a list even if it is missing, so that a lost list is an error.
func isKeepFile(path string) bool {
	ending := strings.ToLower(filepath.Ext(path))
	info, err := os.Stat(path)
	return ending == ".log" || ending == ".txt" || err == nil && !info.IsDir() && ending != ".hps"
}

func printFlags(s *settings, f *flag.FlagSet) {
	f.BoolVar(&s.json, "json", false, "Print JSON on standard output.")
	f.BoolVar(&s.quiet, "quiet", false, "Print only errors.")
	f.BoolVar(&s.verbose, "verbose", false, "Print more, and every warning of a kind.")
}

func matrixFlags(s *settings, f *flag.FlagSet) {
	f.StringVar(&s.PipelineFile, "pipeline", "", "Take the stages from `FILE`, not from HARFANG's forward pipeline.")
	defineFlags(s, f)
	f.Func("assume", "Fix an axis at compile time, as `NAME=VALUE`. May be repeated.", func(text string) error {
		name, value, found := strings.Cut(text, "=")
		if !found || name == "" || value == "" {
			return errors.New("write NAME=VALUE")
		}
		s.Assumes = append(s.Assumes, hps.Assume{Name: strings.TrimSpace(name), Value: strings.TrimSpace(value), Where: "-assume " + text})
		return nil
	})
	f.Func("assume_file", "Read assumes from a JSON or .blk `FILE`. May be repeated.", appendTo(&s.AssumeFiles))
}

func defineFlags(s *settings, f *flag.FlagSet) {
	f.BoolVar(&s.Strict, "strict", false, "Make warnings fail.")
	f.Func("defines", "Define a `LIST` such as \"a;b=2\". May be repeated.", func(list string) error {
		defines, err := hps.ParseDefines(list)
		s.Defines = append(s.Defines, defines...)
		return err
	})
}

func embedFlags(s *settings, f *flag.FlagSet) {
	f.BoolVar(&s.quiet, "quiet", false, "Print only errors.")
	f.BoolVar(&s.verbose, "verbose", false, "Print every warning of a kind.")
	defineFlags(s, f)
	apiListFlag(s, f, onlySomeAPIs)
	sourceFlags(s, f)
}

func targetFlags(s *settings, f *flag.FlagSet) {
	apiListFlag(s, f, "Compile for a `LIST` of GL, GLES, VK, MTL, DX11, DX12 and WGSL. Of several, each gets a folder under OUT, "+
		"and a command that needs one takes the first. Default: DX11 on Windows, MTL on macOS, else GL.")
	sourceFlags(s, f)
}

const onlySomeAPIs = "Take only a `LIST` of APIs, such as GL,DX11. May be repeated. Default: all."

func apiListFlag(s *settings, f *flag.FlagSet, usage string) {
	f.Func("api", usage, func(list string) error {
		for name := range strings.SplitSeq(strings.ReplaceAll(list, ";", ","), ",") {
			name = strings.TrimSpace(name)
			if name == "" {
				return errors.New("write a list such as GL,DX11")
			}
			s.apis = append(s.apis, assetc.API(name))
		}
		return nil
	})
}

func checkFlags(s *settings, f *flag.FlagSet) {
	f.StringVar(&s.sarif, "sarif", "", "Write the findings to `FILE` too, as SARIF.")
	apiListFlag(s, f, onlySomeAPIs)
	f.IntVar(&s.Jobs, "job", 0, "Use `N` cores. Default: all.")
	sourceFlags(s, f)
}

func sourceFlags(s *settings, f *flag.FlagSet) {
	f.StringVar(&s.Platform, "platform", "", "Compile for a `PLATFORM`: android, asm.js, ios, linux, orbis, osx, visionos, windows or xboxone.")
	f.IntVar(&s.Binary, "binary", 0, "Write bgfx's binaries of `VERSION` 11 or 12. Default: what the bgfx of your bgfx_shader.sh reads, else 11.")
	f.Func("I", "Look for headers in `DIR` too. May be repeated.", appendTo(&s.IncludeDirs))
}

func selectFlags(s *settings, f *flag.FlagSet) {
	f.Func("include", "Build only the shaders that match `GLOB`. May be repeated.", appendTo(&s.Include))
	f.Func("exclude", "Leave out the shaders and materials that match `GLOB`. May be repeated.", appendTo(&s.Exclude))
	f.BoolVar(&s.Bgfx, "bgfx", false, "Take vs_N.sc, fs_N.sc and cs_N.sc for single shaders also in a folder with no varying.def.sc.")
}

// compileFlags are those of a build that matter to any bgfx game.
func compileFlags(s *settings, f *flag.FlagSet) {
	f.IntVar(&s.Jobs, "job", 0, "Use `N` cores. Default: all.")
	f.BoolVar(&s.Debug, "debug", false, "Keep names and line information. Direct3D's bytecode has neither, and only stays closer to the source.")
	f.BoolVar(&s.Used, "used", false, "Build only the variants that the project's materials select.")
	f.Func("keep", "With -used, also build `GLOB[:LIST]`: all variants, or the numbers listed, with the axes listed free. "+
		"Or build those that a file names, such as the engine's log. May be repeated.", func(value string) error {
		if isKeepFile(value) {
			return appendTo(&s.KeepFiles)(value)
		}
		return appendTo(&s.Keep)(value)
	})
	f.BoolVar(&s.NoDedupe, "no_dedupe", false, "Compile every slot on its own, with no cache.")
	f.BoolVar(&s.Link, "link", false, "Make equal outputs hard links to one file. Never write into a copy of such a folder.")
	f.BoolVar(&s.Verify, "verify", false, "Check the compiler's intermediate code after each pass. This is slow, and finds faults in hpsc itself.")
	f.BoolVar(&s.FastCheck, "fast_check", false, "Trust a source whose size and time have not changed.")
	f.BoolVar(&s.Optimize, "optimize", false, "For Direct3D, let Microsoft's compiler make the code. Needs Windows.")
}

func buildFlags(s *settings, f *flag.FlagSet) {
	compileFlags(s, f)
	f.BoolVar(&s.KeepRemoved, "no_clean_removed_inputs", false, "Keep the outputs of removed inputs and variants.")
	f.StringVar(&s.Toolchain, "toolchain", "", "Compile with the shaderc in `DIR`. With -harfang, only take the tools of its assetc from there.")
	f.BoolVar(&s.Shaderc, "shaderc", false, "Compile with the toolchain's shaderc also with -harfang.")
	f.DurationVar(&s.Timeout, "timeout", 0, "Stop an outside tool after this `TIME` on one shader. Default: 1m.")
	f.StringVar(&s.Harfang, "harfang", "", "Run HARFANG's assetc, at `PATH`, for everything but the shaders and the textures that hpsc converts.")
	f.BoolVar(&s.Textures, "textures", false, "Convert pictures to textures too, with no outside tool.")
	f.BoolVar(&s.AssetcTextures, "assetc_textures", false, "With -harfang, leave all textures to its assetc.")
	f.BoolVar(&s.progress, "progress", false, "Print progress lines as HARFANG's assetc does.")
	f.BoolVar(&s.jsonErrors, "log_errors_to_stderr", false, "Print errors as JSON, as HARFANG's assetc does.")
}

func watchFlags(s *settings, f *flag.FlagSet) {
	f.BoolVar(&s.daemon, "daemon", false, "Go on watching after the build, as the watch command does.")
	f.IntVar(&s.pollPID, "poll_pid", 0, "Stop when the process `PID` has ended.")
	f.BoolVar(&s.watch.Poll, "poll", false, "When watching, poll for changes: for file systems that send no events.")
}

func languageFlags(s *settings, f *flag.FlagSet) {
	// So that a build's command line can be given as it is, all of its flags are taken.
	ignored := flag.NewFlagSet("", flag.ContinueOnError)
	printFlags(&settings{}, ignored)
	buildFlags(&settings{}, ignored)
	ignored.Bool("stdio", true, "")
	f.IntVar(&s.Jobs, "job", 0, "Use `N` cores. Default: all.")
	ignored.VisitAll(func(other *flag.Flag) {
		if f.Lookup(other.Name) == nil {
			f.Var(other.Value, other.Name, "Has no effect here.")
		}
	})
}

func serveFlags(s *settings, f *flag.FlagSet) {
	f.StringVar(&s.http, "http", "", "Serve the page at `ADDR`, as in 127.0.0.1:0.")
}

func newFlagSet(c command) (*flag.FlagSet, *settings) {
	s := &settings{}
	set := flag.NewFlagSet(c.name, flag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, add := range c.flags {
		add(s, set)
	}
	for letter, name := range shortForms {
		if f := set.Lookup(name); f != nil {
			set.Var(f.Value, letter, f.Usage)
		}
	}
	return set, s
}

// parseArguments lets flags follow positional arguments, and adds those of the project file. After an error in that it still returns the settings.
func parseArguments(c command, args []string) (*settings, error) {
	set, s := newFlagSet(c)
	var positional []string
	for len(args) > 0 {
		if err := set.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, flagError(c, set, err)
		}
		rest := set.Args()
		n := 1
		if used := len(args) - len(rest); len(rest) == 0 || used > 0 && args[used-1] == "--" {
			n = len(rest)
		}
		positional = append(positional, rest[:n]...)
		args = rest[n:]
	}
	if len(positional) < c.least || len(positional) > c.most {
		return nil, usagef("usage: hpsc %s %s", c.name, c.arguments)
	}
	positional = append(positional, "", "")
	s.In = positional[0]
	s.Out = positional[1]
	if err := s.readProjectFile(c, set); err != nil {
		return s, err
	}
	if s.apis != nil {
		s.API = s.apis[0]
	}
	const maxJobs = 1024
	switch {
	case s.Jobs < 0 || s.Jobs > maxJobs || s.Timeout < 0:
		return nil, usagef("-job must be from 0 to %d, and -timeout cannot be negative", maxJobs)
	case givenFlags(set)["keep"] && !s.Used:
		return nil, usagef("-keep has a meaning only with -used")
	case !s.Used:
		s.Keep = nil
		s.KeepFiles = nil
	}
	return s, nil
}

// givenFlags returns the long names of those on the command line.
func givenFlags(set *flag.FlagSet) map[string]bool {
	given := map[string]bool{}
	set.Visit(func(f *flag.Flag) { given[cmp.Or(shortForms[f.Name], f.Name)] = true })
	return given
}

func flagError(c command, set *flag.FlagSet, err error) error {
	var known []string
	set.VisitAll(func(f *flag.Flag) { known = append(known, "-"+f.Name) })
	if name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: "); unknown {
		return usagef("%s has no flag %s%s (see hpsc help %[1]s)", c.name, name, diag.Suggest(name, known))
	}
	return usagef("%v (see hpsc help %s)", err, c.name)
}
