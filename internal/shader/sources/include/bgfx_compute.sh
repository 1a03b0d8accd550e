// hpsc's stand-in for bgfx_compute.sh, for projects that have none.
#ifndef BGFX_COMPUTE_H_HEADER_GUARD
#define BGFX_COMPUTE_H_HEADER_GUARD

#include "bgfx_shader.sh"

#define IMAGE2D_RO(name, format, stage) HPSC_IMAGE_RO(image2D, Texture2D, name, format, stage)
#define IMAGE2D_WR(name, format, stage) HPSC_IMAGE_WR(image2D, Texture2D, name, format, stage)
#define IMAGE2D_RW(name, format, stage) HPSC_IMAGE_RW(image2D, Texture2D, name, format, stage)
#define IMAGE2D_ARRAY_RO(name, format, stage) HPSC_IMAGE_RO(image2DArray, Texture2DArray, name, format, stage)
#define IMAGE2D_ARRAY_WR(name, format, stage) HPSC_IMAGE_WR(image2DArray, Texture2DArray, name, format, stage)
#define IMAGE2D_ARRAY_RW(name, format, stage) HPSC_IMAGE_RW(image2DArray, Texture2DArray, name, format, stage)
#define IMAGE3D_RO(name, format, stage) HPSC_IMAGE_RO(image3D, Texture3D, name, format, stage)
#define IMAGE3D_WR(name, format, stage) HPSC_IMAGE_WR(image3D, Texture3D, name, format, stage)
#define IMAGE3D_RW(name, format, stage) HPSC_IMAGE_RW(image3D, Texture3D, name, format, stage)
#define UIMAGE2D_RO(name, format, stage) HPSC_IMAGE_RO(uimage2D, Texture2D, name, format, stage)
#define UIMAGE2D_WR(name, format, stage) HPSC_IMAGE_WR(uimage2D, Texture2D, name, format, stage)
#define UIMAGE2D_RW(name, format, stage) HPSC_IMAGE_RW(uimage2D, Texture2D, name, format, stage)
#define UIMAGE2D_ARRAY_RO(name, format, stage) HPSC_IMAGE_RO(uimage2DArray, Texture2DArray, name, format, stage)
#define UIMAGE2D_ARRAY_WR(name, format, stage) HPSC_IMAGE_WR(uimage2DArray, Texture2DArray, name, format, stage)
#define UIMAGE2D_ARRAY_RW(name, format, stage) HPSC_IMAGE_RW(uimage2DArray, Texture2DArray, name, format, stage)
#define UIMAGE3D_RO(name, format, stage) HPSC_IMAGE_RO(uimage3D, Texture3D, name, format, stage)
#define UIMAGE3D_WR(name, format, stage) HPSC_IMAGE_WR(uimage3D, Texture3D, name, format, stage)
#define UIMAGE3D_RW(name, format, stage) HPSC_IMAGE_RW(uimage3D, Texture3D, name, format, stage)

// What was _WR is _WO today.
#define IMAGE2D_WO IMAGE2D_WR
#define IMAGE2D_ARRAY_WO IMAGE2D_ARRAY_WR
#define IMAGE3D_WO IMAGE3D_WR
#define UIMAGE2D_WO UIMAGE2D_WR
#define UIMAGE2D_ARRAY_WO UIMAGE2D_ARRAY_WR
#define UIMAGE3D_WO UIMAGE3D_WR
#define BUFFER_WO BUFFER_WR


// A raw buffer is a list of 32-bit words, whatever the format of the buffer that the program binds.
#define BUFFER_RAW_RO(name, stage) BUFFER_RO(name, uint, stage)
#define BUFFER_RAW_WO(name, stage) BUFFER_WR(name, uint, stage)
#define BUFFER_RAW_RW(name, stage) BUFFER_RW(name, uint, stage)
#define rawLoadUint(words, at) words[at]
#define rawLoadFloat(words, at) uintBitsToFloat(words[at])
#define rawStoreUint(words, at, value) words[at] = uint(value)
#define rawStoreFloat(words, at, value) words[at] = floatBitsToUint(float(value))
// A command in an indirect buffer takes two elements. bgfx_indirectArgBase is zero where bgfx does not know it.
uniform vec4 bgfx_indirectArgBase;
#define dispatchIndirect(commands, at, x, y, z) commands[2 * (at)] = uvec4(x, y, z, 0u)
#define drawIndirect(commands, at, vertices, instances, firstVertex, firstInstance) \
	commands[2 * (at)] = uvec4(vertices, instances, firstVertex, firstInstance)
#define drawIndexedIndirect(commands, at, indices, instances, firstIndex, firstVertex, firstInstance) \
	commands[2 * (at)] = uvec4(indices, instances, uint(firstIndex) + floatBitsToUint(bgfx_indirectArgBase.x), firstVertex); \
	commands[2 * (at) + 1] = uvec4(firstInstance, 0u, 0u, 0u)

// The type of a texel in each format.
#if BGFX_SHADER_LANGUAGE_HLSL
#define HPSC_UNORM unorm
#else
#define HPSC_UNORM
#endif
#define COMP_r8 HPSC_UNORM float
#define COMP_rg8 HPSC_UNORM float2
#define COMP_rgba8 HPSC_UNORM float4
#define COMP_r16f float
#define COMP_rg16f float2
#define COMP_rgba16f float4
#define COMP_r32f float
#define COMP_rg32f float2
#define COMP_rgba32f float4
#define COMP_r32ui uint
#define COMP_rg32ui uint2
#define COMP_rgba32ui uint4
#define COMP_r16ui uint
#define COMP_rg16ui uint2
#define COMP_rgba16ui uint4
#define COMP_r16 HPSC_UNORM float
#define COMP_rg16 HPSC_UNORM float2
#define COMP_rgba16 HPSC_UNORM float4

// Sources that were only ever built with this header may use these plain words for their own ends.
#ifdef BGFX_SHADER_LANGUAGE_DXIL
#define FORMAT(format)
#define WRITEONLY
#define readwrite
#endif

#if BGFX_SHADER_LANGUAGE_GLSL

#define SHARED shared
#define NUM_THREADS(x, y, z) layout(local_size_x = x, local_size_y = y, local_size_z = z) in;

#define HPSC_IMAGE_RO(image, texture, name, format, stage) layout(binding = stage, format) readonly uniform highp image name
#define HPSC_IMAGE_WR(image, texture, name, format, stage) layout(binding = stage, format) writeonly uniform highp image name
#define HPSC_IMAGE_RW(image, texture, name, format, stage) layout(binding = stage, format) uniform highp image name

#define HPSC_BUFFER(access, name, type, stage) layout(std430, binding = stage) access buffer name##Buffer { type name[]; }
#define __BUFFER_XX(name, type, stage, access) HPSC_BUFFER(access, name, type, stage)
#define __IMAGE_XX(name, format, stage, image, access) layout(binding = stage, format) access uniform highp image name
#define BUFFER_RO(name, type, stage) HPSC_BUFFER(readonly, name, type, stage)
#define BUFFER_WR(name, type, stage) HPSC_BUFFER(writeonly, name, type, stage)
#define BUFFER_RW(name, type, stage) HPSC_BUFFER(, name, type, stage)

#define atomicFetchAndAdd(memory, value, before) before = atomicAdd(memory, value)
#define atomicFetchAndAnd(memory, value, before) before = atomicAnd(memory, value)
#define atomicFetchAndOr(memory, value, before) before = atomicOr(memory, value)
#define atomicFetchAndXor(memory, value, before) before = atomicXor(memory, value)
#define atomicFetchAndMin(memory, value, before) before = atomicMin(memory, value)
#define atomicFetchAndMax(memory, value, before) before = atomicMax(memory, value)
#define atomicFetchAndExchange(memory, value, before) before = atomicExchange(memory, value)
#define atomicFetchCompareExchange(memory, expected, value, before) before = atomicCompSwap(memory, expected, value)

#else // Only bgfx's shaderc reads this half.

#define SHARED groupshared
#define NUM_THREADS(x, y, z) [numthreads(x, y, z)]

#if BGFX_SHADER_LANGUAGE_HLSL
#define HPSC_FORMAT(format)
#define BUFFER_RO(name, type, stage) Buffer<type> name : REGISTER(t, stage)
#define BUFFER_RW(name, type, stage) RWBuffer<type> name : REGISTER(u, stage)
#else
#define HPSC_FORMAT(format) [[spv::format_##format]]
#define BUFFER_RO(name, type, stage) StructuredBuffer<type> name : REGISTER(t, stage)
#define BUFFER_RW(name, type, stage) RWStructuredBuffer<type> name : REGISTER(u, stage)
#endif
#define BUFFER_WR BUFFER_RW

#define HPSC_IMAGE_RO(image, texture, name, format, stage) HPSC_FORMAT(format) texture<COMP_##format> name : REGISTER(t, stage)
#define HPSC_IMAGE_RW(image, texture, name, format, stage) HPSC_FORMAT(format) RW##texture<COMP_##format> name : REGISTER(u, stage)
#define HPSC_IMAGE_WR HPSC_IMAGE_RW

#define HPSC_WIDEN(wide, texel, letters) wide hpscWiden(texel t) { wide w = wide(0, 0, 0, 1); w.letters = t; return w; }
HPSC_WIDEN(float4, float, x)
HPSC_WIDEN(float4, float2, xy)
HPSC_WIDEN(float4, float4, xyzw)
HPSC_WIDEN(uint4, uint, x)
HPSC_WIDEN(uint4, uint2, xy)
HPSC_WIDEN(uint4, uint4, xyzw)
#define imageLoad(image, at) hpscWiden(image[at])
#define imageStore(image, at, value) image[at] = (value)

#define HPSC_SIZES(access, texel) \
	ivec2 imageSize(access##2D<texel> i) { uint w, h; i.GetDimensions(w, h); return ivec2(w, h); } \
	ivec3 imageSize(access##3D<texel> i) { uint w, h, d; i.GetDimensions(w, h, d); return ivec3(w, h, d); } \
	ivec3 imageSize(access##2DArray<texel> i) { uint w, h, d; i.GetDimensions(w, h, d); return ivec3(w, h, d); }
#define HPSC_ALL_SIZES(texel) HPSC_SIZES(Texture, texel) HPSC_SIZES(RWTexture, texel)
HPSC_ALL_SIZES(float)
HPSC_ALL_SIZES(float2)
HPSC_ALL_SIZES(float4)
HPSC_ALL_SIZES(uint)
HPSC_ALL_SIZES(uint2)
HPSC_ALL_SIZES(uint4)
#if BGFX_SHADER_LANGUAGE_HLSL
HPSC_ALL_SIZES(unorm float)
HPSC_ALL_SIZES(unorm float2)
HPSC_ALL_SIZES(unorm float4)
#endif

#define atomicFetchAndAdd InterlockedAdd
#define atomicFetchAndAnd InterlockedAnd
#define atomicFetchAndOr InterlockedOr
#define atomicFetchAndXor InterlockedXor
#define atomicFetchAndMin InterlockedMin
#define atomicFetchAndMax InterlockedMax
#define atomicFetchAndExchange InterlockedExchange
#define atomicAdd InterlockedAdd
#define atomicAnd InterlockedAnd
#define atomicOr InterlockedOr
#define atomicXor InterlockedXor
#define atomicMin InterlockedMin
#define atomicMax InterlockedMax
#define atomicFetchCompareExchange InterlockedCompareExchange
#define barrier GroupMemoryBarrierWithGroupSync
#define memoryBarrier AllMemoryBarrier
#define memoryBarrierBuffer DeviceMemoryBarrier
#define memoryBarrierImage DeviceMemoryBarrier
#define memoryBarrierShared GroupMemoryBarrier
#define groupMemoryBarrier GroupMemoryBarrier

#endif
#endif
