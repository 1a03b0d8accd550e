// Hpsc compiles pipeline shaders for HARFANG and other bgfx programs.
// Run "hpsc help" for its commands.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
)

// The exit statuses.
const (
	exitOK = iota
	exitFailed
	exitUsage
	exitInterrupted = 130
)

// errFailed says that some input failed, which has been reported already.
var errFailed = errors.New("failed")

// version is set when a release is built.
var version = ""

type command struct {
	name, arguments, summary string
	// The least and most positional arguments.
	least, most int
	project     projectUse
	flags       []func(*settings, *flag.FlagSet)
	run         func(context.Context, *settings) error
}

func commands() []command {
	type groups = []func(*settings, *flag.FlagSet)
	building := groups{printFlags, matrixFlags, targetFlags, selectFlags, buildFlags, watchFlags}
	return []command{
		{"build", "IN [OUT]", "Convert a folder. OUT defaults to IN_compiled. The word build may be left out.", 1, 2, withOut, building, runBuild},
		{"watch", "IN [OUT]", "Build, then rebuild on every change.", 1, 2, withOut, building, runWatch},
		{"check", "IN", "Compile for every API and write nothing. Also warn where the APIs differ in meaning.", 1, 1, inFolder, groups{printFlags, matrixFlags, checkFlags, selectFlags}, runCheck},
		{"cost", "IN", "Count the instructions, texture samples and loops of every variant. These are counts, not times.", 1, 1, inFolder, groups{printFlags, matrixFlags, costFlags, selectFlags}, runCost},
		{"pack", "IN FILE.zip", "Build, and write what a game needs to a zip. Of several APIs, each gets FILE-API.zip.", 2, 2, inFolder, groups{printFlags, matrixFlags, targetFlags, selectFlags, buildFlags}, runPack},
		{"variants", "FILE.hps", "Print the matrix of an .hps file.", 1, 1, nearest, groups{printFlags, matrixFlags, targetFlags}, runVariants},
		{"materials", "IN", "Resolve every material, and warn of what fails silently in the engine.", 1, 1, inFolder, groups{printFlags, matrixFlags, targetFlags, selectFlags}, runMaterials},
		{"inspect", "FILE", "Explain a compiled binary.", 1, 1, noProject, groups{printFlags}, runInspect},
		{"serve", "IN [OUT]", "Speak the editor protocol on standard input and output, or with -http serve the page.", 1, 2, withOut, append(slices.Clip(building), serveFlags), runServe},
		{"lsp", "[IN]", "Be a language server for a text editor, on standard input and output.", 0, 1, nearest, groups{matrixFlags, targetFlags, selectFlags, languageFlags}, runLanguageServer},
		{"init", "[IN [OUT]]", "Write IN/hpsc.json, with the flags that are given here. Every command then reads them from there.", 0, 2, noProject, append(slices.Clip(building), recordFlags), runInit},
		{"new", "NAME [IN]", "Write a small pipeline shader and a material. NAME is their path from IN, which defaults to this folder.", 1, 2, noProject, nil, runNew},
		{"header", "IN FILE.h", "Write one C++ header with which a bgfx game selects variants, sets uniforms and state, and reloads shaders.", 2, 2, inFolder, groups{headerFlags, matrixFlags, selectFlags}, runHeader},
		{"embed", "IN [OUT]", "Write a C header for BGFX_EMBEDDED_SHADER, of each vs_, fs_ or cs_ file that IN is or holds. OUT defaults to beside it.", 1, 2, nearest, groups{embedFlags}, runEmbed},
		{"client", "LANGUAGE", "Print the hot-reload client for a HARFANG game in lua, python or cpp, or with cmake a module for a bgfx game.", 1, 1, noProject, nil, runClient},
		{"shaderc", "FLAGS", "Compile one file, with the flags of bgfx's shaderc.", 0, 0, noProject, nil, nil},
	}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	args := os.Args[1:]
	if name := strings.ToLower(filepath.Base(os.Args[0])); strings.TrimSuffix(name, ".exe") == "shaderc" {
		args = slices.Insert(args, 0, "shaderc")
	}
	os.Exit(exitStatus(run(ctx, args)))
}

func exitStatus(err error) int {
	switch d := (diag.Diagnostic{}); {
	case err == nil:
		return exitOK
	case errors.Is(err, errFailed):
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	case errors.As(err, &d):
		fmt.Fprintln(os.Stderr, d.Detail())
	default:
		fmt.Fprintln(os.Stderr, "hpsc: error:", err)
	}
	if errors.Is(err, assetc.ErrUsage) {
		return exitUsage
	}
	return exitFailed
}

type usageError string

func (e usageError) Error() string { return string(e) }
func (usageError) Unwrap() error   { return assetc.ErrUsage }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

func findCommand(name string) (c command, found bool, suggestion string) {
	var names []string
	for _, c := range commands() {
		names = append(names, c.name)
		if c.name == name {
			return c, true, ""
		}
	}
	return commands()[0], false, diag.Suggest(name, names)
}

func run(ctx context.Context, args []string) error {
	if len(args) == 0 {
		printCommands(os.Stderr)
		return usagef("no input folder")
	}
	switch args[0] {
	case "help", "-h", "-help", "--help":
		return runHelp(args[1:])
	case "-version", "--version":
		fmt.Println("hpsc", versionString())
		return nil
	case "shaderc":
		return runShaderc(ctx, args[1:])
	}
	c, named, suggestion := findCommand(args[0])
	if named {
		args = args[1:]
	} else if _, err := os.Stat(args[0]); err != nil && suggestion != "" && !strings.HasPrefix(args[0], "-") {
		return usagef("%s is not a command or a folder%s", args[0], suggestion)
	}
	s, err := parseArguments(c, args)
	if s != nil {
		s.parseAgain = func() (*settings, error) { return parseArguments(c, args) }
	}
	if errors.Is(err, flag.ErrHelp) {
		return runHelp([]string{c.name})
	} else if err != nil {
		return err
	}
	if s.pollPID > 0 {
		var stop context.CancelFunc
		ctx, stop = while(ctx, func() bool { return alive(s.pollPID) })
		defer stop()
	}
	return c.run(ctx, s)
}

func versionString() string {
	if info, ok := debug.ReadBuildInfo(); version == "" && ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	} else if version == "" {
		return "devel"
	}
	return version
}
