package main

import (
	"fmt"
	"os"
	"os/exec"
	"testing"
	"time"
)

const ourCMakeLists = `include(../hpsc.cmake)
hpsc_add_shaders(shaders FOLDER ../in APIS GL VK INCLUDE_DIRS ${TOOLS} OPTIONS -bgfx)`

const theirCMakeLists = `add_executable(bgfx::shaderc IMPORTED)
set_target_properties(bgfx::shaderc PROPERTIES IMPORTED_LOCATION ${TOOLS}/shaderc)
set(BGFX_SHADER_INCLUDE_PATH ${TOOLS})
include(${TOOLS}/bgfxToolUtils.cmake)
set(types VERTEX FRAGMENT COMPUTE)
set(prefixes vs fs cs)
foreach(type prefix IN ZIP_LISTS types prefixes)
	file(GLOB_RECURSE files ../in/${prefix}_*.sc)
	foreach(file IN LISTS files)
		get_filename_component(folder ${file} DIRECTORY)
		get_filename_component(name ${folder} NAME)
		bgfx_compile_shaders(TYPE ${type} SHADERS ${file} VARYING_DEF ${folder}/varying.def.sc PROFILES 430 spirv
			OUTPUT_DIR ${CMAKE_BINARY_DIR}/${name} OUT_FILES_VAR outputs)
		list(APPEND all ${outputs})
	endforeach()
endforeach()
add_custom_target(shaders ALL DEPENDS ${all})`

// BenchmarkCMake builds bgfx's examples for GL and Vulkan with Ninja, by our module and by bgfx.cmake's function.
// The toolchain's folder must hold shaderc, bgfx's two headers, and bgfx.cmake's bgfxToolUtils.cmake.
//
// That function does not follow headers, so after an edit to one it needs a clean build. Both cases are compared with that.
func BenchmarkCMake(b *testing.B) {
	n := newBench(b)
	if n.toolchain == "" {
		b.Skip("HPSC_BENCH_TOOLCHAIN is not set")
	}
	const start = "cmake_minimum_required(VERSION 3.21)\nproject(examples CXX)\n"
	writeFiles(b, n.dir, map[string]string{
		"hpsc.cmake": outputOf(b, hpsc(n.dir, "client", "cmake")), "ours/CMakeLists.txt": start + ourCMakeLists, "theirs/CMakeLists.txt": start + theirCMakeLists,
	})
	build := func(side string, isClean bool) time.Duration {
		dir := n.path(side + "-build")
		if isClean {
			n.remove(side+"-build", "cache")
			n.time(exec.Command("cmake", "-G", "Ninja", "-S", n.path(side), "-B", dir, "-DTOOLS="+n.toolchain, "-DHPSC_EXECUTABLE="+n.path("hpsc.exe")))
		}
		cmd := exec.Command("ninja", "-C", dir)
		cmd.Env = hpsc(n.dir).Env
		return n.time(cmd)
	}
	reference := build("theirs", true)
	for _, name := range []string{"Clean", "Header"} {
		b.Run(name, func(b *testing.B) {
			n.B = b
			var times []time.Duration
			for b.Loop() {
				header, err := os.ReadFile(n.path("in/common/common.sh"))
				must(b, err)
				n.edits++
				must(b, os.WriteFile(n.path("in/common/common.sh"), fmt.Appendf(header, "\n#ifndef EDIT%d\n#define EDIT%[1]d\nfloat edit%[1]d() { return 1.0; }\n#endif\n", n.edits), 0o666))
				times = append(times, build("ours", name == "Clean"))
			}
			n.compare(n.report("ms", times), reference)
		})
	}
}
