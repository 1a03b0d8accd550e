package check

// builtinTable has one row per family of built-in functions:
//
//	names | forms, separated by ; | flags | GLSL to print in place of the call
//
// A form is the result type and then the parameter types. F, I, U and B stand
// for float, int, uint and bool vectors of one size from 1 to 4; Fv and so on
// for sizes from 2; M for any matrix, Mt for its transpose, and Ms for a square
// one. A leading & marks a parameter that is written, and # one that must be constant.
//
// A row with a list of shapes, as in [2D,Cube], repeats for each, and for float,
// int and uint texels. There S is the sampler, H the shadow sampler, T the HLSL
// texture, IMG the image, G the texel, P the coordinate, P+ one longer, Pi the
// integer one, D a derivative, O an offset and Z the size.
//
// The flags: hlsl (GLSL lacks it), fragment, compute, effect, gl=N and es=N (first versions).
const builtinTable = `
radians degrees sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log exp2 log2 sqrt inversesqrt | F F
floor ceil trunc round roundEven fract normalize | F F
abs sign | F F; I I
abs | U U | hlsl | ($0)
atan pow reflect | F F F
mod | F F F; Fv Fv float
modf | F F &F
min max | F F F; Fv Fv float; I I I; Iv Iv int; U U U; Uv Uv uint
clamp | F F F F; Fv Fv float float; I I I I; Iv Iv int int; U U U U; Uv Uv uint uint
mix | F F F F; Fv Fv Fv float; F F F B
mix | M M M float | hlsl | ($0 + ($1 - $0) * $2)
step | F F F; Fv float Fv
smoothstep | F F F F; Fv float float Fv
isnan isinf | B F
length | float F
distance dot | float F F
cross | vec3 vec3 vec3
faceforward | F F F F
refract | F F F float
matrixCompMult | M M M
outerProduct | mat2 vec2 vec2; mat3 vec3 vec3; mat4 vec4 vec4
transpose | Mt M
inverse | Ms Ms
determinant | float Ms | gl=150
lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual | Bv Fv Fv; Bv Iv Iv; Bv Uv Uv
equal notEqual | Bv Bv Bv
any all | bool Bv
any all | bool bool | hlsl | ($0)
not | Bv Bv
dFdx dFdy fwidth | F F | fragment
dFdxFine dFdyFine dFdxCoarse dFdyCoarse fwidthFine fwidthCoarse | F F | fragment gl=450 es=never
floatBitsToInt | I F | gl=330
floatBitsToUint | U F | gl=330
intBitsToFloat | F I | gl=330
uintBitsToFloat | F U | gl=330
packHalf2x16 packUnorm2x16 packSnorm2x16 | uint vec2 | gl=420
unpackHalf2x16 unpackUnorm2x16 unpackSnorm2x16 | vec2 uint | gl=420
packUnorm4x8 packSnorm4x8 | uint vec4 | gl=400 es=310
unpackUnorm4x8 unpackSnorm4x8 | vec4 uint | gl=400 es=310
bitfieldReverse | I I; U U | gl=400 es=310
bitfieldExtract | I I int int; U U int int | gl=400 es=310
bitfieldInsert | I I I int int; U U U int int | gl=400 es=310
bitCount findLSB findMSB | I I; I U | gl=400 es=310
frexp | F F &I | gl=400 es=310
fma | F F F F | | ($0 * $1 + $2)
ldexp | F F F | | ($0 * exp2($1))

texture | [1D,2D,3D,Cube,2DArray,CubeArray,2DRect] G S P
texture | [1D,2D,3D,Cube,2DArray,CubeArray] G S P float | fragment
texture | [2D,Cube,2DArray] float H P+
textureLod | [1D,2D,3D,Cube,2DArray,CubeArray] G S P float
textureLod | [2D] float H P+ float
textureOffset | [2D,3D,2DArray] G S P #O
textureOffset | [2D] float H P+ #O
textureLodOffset | [2D,3D,2DArray] G S P float #O
textureGrad | [1D,2D,3D,Cube,2DArray,CubeArray] G S P D D
textureGradOffset | [2D,3D,2DArray] G S P D D #O
textureProj | [2D,3D] G S P+; G S vec4
textureProj | [2D] float H vec4
textureProjLod | [2D,3D] G S P+ float; G S vec4 float
textureProjGrad | [2D,3D] G S P+ D D; G S vec4 D D
texelFetch | [1D,2D,3D,2DArray,2DMS,2DMSArray] G S Pi int
texelFetch | [Buffer,2DRect] G S Pi
texelFetchOffset | [2D,3D,2DArray] G S Pi int O | | texelFetch($0, $1 + $3, $2)
textureSize | [1D,2D,3D,Cube,2DArray,CubeArray] Z S int
textureSize | [2D,Cube,2DArray] Z H int
textureSize | [2DMS,2DMSArray,Buffer,2DRect] Z S
textureGather | [2D,Cube,2DArray] G S P; G S P #int | gl=400 es=310
textureGatherOffset | [2D,2DArray] G S P O; G S P O #int | gl=400 es=310
textureQueryLevels | [1D,2D,3D,Cube,2DArray] int S | gl=430 es=never
texture2D texture3D textureCube texture2DArray | [2D,3D,Cube,2DArray] G S P | | texture($0, $1)
texture2D texture3D textureCube texture2DArray | [2D,3D,Cube,2DArray] G S P float | fragment | texture($0, $1, $2)
texture2DBias textureCubeBias | [2D,Cube] G S P float | fragment | texture($0, $1, $2)
texture2DLod texture3DLod textureCubeLod texture2DArrayLod | [2D,3D,Cube,2DArray] G S P float | | textureLod($0, $1, $2)
texture2DLodOffset texture2DArrayLodOffset | [2D,2DArray] G S P float #O | | textureLodOffset($0, $1, $2, $3)
texture2DGrad texture3DGrad textureCubeGrad | [2D,3D,Cube] G S P D D | | textureGrad($0, $1, $2, $3)
texture2DProj texture3DProj | [2D,3D] G S P+; G S vec4 | | textureProj($0, $1)
texture2DProjLod texture3DProjLod | [2D,3D] G S P+ float; G S vec4 float | | textureProjLod($0, $1, $2)
texture2DProjGrad | [2D] G S P+ D D; G S vec4 D D | | textureProjGrad($0, $1, $2, $3)
shadow2D shadowCube | [2D,Cube] float H P+ | | texture($0, $1)
shadow2DArray | [2DArray] vec4 H P+ | | vec4(texture($0, $1))
shadow2DProj | [2D] float H vec4 | | textureProj($0, $1)

imageLoad | [1D,2D,3D,2DArray,Buffer] G IMG Pi
imageLoad | [1D,2D,3D,2DArray] G T Pi | | texelFetch($0, $1, 0)
imageSize | [1D,2D,3D,2DArray] Z T | | textureSize($0, 0)
imageStore | [1D,2D,3D,2DArray,Buffer] void IMG Pi G | effect
imageSize | [1D,2D,3D,2DArray,Buffer] Z IMG
imageAtomicAdd imageAtomicAnd imageAtomicOr imageAtomicXor imageAtomicMin imageAtomicMax imageAtomicExchange | uint uimage2D ivec2 uint; int iimage2D ivec2 int; uint uimage3D ivec3 uint | effect es=320
imageAtomicCompSwap | uint uimage2D ivec2 uint uint; int iimage2D ivec2 int int | effect es=320
atomicAdd atomicAnd atomicOr atomicXor atomicMin atomicMax atomicExchange | uint &uint uint; int &int int | effect gl=430 es=310
atomicCompSwap | uint &uint uint uint; int &int int int | effect gl=430 es=310
barrier groupMemoryBarrier memoryBarrierShared | void | effect compute
memoryBarrier memoryBarrierBuffer memoryBarrierImage memoryBarrierAtomicCounter | void | effect gl=430 es=310

lerp | F F F F; Fv Fv Fv float | hlsl | mix($0, $1, $2)
frac | F F | hlsl | fract($0)
rsqrt | F F | hlsl | inversesqrt($0)
saturate | F F | hlsl | clamp($0, 0.0, 1.0)
rcp | F F | hlsl | (1.0 / $0)
atan2 | F F F | hlsl | atan($0, $1)
fmod | F F F | hlsl | ($0 - $1 * trunc($0 / $1))
log10 | F F | hlsl | (log2($0) * 0.30102999566)
mad | F F F F; I I I I; U U U U | hlsl | ($0 * $1 + $2)
isfinite | bool float | hlsl | (!isnan($0) && !isinf($0))
sincos | void F &F &F | hlsl | { out$1 = sin($0); out$2 = cos($0); }
clip | void float | hlsl fragment effect | { if ($0 < 0.0) discard; }
clip | void Fv | hlsl fragment effect | { if (any(lessThan($0, $0 * 0.0))) discard; }
ddx | F F | hlsl fragment | dFdx($0)
ddy | F F | hlsl fragment | dFdy($0)
ddx_fine | F F | hlsl fragment gl=450 es=never | dFdxFine($0)
ddy_fine | F F | hlsl fragment gl=450 es=never | dFdyFine($0)
ddx_coarse | F F | hlsl fragment gl=450 es=never | dFdxCoarse($0)
ddy_coarse | F F | hlsl fragment gl=450 es=never | dFdyCoarse($0)
asfloat | F I | hlsl gl=330 | intBitsToFloat($0)
asfloat | F U | hlsl gl=330 | uintBitsToFloat($0)
asint | I F | hlsl gl=330 | floatBitsToInt($0)
asuint | U F | hlsl gl=330 | floatBitsToUint($0)
asfloat | F F | hlsl | ($0)
asint | I I; I U | hlsl | @($0)
asuint | U U; U I | hlsl | @($0)
reversebits | U U | hlsl gl=400 es=310 | bitfieldReverse($0)
countbits | U U | hlsl gl=400 es=310 | @(bitCount($0))
firstbithigh | U U | hlsl gl=400 es=310 | @(findMSB($0))
firstbitlow | U U | hlsl gl=400 es=310 | @(findLSB($0))
f32tof16 | uint float | hlsl gl=420 | packHalf2x16(vec2($0, 0.0))
f16tof32 | float uint | hlsl gl=420 | unpackHalf2x16($0).x
GroupMemoryBarrierWithGroupSync | void | hlsl effect compute | { memoryBarrierShared(); barrier(); }

.Sample | [2D,3D,Cube,2DArray,CubeArray] G T SamplerState P | | texture(%S($0, $1), $2)
.SampleBias | [2D,3D,Cube,2DArray,CubeArray] G T SamplerState P float | fragment | texture(%S($0, $1), $2, $3)
.SampleLevel | [2D,3D,Cube,2DArray,CubeArray] G T SamplerState P float | | textureLod(%S($0, $1), $2, $3)
.SampleLevel | [2D] G T SamplerState P float O | | textureLod(%S($0, $1), $2 + vec2($4) / vec2(textureSize($0, int($3))), $3)
.SampleLevel | [2DArray] G T SamplerState P float O | | textureLod(%S($0, $1), $2 + vec3($4, 0.0) / vec3(textureSize($0, int($3))), $3)
.SampleGrad | [2D,3D,Cube,2DArray,CubeArray] G T SamplerState P D D | | textureGrad(%S($0, $1), $2, $3, $4)
.SampleCmp | [2D] float T SamplerComparisonState P float | | texture(%H($0, $1), vec3($2, $3))
.SampleCmpLevelZero | [2D] float T SamplerComparisonState P float | | textureLod(%H($0, $1), vec3($2, $3), 0.0)
.SampleCmpLevelZero | [2DArray] float T SamplerComparisonState P float | | textureGrad(%H($0, $1), vec4($2, $3), vec2(0.0), vec2(0.0))
.SampleCmpLevelZero | [Cube] float T SamplerComparisonState P float | | textureGrad(%H($0, $1), vec4($2, $3), vec3(0.0), vec3(0.0))
.Gather .GatherRed | [2D,Cube,2DArray] G T SamplerState P | | textureGather(%S($0, $1), $2)
.Gather .GatherRed | [2D,2DArray] G T SamplerState P O | | textureGatherOffset(%S($0, $1), $2, $3)
.GatherGreen | [2D,Cube,2DArray] G T SamplerState P | | textureGather(%S($0, $1), $2, 1)
.GatherBlue | [2D,Cube,2DArray] G T SamplerState P | | textureGather(%S($0, $1), $2, 2)
.GatherAlpha | [2D,Cube,2DArray] G T SamplerState P | | textureGather(%S($0, $1), $2, 3)
.Load | [2D] G T ivec3 | | texelFetch($0, $1.xy, $1.z)
.Load | [2D] G T ivec3 O | | texelFetch($0, $1.xy + $2, $1.z)
.Load | [3D,2DArray] G T ivec4 | | texelFetch($0, $1.xyz, $1.w)
.Load | [2DMS] G T ivec2 int | | texelFetch($0, $1, $2)
`
