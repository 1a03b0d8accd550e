// The half of bgfx_shader.sh for Direct3D, Vulkan and Metal, where source has HLSL's meaning.

#define HPSC_COLUMNS(m) transpose(m)
#define HPSC_ROWS(m) (m)

#define HPSC_WIDE float3x4
#define HPSC_OF_THREE float3x4

// Only today's shaderc defines this name, and only today's header turns these two round.
#ifdef BGFX_SHADER_LANGUAGE_DXIL
#define mat3x4 float4x3
#define mat4x3 float3x4
#endif

#define CONST(declaration) static const declaration
#define ARRAY_BEGIN(type, name, count) type name[count] = {
#define ARRAY_END() }

#define bvec2 bool2
#define bvec3 bool3
#define bvec4 bool4

#define mix lerp
#define fract frac
#define inversesqrt rsqrt
#define floatBitsToInt asint
#define floatBitsToUint asuint
#define intBitsToFloat asfloat
#define uintBitsToFloat asfloat
#define bitfieldReverse reversebits

// Window y runs the other way than in OpenGL.
#define dFdx ddx
#define dFdxFine ddx_fine
#define dFdxCoarse ddx_coarse
#define dFdy(value) ddy(-(value))
#define dFdyFine(value) ddy_fine(-(value))
#define dFdyCoarse(value) ddy_coarse(-(value))

#define lessThan(a, b) ((a) < (b))
#define lessThanEqual(a, b) ((a) <= (b))
#define greaterThan(a, b) ((a) > (b))
#define greaterThanEqual(a, b) ((a) >= (b))
#define equal(a, b) ((a) == (b))
#define notEqual(a, b) ((a) != (b))

// Unlike fmod, mod takes the sign of the divisor.
#define HPSC_MOD(type) type mod(type x, type y) { return x - floor(x / y) * y; }
HPSC_MOD(float)
HPSC_MOD(vec2)
HPSC_MOD(vec3)
HPSC_MOD(vec4)

#if BGFX_SHADER_LANGUAGE_HLSL
uint packHalf2x16(vec2 v) { return f32tof16(v.x) | f32tof16(v.y) << 16; }
vec2 unpackHalf2x16(uint bits) { return vec2(f16tof32(bits & 0xffff), f16tof32(bits >> 16)); }
#endif

#define REGISTER(class, stage) register(class##stage)

// A sampler is a texture with a state. bgfx's tools know them by these names.
#define HPSC_PAIR(pair, texture, state) struct pair { state m_sampler; texture m_texture; };
HPSC_PAIR(BgfxSampler2D, Texture2D, SamplerState)
HPSC_PAIR(BgfxSampler3D, Texture3D, SamplerState)
HPSC_PAIR(BgfxSamplerCube, TextureCube, SamplerState)
HPSC_PAIR(BgfxSampler2DArray, Texture2DArray, SamplerState)
HPSC_PAIR(BgfxSampler2DShadow, Texture2D, SamplerComparisonState)
HPSC_PAIR(BgfxSamplerCubeShadow, TextureCube, SamplerComparisonState)
HPSC_PAIR(BgfxSampler2DArrayShadow, Texture2DArray, SamplerComparisonState)
struct BgfxSampler2DMS { Texture2DMS<vec4> m_texture; };
HPSC_PAIR(BgfxSamplerCubeArray, TextureCubeArray, SamplerState)
struct BgfxSampler2DMSArray { Texture2DMSArray<vec4> m_texture; };
struct BgfxISampler2D { Texture2D<ivec4> m_texture; };
struct BgfxISampler3D { Texture3D<ivec4> m_texture; };
struct BgfxUSampler2D { Texture2D<uvec4> m_texture; };
struct BgfxUSampler3D { Texture3D<uvec4> m_texture; };

#define sampler2D BgfxSampler2D
#define sampler3D BgfxSampler3D
#define samplerCube BgfxSamplerCube
#define sampler2DArray BgfxSampler2DArray
#define sampler2DShadow BgfxSampler2DShadow
#define samplerCubeShadow BgfxSamplerCubeShadow
#define sampler2DArrayShadow BgfxSampler2DArrayShadow
#define sampler2DMS BgfxSampler2DMS
#define sampler2DMSArray BgfxSampler2DMSArray
#define samplerCubeArray BgfxSamplerCubeArray
#define isampler2D BgfxISampler2D
#define isampler3D BgfxISampler3D
#define usampler2D BgfxUSampler2D
#define usampler3D BgfxUSampler3D

#define HPSC_SAMPLER(pair, texture, state, suffix, name, stage) \
	uniform texture name##Texture : REGISTER(t, stage); \
	uniform state name##suffix : REGISTER(s, stage); \
	static pair name = {name##suffix, name##Texture}
#define HPSC_TEXTURE(single, texture, name, stage) \
	uniform texture name##Texture : REGISTER(t, stage); \
	static single name = {name##Texture}

#define SAMPLER2D(name, stage) HPSC_SAMPLER(sampler2D, Texture2D, SamplerState, Sampler, name, stage)
#define SAMPLER3D(name, stage) HPSC_SAMPLER(sampler3D, Texture3D, SamplerState, Sampler, name, stage)
#define SAMPLERCUBE(name, stage) HPSC_SAMPLER(samplerCube, TextureCube, SamplerState, Sampler, name, stage)
#define SAMPLER2DARRAY(name, stage) HPSC_SAMPLER(sampler2DArray, Texture2DArray, SamplerState, Sampler, name, stage)
#define SAMPLER2DSHADOW(name, stage) HPSC_SAMPLER(sampler2DShadow, Texture2D, SamplerComparisonState, SamplerComparison, name, stage)
#define SAMPLERCUBESHADOW(name, stage) HPSC_SAMPLER(samplerCubeShadow, TextureCube, SamplerComparisonState, SamplerComparison, name, stage)
#define SAMPLER2DARRAYSHADOW(name, stage) HPSC_SAMPLER(sampler2DArrayShadow, Texture2DArray, SamplerComparisonState, SamplerComparison, name, stage)
#define SAMPLER2DMS(name, stage) HPSC_TEXTURE(sampler2DMS, Texture2DMS<vec4>, name, stage)
#define SAMPLER2DMSARRAY(name, stage) HPSC_TEXTURE(sampler2DMSArray, Texture2DMSArray<vec4>, name, stage)
#define SAMPLERCUBEARRAY(name, stage) HPSC_SAMPLER(samplerCubeArray, TextureCubeArray, SamplerState, Sampler, name, stage)
#define ISAMPLER2D(name, stage) HPSC_TEXTURE(BgfxISampler2D, Texture2D<ivec4>, name, stage)
#define ISAMPLER3D(name, stage) HPSC_TEXTURE(BgfxISampler3D, Texture3D<ivec4>, name, stage)
#define USAMPLER2D(name, stage) HPSC_TEXTURE(BgfxUSampler2D, Texture2D<uvec4>, name, stage)
#define USAMPLER3D(name, stage) HPSC_TEXTURE(BgfxUSampler3D, Texture3D<uvec4>, name, stage)

#define HPSC_LOOK_UPS(pair, point, slope) \
	vec4 hpscSample(pair p, point at) { return p.m_texture.Sample(p.m_sampler, at); } \
	vec4 hpscBias(pair p, point at, float bias) { return p.m_texture.SampleBias(p.m_sampler, at, bias); } \
	vec4 hpscLod(pair p, point at, float level) { return p.m_texture.SampleLevel(p.m_sampler, at, level); } \
	vec4 hpscGrad(pair p, point at, slope dx, slope dy) { return p.m_texture.SampleGrad(p.m_sampler, at, dx, dy); }
HPSC_LOOK_UPS(sampler2D, vec2, vec2)
HPSC_LOOK_UPS(sampler3D, vec3, vec3)
HPSC_LOOK_UPS(samplerCube, vec3, vec3)
HPSC_LOOK_UPS(sampler2DArray, vec3, vec2)
HPSC_LOOK_UPS(samplerCubeArray, vec4, vec3)

#define HPSC_FETCH(texel, single, point, address) \
	texel texelFetch(single p, point at, int level) { return p.m_texture.Load(address(at, level)); }
HPSC_FETCH(vec4, sampler2D, ivec2, ivec3)
HPSC_FETCH(vec4, sampler3D, ivec3, ivec4)
HPSC_FETCH(vec4, sampler2DArray, ivec3, ivec4)
HPSC_FETCH(ivec4, BgfxISampler2D, ivec2, ivec3)
HPSC_FETCH(ivec4, BgfxISampler3D, ivec3, ivec4)
HPSC_FETCH(uvec4, BgfxUSampler2D, ivec2, ivec3)
HPSC_FETCH(uvec4, BgfxUSampler3D, ivec3, ivec4)
vec4 texelFetch(sampler2DMS p, ivec2 at, int index) { return p.m_texture.Load(at, index); }
vec4 texelFetch(sampler2DMSArray p, ivec3 at, int index) { return p.m_texture.Load(at, index); }
#define texelFetchOffset(p, at, level, offset) texelFetch(p, (at) + (offset), level)

// Integer textures cannot be filtered, so a look-up is a fetch of the nearest texel.
#define HPSC_NEAREST(texel, single) \
	texel hpscSample(single p, vec3 at) { uint w, h, d; p.m_texture.GetDimensions(w, h, d); return texelFetch(p, ivec3(at * vec3(w, h, d)), 0); }
HPSC_NEAREST(ivec4, BgfxISampler3D)
HPSC_NEAREST(uvec4, BgfxUSampler3D)

#define HPSC_SIZE(single) ivec2 textureSize(single p, int level) { uint w, h, levels; p.m_texture.GetDimensions(level, w, h, levels); return ivec2(w, h); }
HPSC_SIZE(sampler2D)
HPSC_SIZE(samplerCube)
HPSC_SIZE(sampler2DShadow)
HPSC_SIZE(isampler2D)
HPSC_SIZE(usampler2D)
ivec3 textureSize(sampler2DArray p, int level) { uint w, h, d, levels; p.m_texture.GetDimensions(level, w, h, d, levels); return ivec3(w, h, d); }
ivec2 textureSize(sampler2DArrayShadow p, int level) { uint w, h, d, levels; p.m_texture.GetDimensions(level, w, h, d, levels); return ivec2(w, h); }
ivec3 textureSize(sampler3D p, int level) { uint w, h, d, levels; p.m_texture.GetDimensions(level, w, h, d, levels); return ivec3(w, h, d); }
#define HPSC_CHANNEL(arguments) channel == 0 ? p.m_texture.GatherRed arguments : channel == 1 ? p.m_texture.GatherGreen arguments : \
	channel == 2 ? p.m_texture.GatherBlue arguments : p.m_texture.GatherAlpha arguments
#define HPSC_GATHER(pair, point) \
	vec4 textureGather(pair p, point at) { return p.m_texture.GatherRed(p.m_sampler, at); } \
	vec4 textureGather(pair p, point at, int channel) { return HPSC_CHANNEL((p.m_sampler, at)); }
#define HPSC_GATHER_OFFSET(pair, point) \
	vec4 textureGatherOffset(pair p, point at, ivec2 offset) { return p.m_texture.GatherRed(p.m_sampler, at, offset); } \
	vec4 textureGatherOffset(pair p, point at, ivec2 offset, int channel) { return HPSC_CHANNEL((p.m_sampler, at, offset)); }
HPSC_GATHER(sampler2D, vec2)
HPSC_GATHER(sampler2DArray, vec3)
HPSC_GATHER(samplerCube, vec3)
HPSC_GATHER_OFFSET(sampler2D, vec2)
HPSC_GATHER_OFFSET(sampler2DArray, vec3)
vec4 texture2DProj(sampler2D p, vec3 at) { return hpscSample(p, at.xy / at.z); }
vec4 texture2DProj(sampler2D p, vec4 at) { return hpscSample(p, at.xy / at.w); }
vec4 texture2DLodOffset(sampler2D p, vec2 at, float level, ivec2 offset) { return p.m_texture.SampleLevel(p.m_sampler, at, level, offset); }
vec4 texture3DLodOffset(sampler3D p, vec3 at, float level, ivec3 offset) { return p.m_texture.SampleLevel(p.m_sampler, at, level, offset); }
vec4 texture2DArrayLodOffset(sampler2DArray p, vec3 at, float level, ivec2 offset) { return p.m_texture.SampleLevel(p.m_sampler, at, level, offset); }

float shadow2D(sampler2DShadow p, vec3 at) { return p.m_texture.SampleCmpLevelZero(p.m_sampler, at.xy, at.z); }
float shadow2DProj(sampler2DShadow p, vec4 at) { return shadow2D(p, at.xyz / at.w); }
float shadowCube(samplerCubeShadow p, vec4 at) { return p.m_texture.SampleCmpLevelZero(p.m_sampler, at.xyz, at.w); }
vec4 shadow2DArray(sampler2DArrayShadow p, vec4 at) { return p.m_texture.SampleCmpLevelZero(p.m_sampler, at.xyz, at.w); }

#define texture2D hpscSample
#define texture3D hpscSample
#define textureCube hpscSample
#define texture2DArray hpscSample
#define texture2DBias hpscBias
#define textureCubeBias hpscBias
#define texture2DLod hpscLod
#define texture3DLod hpscLod
#define textureCubeLod hpscLod
#define texture2DArrayLod hpscLod
#define texture2DGrad hpscGrad
#define texture3DGrad hpscGrad
#define textureCubeGrad hpscGrad

// Sources written for Direct3D sometimes call the look-ups by bgfx's inner names.
#define bgfxShadow2D shadow2D
#define bgfxShadow2DArray shadow2DArray
#define bgfxShadow2DProj shadow2DProj
#define bgfxShadowCube shadowCube
#define bgfxTexelFetch texelFetch
#define bgfxTexelFetchOffset texelFetchOffset
#define bgfxTexture2D texture2D
#define bgfxTexture2DArray texture2DArray
#define bgfxTexture2DArrayLod texture2DArrayLod
#define bgfxTexture2DArrayLodOffset texture2DArrayLodOffset
#define bgfxTexture2DBias texture2DBias
#define bgfxTexture2DGrad texture2DGrad
#define bgfxTexture2DLod texture2DLod
#define bgfxTexture2DLodOffset texture2DLodOffset
#define bgfxTexture2DProj texture2DProj
#define bgfxTexture3D texture3D
#define bgfxTexture3DLod texture3DLod
#define bgfxTextureCube textureCube
#define bgfxTextureCubeBias textureCubeBias
#define bgfxTextureCubeLod textureCubeLod
#define bgfxTextureSize textureSize
#define bgfxTextureGather0(p, at) textureGather(p, at, 0)
#define bgfxTextureGather1(p, at) textureGather(p, at, 1)
#define bgfxTextureGather2(p, at) textureGather(p, at, 2)
#define bgfxTextureGather3(p, at) textureGather(p, at, 3)
#define bgfxTextureGatherOffset0(p, at, offset) textureGatherOffset(p, at, offset, 0)
#define bgfxTextureGatherOffset1(p, at, offset) textureGatherOffset(p, at, offset, 1)
#define bgfxTextureGatherOffset2(p, at, offset) textureGatherOffset(p, at, offset, 2)
#define bgfxTextureGatherOffset3(p, at, offset) textureGatherOffset(p, at, offset, 3)
