package target

import (
	"maps"
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/bgfx"
)

// This file has the macros that shaderc predefines. There are two sets: that of
// HARFANG's shaderc, and that of today's, which single shaders in bgfx's layout get.

// platformMacros maps shaderc's platforms to their defines.
var platformMacros = map[string]string{
	"android": "BX_PLATFORM_ANDROID", "asm.js": "BX_PLATFORM_EMSCRIPTEN", "ios": "BX_PLATFORM_IOS",
	"linux": "BX_PLATFORM_LINUX", "osx": "BX_PLATFORM_OSX", "orbis": "BX_PLATFORM_PS4",
	"windows": "BX_PLATFORM_WINDOWS", "xboxone": "BX_PLATFORM_XBOXONE", "visionos": "BX_PLATFORM_VISIONOS",
}

// Platforms lists shaderc's platforms, in order.
var Platforms = slices.Sorted(maps.Keys(platformMacros))

var kindNames = map[bgfx.Kind]string{bgfx.Vertex: "VERTEX", bgfx.Fragment: "FRAGMENT", bgfx.Compute: "COMPUTE"}

const (
	languagePrefix = "BGFX_SHADER_LANGUAGE_"
	kindPrefix     = "BGFX_SHADER_TYPE_"
)

// KindDefine returns the define that HARFANG gives every shader of a kind.
func KindDefine(kind bgfx.Kind) hps.Define {
	return hps.Define{Name: "IS_" + kindNames[kind] + "_SHADER", Value: "1"}
}

func define(name string, value int) hps.Define {
	return hps.Define{Name: name, Value: strconv.Itoa(value)}
}

// Defines returns the user's own defines among those that shaderc adds. A later one replaces an earlier one of its name.
func (t Target) Defines(kind bgfx.Kind, isModern bool, own []hps.Define) []hps.Define {
	isModern = isModern && !t.External
	list := append(zeroDefines(isModern), own...)
	if name := platformMacros[t.Platform]; name != "" {
		list = append(list, define(name, 1))
	}
	switch {
	case t.External && t.Platform == "orbis":
		list = append(list, define(languagePrefix+"PSSL", 1))
	case t.External && slices.Contains(t.unannouncedOn, t.Platform):
	default:
		list = append(list, define(languagePrefix+t.Macro, t.announcedVersion(isModern)))
	}
	if t.standInMacro != "" && !isModern && !t.External {
		list = append(list, define(languagePrefix+t.standInMacro, 1))
	}
	if t.IsES && !t.External {
		lowest := 300
		if kind == bgfx.Compute {
			lowest = 310
		}
		list = append(list, define(languagePrefix+"ESSL", max(t.Version, lowest)))
	}
	list = append(list, define(kindPrefix+kindNames[kind], 1))
	return append(list, hps.Define{Name: "M_PI", Value: "3.1415926535897932384626433832795"})
}

// zeroDefines returns every platform, kind and language as 0.
func zeroDefines(isModern bool) (list []hps.Define) {
	for _, platform := range Platforms {
		if isModern || platform != "visionos" {
			list = append(list, define(platformMacros[platform], 0))
		}
	}
	for _, kind := range []bgfx.Kind{bgfx.Compute, bgfx.Fragment, bgfx.Vertex} {
		list = append(list, define(kindPrefix+kindNames[kind], 0))
	}
	languages := []string{"GLSL", "HLSL", "METAL", "PSSL", "SPIRV"}
	if isModern {
		languages = append(languages, "ESSL", "DXIL", "WGSL")
	}
	for _, name := range languages {
		list = append(list, define(languagePrefix+name, 0))
	}
	return list
}

// announcedVersion returns the value of the language's define.
func (t Target) announcedVersion(isModern bool) int {
	if version, differs := t.platformVersions[t.Platform]; differs && !isModern {
		return version
	}
	// Today's shaderc reads ES 3 as desktop GLSL, whatever the profile.
	isES3 := t.IsES && t.Version >= 300
	if isModern && t.modernVersion != 0 && (!t.IsProfile || isES3) {
		return t.modernVersion
	}
	return t.Version
}
