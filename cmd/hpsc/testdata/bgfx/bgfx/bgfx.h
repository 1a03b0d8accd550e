// A stand-in for the part of bgfx that a generated header calls. It counts what is alive, and logs what is set.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <string>

#define BGFX_INVALID_HANDLE {UINT16_MAX}
#define BGFX_STENCIL_NONE 0

namespace bgfx {

struct RendererType { enum Enum { Noop, Direct3D11, Direct3D12, Metal, OpenGLES, OpenGL, Vulkan }; };
struct UniformType { enum Enum { Sampler, End, Vec4, Mat3, Mat4 }; };
struct Access { enum Enum { Read, Write, ReadWrite }; };
struct ShaderHandle { uint16_t idx; };
struct ProgramHandle { uint16_t idx; };
struct UniformHandle { uint16_t idx; };
struct TextureHandle { uint16_t idx; };
struct IndexBufferHandle { uint16_t idx; };
using Memory = std::string;

struct StandIn {
	RendererType::Enum renderer = RendererType::OpenGL;
	// What each handle stands for: a shader's bytes, those of a program's shaders, or a uniform's name, type and length.
	std::map<uint16_t, std::string> alive;
	uint16_t made = 0;

	uint16_t add(const std::string &what) {
		alive[made] = what;
		return made++;
	}
};

inline StandIn &standIn() {
	static StandIn state;
	return state;
}

template <class Handle> bool isValid(Handle handle) { return handle.idx != UINT16_MAX; }
template <class Handle> const std::string &contentOf(Handle handle) { return standIn().alive.at(handle.idx); }
template <class Handle> void destroy(Handle handle) {
	if (standIn().alive.erase(handle.idx) != 1)
		abort();
}

inline RendererType::Enum getRendererType() { return standIn().renderer; }
inline const char *getRendererName(RendererType::Enum) { return "another renderer"; }
inline const Memory *copy(const void *data, uint32_t size) { return new Memory(static_cast<const char *>(data), size); }

inline ShaderHandle createShader(const Memory *memory) {
	const std::string bytes = *memory;
	delete memory;
	return {bytes.substr(1, 2) == "SH" ? standIn().add(bytes) : uint16_t(UINT16_MAX)};
}
inline ProgramHandle createProgram(ShaderHandle vertex, ShaderHandle fragment) { return {standIn().add(contentOf(vertex) + contentOf(fragment))}; }
inline ProgramHandle createProgram(ShaderHandle compute) { return {standIn().add(contentOf(compute))}; }
inline UniformHandle createUniform(const char *name, UniformType::Enum type, uint16_t count) {
	return {standIn().add(name + (" type " + std::to_string(type)) + " of " + std::to_string(count))};
}

inline void setUniform(UniformHandle handle, const void *values, uint16_t count) {
	printf("set %d of %s to %g\n", count, contentOf(handle).c_str(), double(*static_cast<const float *>(values)));
}
inline void setTexture(uint8_t stage, UniformHandle handle, TextureHandle, uint32_t) { printf("texture %s at %d\n", contentOf(handle).c_str(), stage); }
inline void setImage(uint8_t stage, TextureHandle, uint8_t, Access::Enum) { printf("image at %d\n", stage); }
inline void setBuffer(uint8_t stage, IndexBufferHandle, Access::Enum) { printf("buffer at %d\n", stage); }
inline void setState(uint64_t state, uint32_t rgba) { printf("state %llx %x", static_cast<unsigned long long>(state), rgba); }
inline void setStencil(uint32_t stencil) { printf(" stencil %x\n", stencil); }

} // namespace bgfx
