# Give the folder of a bgfx.cmake checkout as -DBGFX_CMAKE=..., or install bgfx. GLFW makes the window.
cmake_minimum_required(VERSION 3.21)
project(tiles C CXX)

if(BGFX_CMAKE)
	set(BGFX_BUILD_TOOLS OFF CACHE BOOL "")
	set(BGFX_BUILD_EXAMPLES OFF CACHE BOOL "")
	add_subdirectory("${BGFX_CMAKE}" bgfx EXCLUDE_FROM_ALL)
	set(bgfx_library bgfx)
else()
	find_package(bgfx REQUIRED)
	set(bgfx_library bgfx::bgfx)
endif()
find_package(glfw3 REQUIRED)

# A project may also keep a copy of the module.
find_program(HPSC_EXECUTABLE hpsc NO_CMAKE_FIND_ROOT_PATH REQUIRED)
execute_process(COMMAND "${HPSC_EXECUTABLE}" client cmake OUTPUT_FILE "${PROJECT_BINARY_DIR}/hpsc.cmake" COMMAND_ERROR_IS_FATAL ANY)
include("${PROJECT_BINARY_DIR}/hpsc.cmake")

hpsc_add_shaders(shaders FOLDER shaders PIPELINE pipeline.json)

add_executable(tiles main.cpp)
target_link_libraries(tiles PRIVATE shaders ${bgfx_library} glfw)
if(NOT MSVC)
	target_compile_options(tiles PRIVATE -Wall -Wextra -Werror)
endif()
