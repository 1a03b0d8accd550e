// The half of bgfx_shader.sh for OpenGL and OpenGL ES.

#define HPSC_COLUMNS(m) (m)
#define HPSC_ROWS(m) transpose(m)

// The matrix of three rows and four columns, and the one that three vec4 make.
#define HPSC_WIDE mat4x3
#define HPSC_OF_THREE mat3x4

#define CONST(declaration) const declaration
#define ARRAY_BEGIN(type, name, count) type name[count] = type[](
#define ARRAY_END() )

#define mul(left, right) ((left) * (right))
#define saturate(value) clamp(value, 0.0, 1.0)
#define atan2(y, x) atan(y, x)
#define rcp(value) (1.0 / (value))

// The engine gives a sampler its stage through the uniform, so the code does not need it.
#define HPSC_SAMPLER(type, name) uniform type name
#define SAMPLER2D(name, stage) HPSC_SAMPLER(sampler2D, name)
#define SAMPLER3D(name, stage) HPSC_SAMPLER(sampler3D, name)
#define SAMPLERCUBE(name, stage) HPSC_SAMPLER(samplerCube, name)
#define SAMPLER2DMS(name, stage) HPSC_SAMPLER(sampler2DMS, name)
#define SAMPLER2DARRAY(name, stage) HPSC_SAMPLER(sampler2DArray, name)
#define SAMPLER2DMSARRAY(name, stage) HPSC_SAMPLER(sampler2DMSArray, name)
#define SAMPLERCUBEARRAY(name, stage) HPSC_SAMPLER(samplerCubeArray, name)
#define SAMPLER2DSHADOW(name, stage) HPSC_SAMPLER(sampler2DShadow, name)
#define SAMPLERCUBESHADOW(name, stage) HPSC_SAMPLER(samplerCubeShadow, name)
#define SAMPLER2DARRAYSHADOW(name, stage) HPSC_SAMPLER(sampler2DArrayShadow, name)
#define ISAMPLER2D(name, stage) HPSC_SAMPLER(isampler2D, name)
#define ISAMPLER3D(name, stage) HPSC_SAMPLER(isampler3D, name)
#define USAMPLER2D(name, stage) HPSC_SAMPLER(usampler2D, name)
#define USAMPLER3D(name, stage) HPSC_SAMPLER(usampler3D, name)

#define texture2DBias texture2D
#define textureCubeBias textureCube
#if BGFX_SHADER_LANGUAGE_GLSL >= 130
#define texture2D texture
#define texture3D texture
#define texture2DArray texture
#define texture2DLod textureLod
#define texture2DLodOffset textureLodOffset
#define texture3DLodOffset textureLodOffset
#endif
