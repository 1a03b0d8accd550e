# Builds a folder of shaders with hpsc, and gives a game its header. "hpsc client cmake" prints this file. It needs CMake 3.21.
#
#   hpsc_add_shaders(<name> FOLDER <dir>
#     [APIS <api>...]            default: those that bgfx has on the target system
#     [DEFINES <name[=value]>...] [ASSUME <axis=value>...] [INCLUDE_DIRS <dir>...] [PIPELINE <file>]
#     [EMBED]                    puts the binaries into the header
#     [OUTPUT_DIR <dir>]         gets a folder for each API; default: <name> in the binary folder
#     [NAMESPACE <identifier>]   default: <name>
#     [PLATFORM <platform>]      default: the target system's
#     [BGFX_DIR <dir>]           a checkout of bgfx; default: that of the project
#     [OPTIONS <flag>...])       any other flags of hpsc header
#
# Link the library <name> to include <name>.h. The target <name>_watch_<api> rebuilds on every save, for hot reload.
# Set HPSC_EXECUTABLE if hpsc is not on the PATH.

include_guard(GLOBAL)
cmake_policy(VERSION 3.21)

# hpsc runs on the host, also when the game is for another system.
find_program(HPSC_EXECUTABLE hpsc NO_CMAKE_FIND_ROOT_PATH REQUIRED)

# Sets platform and apis for the target system.
function(_hpsc_target_system)
	if(EMSCRIPTEN OR CMAKE_SYSTEM_NAME STREQUAL "Emscripten")
		set(row asm.js GLES)
	elseif(ANDROID)
		set(row android GLES VK)
	elseif(CMAKE_SYSTEM_NAME STREQUAL "visionOS")
		set(row visionos MTL)
	elseif(CMAKE_SYSTEM_NAME STREQUAL "Darwin")
		set(row osx MTL)
	elseif(APPLE)
		set(row ios MTL)
	elseif(WIN32)
		set(row windows DX11 VK GL)
	else()
		set(row linux GL VK)
	endif()
	list(POP_FRONT row first)
	set(platform "${first}" PARENT_SCOPE)
	set(apis "${row}" PARENT_SCOPE)
endfunction()

# Sets bgfx_headers to the folder of the project's bgfx_shader.sh, or to nothing. From there hpsc learns which binaries that bgfx reads.
function(_hpsc_find_bgfx checkout)
	set(folders "${checkout}/src" "${BGFX_DIR}/src" "${BGFX_SHADER_INCLUDE_PATH}")
	foreach(target IN ITEMS bgfx bgfx::bgfx)
		if(TARGET ${target})
			get_target_property(includes ${target} INTERFACE_INCLUDE_DIRECTORIES)
			foreach(folder IN LISTS includes)
				string(REGEX REPLACE "^\\$<BUILD_INTERFACE:(.*)>$" "\\1" folder "${folder}")
				list(APPEND folders "${folder}/../src" "${folder}/bgfx")
			endforeach()
		endif()
	endforeach()
	set(bgfx_headers "" PARENT_SCOPE)
	foreach(folder IN LISTS folders)
		get_filename_component(folder "${folder}" ABSOLUTE)
		if(EXISTS "${folder}/bgfx_shader.sh")
			set(bgfx_headers "${folder}" PARENT_SCOPE)
			return()
		endif()
	endforeach()
endfunction()

function(hpsc_add_shaders name)
	cmake_parse_arguments(PARSE_ARGV 1 arg "EMBED" "FOLDER;OUTPUT_DIR;NAMESPACE;PIPELINE;PLATFORM;BGFX_DIR" "APIS;DEFINES;ASSUME;INCLUDE_DIRS;OPTIONS")
	if(arg_UNPARSED_ARGUMENTS OR NOT arg_FOLDER)
		message(FATAL_ERROR "hpsc_add_shaders needs a FOLDER, and does not know: ${arg_UNPARSED_ARGUMENTS}")
	endif()
	_hpsc_target_system()
	_hpsc_find_bgfx("${arg_BGFX_DIR}")
	if(arg_APIS)
		string(TOUPPER "${arg_APIS}" apis)
		list(TRANSFORM apis REPLACE DX12 DX11) # both take the same binaries
		list(REMOVE_DUPLICATES apis)
	endif()
	if(arg_PLATFORM)
		set(platform "${arg_PLATFORM}")
	endif()
	if(NOT arg_NAMESPACE)
		string(MAKE_C_IDENTIFIER "${name}" arg_NAMESPACE)
	endif()
	if(NOT arg_OUTPUT_DIR)
		set(arg_OUTPUT_DIR "${name}")
	endif()
	get_filename_component(in "${arg_FOLDER}" ABSOLUTE)
	get_filename_component(out "${arg_OUTPUT_DIR}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")

	# The flags that a build and a watcher share.
	set(flags -platform "${platform}" ${arg_OPTIONS})
	foreach(define IN LISTS arg_DEFINES)
		list(APPEND flags -D "${define}")
	endforeach()
	foreach(assume IN LISTS arg_ASSUME)
		list(APPEND flags -assume "${assume}")
	endforeach()
	foreach(folder IN LISTS arg_INCLUDE_DIRS bgfx_headers)
		get_filename_component(folder "${folder}" ABSOLUTE)
		list(APPEND flags -I "${folder}")
	endforeach()
	if(arg_PIPELINE)
		get_filename_component(pipeline "${arg_PIPELINE}" ABSOLUTE)
		list(APPEND flags -pipeline "${pipeline}")
	endif()

	set(embed "")
	if(arg_EMBED)
		set(embed -embed)
	endif()
	list(JOIN apis "," api_list)
	set(generated "${CMAKE_CURRENT_BINARY_DIR}/${name}_include")
	# The output is a stamp, because the header keeps its time when it does not change, and so recompiles nothing.
	set(stamp "${generated}/${name}.stamp")
	add_custom_command(
		OUTPUT "${stamp}"
		BYPRODUCTS "${generated}/${name}.h"
		COMMAND "${HPSC_EXECUTABLE}" header "${in}" "${generated}/${name}.h"
			-api "${api_list}" -out "${out}" -namespace "${arg_NAMESPACE}" -depfile "${stamp}.d" ${embed} ${flags}
		COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}"
		DEPENDS "${HPSC_EXECUTABLE}"
		DEPFILE "${stamp}.d"
		COMMENT "Building the shaders of ${name}"
		VERBATIM)
	add_custom_target(${name}_build ALL DEPENDS "${stamp}")

	add_library(${name} INTERFACE)
	add_dependencies(${name} ${name}_build)
	target_include_directories(${name} INTERFACE "${generated}")
	target_compile_features(${name} INTERFACE cxx_std_14)

	foreach(api IN LISTS apis)
		add_custom_target(${name}_watch_${api}
			COMMAND "${HPSC_EXECUTABLE}" watch "${in}" "${out}/${api}" -api ${api} ${flags}
			USES_TERMINAL VERBATIM)
	endforeach()
endfunction()
