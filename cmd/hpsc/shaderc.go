package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
)

const shadercHelp = `  -f FILE                  The source.
  -o FILE                  The output.
  --type TYPE              vertex, fragment or compute; the first letter is enough.
  --varyingdef FILE        Default: varying.def.sc beside the source.
  --platform PLATFORM      android, asm.js, ios, linux, osx or windows.
  -p, --profile PROFILE    120 to 440 (GL), 100_es to 320_es (GLES, the default), spirv, metal,
                           or s_5_0 and s_4_0 (Direct3D), with or without v, p or c before them.
  -i DIR                   Look for headers here first. May be repeated.
  --define LIST            Define a list such as "a;b=2". May be repeated.
  --depends                Also write a makefile rule, to the output's name with .d after it.
  --bin2c [NAME]           Write a C array.
  --preprocess             Write the preprocessed source.
  --debug                  Keep line information.
  --Werror                 Make warnings fail.
  -O LEVEL, --verbose      Accepted, with the other flags that only tune Direct3D's compiler, and ignored.
  -v, --version
`

// shadercFlags says how many values each flag of bgfx's shaderc takes. That of --bin2c is optional.
var shadercFlags = map[string]int{
	"-f": 1, "-o": 1, "-i": 1, "-p": 1, "-O": 1, "--profile": 1, "--type": 1, "--varyingdef": 1, "--platform": 1, "--define": 1, "--bin2c": 1,
	"--depends": 0, "--preprocess": 0, "--debug": 0, "--Werror": 0, "--verbose": 0, "--raw": 0, "--disasm": 0, "--keep-intermediate": 0,
	"--avoid-flow-control": 0, "--prefer-flow-control": 0, "--no-preshader": 0, "--partial-precision": 0, "--backwards-compatibility": 0,
	"-v": 0, "--version": 0, "-h": 0, "--help": 0,
}

// shadercArgs holds the values of each flag given; "" for one that takes none.
type shadercArgs map[string][]string

func (a shadercArgs) value(names ...string) string {
	for _, name := range names {
		if len(a[name]) > 0 {
			return a[name][0]
		}
	}
	return ""
}

func parseShaderc(args []string) (shadercArgs, error) {
	parsed := shadercArgs{}
	for len(args) > 0 {
		name, value := args[0], ""
		if args = args[1:]; len(name) == 3 && name[:2] == "-O" {
			continue
		}
		values, known := shadercFlags[name]
		switch {
		case !known:
			return nil, usagef("shaderc has no flag %s (see hpsc help shaderc)", name)
		case values == 1 && len(args) > 0 && !strings.HasPrefix(args[0], "-"):
			value, args = args[0], args[1:]
		case values == 1 && name != "--bin2c" && name != "--define":
			return nil, usagef("%s needs a value", name)
		}
		parsed[name] = append(parsed[name], value)
	}
	return parsed, nil
}

// shadercTarget maps a profile to an API and a version.
func shadercTarget(profile string) (assetc.API, int, error) {
	number, es := strings.CutSuffix(cmp.Or(profile, "100_es"), "_es")
	version, _ := strconv.Atoi(number) // 0 is no version
	switch {
	case es && slices.Contains([]int{100, 300, 310, 320}, version):
		return assetc.GLES, version, nil
	case !es && slices.Contains([]int{120, 130, 140, 150, 330, 400, 410, 420, 430, 440}, version):
		return assetc.GL, version, nil
	case slices.Contains([]string{"spirv", "spirv10-10", "spirv13-11", "spirv14-11", "spirv15-12"}, profile):
		return assetc.VK, 0, nil
	case profile == "metal":
		return assetc.MTL, 0, nil
	case slices.Contains([]string{"s_5_0", "vs_5_0", "ps_5_0", "cs_5_0"}, profile):
		return assetc.DX11, 500, nil
	case slices.Contains([]string{"s_4_0", "vs_4_0", "ps_4_0", "cs_4_0"}, profile):
		return assetc.DX11, 400, nil
	case strings.Contains(profile, "s_3_0") || strings.Contains(profile, "s_4_0_level"):
		return "", 0, usagef("cannot make the profile %s, which holds code for Direct3D 9", profile)
	}
	return "", 0, usagef("cannot make the profile %s (see hpsc help shaderc)", profile)
}

func shadercRequest(a shadercArgs) (opts assetc.Options, file assetc.File, err error) {
	kind := strings.ToLower(a.value("--type"))
	file = assetc.File{Path: a.value("-f"), Preprocess: a["--preprocess"] != nil}
	file.Kind = map[string]assetc.Kind{"v": assetc.Vertex, "f": assetc.Fragment, "c": assetc.Compute}[kind[:min(1, len(kind))]]
	opts = assetc.Options{Platform: a.value("--platform"), Debug: a["--debug"] != nil, Strict: a["--Werror"] != nil}
	switch {
	case file.Path == "" || a.value("-o") == "" || file.Kind == "":
		return opts, file, usagef("shaderc needs -f, -o, and --type vertex, fragment or compute")
	case a["--raw"] != nil || opts.Platform == "orbis":
		return opts, file, usagef("cannot make --raw output, or any for the platform orbis")
	}
	// Like bgfx's, this does without the default file if there is none.
	file.Varyings = cmp.Or(a.value("--varyingdef"), filepath.Join(filepath.Dir(file.Path), "varying.def.sc"))
	if _, err := os.Stat(file.Varyings); file.Kind == assetc.Compute || err != nil && a["--varyingdef"] == nil {
		file.Varyings = ""
	}
	for _, dirs := range a["-i"] {
		opts.IncludeDirs = append(opts.IncludeDirs, strings.Split(dirs, ";")...)
	}
	if opts.Defines, err = hps.ParseDefines(strings.Join(a["--define"], ";")); err != nil {
		return opts, file, usagef("%v", err)
	}
	opts.API, file.Version, err = shadercTarget(a.value("-p", "--profile"))
	return opts, file, err
}

func runShaderc(ctx context.Context, args []string) error {
	a, err := parseShaderc(args)
	switch {
	case err != nil:
		return err
	case a["-h"] != nil || a["--help"] != nil:
		return runHelp([]string{"shaderc"})
	case a["-v"] != nil || a["--version"] != nil:
		fmt.Printf("shaderc (hpsc %s), for bgfx shader binaries of version 11\n", versionString())
		return nil
	}
	opts, file, err := shadercRequest(a)
	if err != nil {
		return err
	}
	shader, diags, err := assetc.CompileFile(ctx, opts, file)
	if err = cmp.Or(err, new(settings).conclude(diags)); err != nil {
		return err
	}
	out, data := a.value("-o"), shader.Binary
	if file.Preprocess {
		data = []byte(shader.Code)
	}
	if a["--bin2c"] != nil {
		data = cArray(cmp.Or(a.value("--bin2c"), cName(out)), data)
	}
	if a["--depends"] != nil {
		escape := strings.NewReplacer(" ", `\ `, "#", `\#`, "$", "$$").Replace
		rule := escape(out) + " :"
		for _, path := range shader.Files {
			rule += " \\\n " + escape(filepath.ToSlash(path))
		}
		err = writeWhole(out+".d", []byte(rule+"\n"))
	}
	return cmp.Or(err, writeWhole(out, data))
}

// writeWhole replaces a file in one step. A device such as /dev/stdout is written to instead.
func writeWhole(path string, data []byte) (err error) {
	if info, statErr := os.Lstat(path); statErr == nil && !info.Mode().IsRegular() {
		err = os.WriteFile(path, data, 0o666)
	} else {
		temp := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
		if err = os.WriteFile(temp, data, 0o666); err == nil {
			err = os.Rename(temp, path)
		}
		_ = os.Remove(temp) // it is there only after a failure
	}
	if err != nil {
		return diag.Diagnostic{Severity: diag.Error, File: path, Message: fmt.Sprintf("cannot write the file: %v", cmp.Or(errors.Unwrap(err), err))}
	}
	return nil
}

func cName(path string) string {
	stem, _, _ := strings.Cut(filepath.Base(path), ".")
	return strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' || r|0x20 >= 'a' && r|0x20 <= 'z' {
			return r
		}
		return '_'
	}, stem)
}

func cArray(name string, data []byte) []byte {
	text := fmt.Appendf(nil, "static const uint8_t %s[%d] =\n{\n", name, len(data))
	for row := range slices.Chunk(data, 16) {
		separator := "\t"
		for _, b := range row {
			text, separator = fmt.Appendf(text, "%s0x%02x,", separator, b), " "
		}
		text = append(text, '\n')
	}
	return append(text, "};\n"...)
}
