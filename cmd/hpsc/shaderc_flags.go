package main

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
)

const shadercHelp = `  -f FILE                  The source. It and the output may also be given with no flag.
  -o FILE, --stdout        The output.
  --type TYPE              vertex, fragment or compute; the first letter is enough.
  --varyingdef FILE        Default: varying.def.sc beside the source.
  --platform PLATFORM      android, asm.js, ios, linux, osx, visionos or windows.
  -p, --profile PROFILE    120 to 440 (GL), 100_es to 320_es (GLES, the default), spirv to spirv16-13,
                           metal to metal31-14, wgsl, or s_4_0 to s_6_9 (Direct3D), with or without v, p or c before them.
                           Shader model 6 gets the DXBC of s_5_0, which Direct3D 12 takes too.
  --binary VERSION         11 or 12. Default: what the bgfx of your bgfx_shader.sh reads, else 11.
  -i DIR                   Look for headers here first. May be repeated.
  --define LIST            Define a list such as "a;b=2". May be repeated.
  --depends                Also write a makefile rule, to the output's name with .d after it.
  --bin2c [NAME]           Write a C array.
  --preprocess             Write the preprocessed source.
  --keepcomments           Keep the comments in that.
  --raw                    Take plain GLSL for GL and GLES, and plain HLSL for the others.
  --debug                  Keep names and line information. Direct3D's bytecode has neither, and only stays closer to the source.
  --disasm                 Also write the code as text, to the output's name with .disasm after it.
  --Werror                 For Direct3D, fail on an implicit truncation, as Microsoft's compiler then does.
  -O LEVEL                 Levels 1 to 3 are alike. Level 0, --verbose and the flags that tune Direct3D's compiler get a warning.
  -v, --version
`

// shadercFlags says how many values each flag of bgfx's shaderc takes. That of --bin2c is optional.
var shadercFlags = map[string]int{
	"-f": 1, "-o": 1, "-i": 1, "-p": 1, "-O": 1, "--profile": 1, "--type": 1, "--varyingdef": 1, "--platform": 1, "--define": 1, "--bin2c": 1, "--binary": 1,
	"--depends": 0, "--preprocess": 0, "--debug": 0, "--Werror": 0, "--verbose": 0, "--raw": 0, "--disasm": 0, "--keep-intermediate": 0,
	"--avoid-flow-control": 0, "--prefer-flow-control": 0, "--no-preshader": 0, "--partial-precision": 0, "--backwards-compatibility": 0,
	"--stdout": 0, "--keepcomments": 0, "-v": 0, "--version": 0, "-h": 0, "--help": 0,
}

// idleShadercFlags are taken, so that makefiles work, and do nothing.
var idleShadercFlags = strings.Fields(`--verbose --keep-intermediate --avoid-flow-control --prefer-flow-control
	--no-preshader --partial-precision --backwards-compatibility`)

// shadercArgs holds the values of each flag given; "" for one that takes none.
type shadercArgs map[string][]string

func (a shadercArgs) has(name string) bool { return a[name] != nil }

func (a shadercArgs) value(names ...string) string {
	for _, name := range names {
		if len(a[name]) > 0 {
			return a[name][0]
		}
	}
	return ""
}

// idleFlags returns a warning for each flag that has no effect.
func (a shadercArgs) idleFlags() (warnings []diag.Diagnostic) {
	for _, name := range idleShadercFlags {
		if a.has(name) {
			warnings = append(warnings, diag.Diagnostic{Severity: diag.Warning, Code: diag.NoEffect, Message: name + " has no effect in hpsc"})
		}
	}
	if a.has("--keepcomments") && !a.has("--preprocess") {
		warnings = append(warnings, diag.Diagnostic{Severity: diag.Warning, Code: diag.NoEffect, Message: "--keepcomments has no effect without --preprocess"})
	}
	if a.value("-O") == "0" && !a.has("--debug") {
		warnings = append(warnings, diag.Diagnostic{Severity: diag.Warning, Code: diag.NoEffect, Message: "-O 0 has no effect in hpsc; --debug keeps the code closer to its source"})
	}
	return warnings
}

func parseShaderc(args []string) (shadercArgs, error) {
	parsed := shadercArgs{}
	var paths []string
	for len(args) > 0 {
		name := args[0]
		value := ""
		args = args[1:]
		if name == "" {
			continue
		}
		if len(name) == 3 && name[:2] == "-O" {
			parsed["-O"] = []string{name[2:]}
			continue
		}
		values, known := shadercFlags[name]
		switch {
		case name[0] != '-':
			paths = append(paths, name)
			continue
		case !known:
			return nil, usagef("shaderc has no flag %s (see hpsc help shaderc)", name)
		case values == 1 && len(args) > 0 && !strings.HasPrefix(args[0], "-"):
			value = args[0]
			args = args[1:]
		case values == 1 && name != "--bin2c" && name != "--define":
			return nil, usagef("%s needs a value", name)
		}
		parsed[name] = append(parsed[name], value)
	}
	for _, name := range []string{"-f", "-o"} {
		if !parsed.has(name) && len(paths) > 0 {
			parsed[name] = paths[:1]
			paths = paths[1:]
		}
	}
	return parsed, nil
}

var (
	spirvProfiles = strings.Fields("spirv spirv10-10 spirv13-11 spirv14-11 spirv15-12 spirv16-13")
	metalVersions = map[string]int{
		"metal": 0, "metal10-10": 1000, "metal11-10": 1110, "metal12-10": 1210, "metal20-11": 2011, "metal21-11": 2111,
		"metal22-11": 2211, "metal23-14": 2314, "metal24-14": 2414, "metal30-14": 3014, "metal31-14": 3114,
	}
	model6Profile = regexp.MustCompile(`^[vpc]?s_6_\d$`)
	// refusedProfiles gives, for a part of a profile's name, the language that it stands for.
	refusedProfiles = map[string]string{"pssl": "PSSL", "s_3_0": "code for Direct3D 9", "s_4_0_level": "code for Direct3D 9"}
)

// shadercTarget maps a profile to an API and a version.
func shadercTarget(profile string) (assetc.API, int, error) {
	number, es := strings.CutSuffix(cmp.Or(profile, "100_es"), "_es")
	version, _ := strconv.Atoi(number) // 0 is no version
	metal, isMetal := metalVersions[profile]
	switch {
	case es && slices.Contains([]int{100, 300, 310, 320}, version):
		return assetc.GLES, version, nil
	case !es && slices.Contains([]int{120, 130, 140, 150, 330, 400, 410, 420, 430, 440}, version):
		return assetc.GL, version, nil
	case slices.Contains(spirvProfiles, profile):
		return assetc.VK, 0, nil
	case profile == "wgsl":
		return assetc.WGSL, 0, nil
	case isMetal:
		return assetc.MTL, metal, nil
	case slices.Contains([]string{"s_5_0", "vs_5_0", "ps_5_0", "cs_5_0"}, profile):
		return assetc.DX11, 500, nil
	case model6Profile.MatchString(profile):
		return assetc.DX12, 500, nil
	case slices.Contains([]string{"s_4_0", "vs_4_0", "ps_4_0", "cs_4_0"}, profile):
		return assetc.DX11, 400, nil
	}
	for part, language := range refusedProfiles {
		if strings.Contains(profile, part) {
			return "", 0, usagef("cannot make the profile %s: hpsc makes no %s", profile, language)
		}
	}
	return "", 0, usagef("cannot make the profile %s (see hpsc help shaderc)", profile)
}

// isHarfangs reports whether a source is in HARFANG's layout, or its assetc is calling.
func isHarfangs(path string, defines []hps.Define) bool {
	isKindDefine := func(d hps.Define) bool {
		return slices.Contains([]string{"IS_VERTEX_SHADER", "IS_FRAGMENT_SHADER", "IS_COMPUTE_SHADER"}, d.Name)
	}
	return strings.HasSuffix(path, "_vs.sc") || strings.HasSuffix(path, "_fs.sc") || slices.ContainsFunc(defines, isKindDefine)
}

func shadercRequest(a shadercArgs) (opts assetc.Options, file driver.File, err error) {
	kind := strings.ToLower(a.value("--type"))
	file = driver.File{Path: a.value("-f"), Preprocess: a.has("--preprocess"), Werror: a.has("--Werror"), Raw: a.has("--raw")}
	file.Kind = map[string]driver.Kind{"v": driver.Vertex, "f": driver.Fragment, "c": driver.Compute}[kind[:min(1, len(kind))]]
	opts = assetc.Options{Platform: a.value("--platform"), Debug: a.has("--debug")}
	switch {
	case file.Path == "" || a.value("-o") == "" && !a.has("--stdout") || file.Kind == "":
		return opts, file, usagef("shaderc needs -f, -o, and --type vertex, fragment or compute")
	case strings.EqualFold(opts.Platform, "orbis"):
		return opts, file, usagef("cannot build for the platform orbis: hpsc makes no PSSL")
	}
	file.KeepComments = a.has("--keepcomments")
	if opts.Binary, err = strconv.Atoi(cmp.Or(a.value("--binary"), "0")); err != nil {
		return opts, file, usagef("--binary must be 11 or 12")
	}
	// Like bgfx's, this does without the default file if there is none.
	file.Varyings = cmp.Or(a.value("--varyingdef"), filepath.Join(filepath.Dir(file.Path), "varying.def.sc"))
	if _, err := os.Stat(file.Varyings); file.Kind == driver.Compute || err != nil && !a.has("--varyingdef") {
		file.Varyings = ""
	}
	for _, dirs := range a["-i"] {
		opts.IncludeDirs = append(opts.IncludeDirs, strings.Split(dirs, ";")...)
	}
	opts.Defines, err = hps.ParseDefines(strings.Join(a["--define"], ";"))
	if err != nil {
		return opts, file, usagef("%v", err)
	}
	file.Modern = !isHarfangs(file.Path, opts.Defines)
	opts.API, file.Version, err = shadercTarget(a.value("-p", "--profile"))
	return opts, file, err
}
