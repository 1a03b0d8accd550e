package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func TestTheCMakeModuleRebuildsOnlyWhatIsNeeded(t *testing.T) {
	standIn, err := filepath.Abs("testdata/bgfx")
	must(t, err)
	for generator, tool := range map[string]string{"Ninja": "ninja", "Unix Makefiles": "make"} {
		t.Run(tool, func(t *testing.T) {
			for _, name := range []string{"cmake", "g++", tool} {
				needTool(t, name)
			}
			t.Parallel()
			dir := filepath.Join(t.TempDir(), "my game")
			must(t, os.CopyFS(dir, os.DirFS("../../samples/bgfx")))
			writeFiles(t, dir, map[string]string{
				"hpsc.cmake": outputOf(t, hpsc(dir, "client", "cmake")),
				"main.cpp":   "#include \"shaders.h\"\nint main() { return shaders::tile::variant({}); }\n",
				"CMakeLists.txt": `cmake_minimum_required(VERSION 3.21)
project(game CXX)
include(hpsc.cmake)
add_library(bgfx INTERFACE)
target_include_directories(bgfx INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/their bgfx/include>" "` + standIn + `")
hpsc_add_shaders(shaders FOLDER shaders PIPELINE pipeline.json APIS GL vk DEFINES "HALF=(1.0 / 2.0)" ASSUME Round=true)
add_executable(game main.cpp)
target_link_libraries(game shaders bgfx)`,
				"their bgfx/src/bgfx_shader.sh": "#include \"lib.sh\"\n",
				"their bgfx/src/bgfx_p.h":       "void readRawBindings();\n",
				"their bgfx/src/lib.sh":         "",
				"shaders/vs_tile.sc":            "#include <bgfx_shader.sh>\nvoid main() { gl_Position.xyzw = gl_Position.xxxx * 0.0 + HALF; }\n",
				"shaders/fs_tile.sc":            "#include <bgfx_shader.sh>\nvoid main() {}\n",
			})
			cmake := func(args ...string) string {
				cmd := exec.Command("cmake", args...)
				cmd.Dir, cmd.Env = dir, hpsc(dir).Env
				return outputOf(t, cmd)
			}
			build := func(after string, runsHpsc, compiles bool) {
				t.Helper()
				log := cmake("--build", "the build")
				if strings.Contains(log, "is up to date, in") != runsHpsc || strings.Contains(log, "Building CXX") != compiles {
					t.Fatalf("after %s:\n%s", after, log)
				}
				time.Sleep(20 * time.Millisecond) // so that the next edit has a later time
			}
			cmake("-G", generator, "-B", "the build")
			build("the start", true, true)
			if binary := tree(t, dir)["the build/shaders/VK/vs_tile_var-2_pipe-game-cfg-1.bin"]; !strings.HasPrefix(binary, "VSH\x0c") {
				t.Errorf("the project's bgfx reads version 12, and got %.4q", binary)
			}
			build("nothing", false, false)
			writeFiles(t, dir, map[string]string{"their bgfx/src/lib.sh": "float unused() { return 1.0; }\n"})
			build("an edit to a header's code", true, false)
			build("nothing", false, false)
			writeFiles(t, dir, map[string]string{"shaders/fs_new.sc": "void main() {}\n"})
			build("a new shader", true, true)
			must(t, os.RemoveAll(filepath.Join(dir, "the build", "shaders")))
			build("the loss of the binaries", true, false)
			build("nothing", false, false)
		})
	}
}
