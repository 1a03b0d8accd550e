package check

// builtinTable has one row per family of built-in functions. A line that starts with a tab continues its row.
//
//	names | forms, separated by ; | flags | definition
//
// A form is the result type and then the parameter types. F, I, U and B stand
// for float, int, uint and bool vectors of one size from 1 to 4; Fv and so on
// for sizes from 2; M for any matrix, Mt for its transpose,
// and Column and Row for its vectors. A leading & marks a parameter that is
// written, and @ one that is a place in memory.
//
// A row with a list of shapes, as in [2D,Cube], repeats for each, and for float,
// int and uint texels. There S is the sampler, H the shadow sampler, T the HLSL
// texture, IMG the image and UIMG one of integers; G the texel and g its
// component; P the coordinate, P+ one longer, and Pi the integer one; R a depth
// to compare with; L a level or bias and Li an integer one; D a gradient, O an
// offset and Z the size.
//
// A row with no definition is the IR's operation of that name, or the one in op=NAME.
// A definition is in the shading language, with the parameters a, b, c and so on.
// With the flag op, it serves only the targets that lack the operation.
// The flag hlsl says that GLSL lacks the form. No source can call a name that starts with %.
const builtinTable = `
sin cos exp2 log2 sqrt inversesqrt floor ceil trunc roundEven fract | F F
round | F F | op=roundEven
radians | F F | | a * 0.017453292519943295
degrees | F F | | a * 57.29577951308232
exp | F F | op | exp2(a * 1.4426950408889634)
log | F F | op | log2(a) * 0.6931471805599453
pow | F F F
tan | F F | op | sin(a) / cos(a)
acos | F F | op | { F x = abs(a); F r = sqrt(1.0 - x) * (1.5707288 + x * (-0.2121144 + x * (0.074261 - x * 0.0187293)));
	return a < 0.0 ? 3.14159265359 - r : r; }
asin | F F | op | 1.57079632679 - acos(a)
atan | F F | op | atan(a, F(1.0))
atan | F F F | op=atan2 | { F x = abs(b), y = abs(a), t = min(x, y) / max(max(x, y), 1e-37), s = t * t;
	F r = t * (0.999866 + s * (-0.3302995 + s * (0.180141 + s * (-0.085133 + s * 0.0208351))));
	r = x < y ? 1.57079632679 - r : r; r = b < 0.0 ? 3.14159265359 - r : r; return a < 0.0 ? -r : r; }
sinh | F F | op | (exp(a) - exp(-a)) * 0.5
cosh | F F | op | (exp(a) + exp(-a)) * 0.5
tanh | F F | op | 1.0 - 2.0 / (exp(2.0 * a) + 1.0)
asinh | F F | | sign(a) * log(abs(a) + sqrt(a * a + 1.0))
acosh | F F | | log(a + sqrt(a * a - 1.0))
atanh | F F | | 0.5 * log((1.0 + a) / (1.0 - a))
abs | F F; I I
abs | U U | hlsl | a
sign | F F | op | F(I(a > 0.0) - I(a < 0.0))
sign | I I | | clamp(a, -1, 1)
sign | I U | hlsl | I(a != 0u)
mod | F F F; Fv Fv float | op | a - b * floor(a / b)
modf | F F &F | | { b = trunc(a); return a - b; }
min max | F F F; Fv Fv float; I I I; Iv Iv int; U U U; Uv Uv uint
clamp | F F F F; Fv Fv float float; I I I I; Iv Iv int int; U U U U; Uv Uv uint uint
mix | F F F F; Fv Fv Fv float | op | a + (b - a) * c
mix | F F F B; I I I B; U U U B; B B B B; Fv Fv Fv bool | | c ? b : a
select | F B F F; I B I I; U B U U; Fv bool Fv Fv; Iv bool Iv Iv; Uv bool Uv Uv | | a ? b : c
step | F F F; Fv float Fv | op | F(b >= a)
smoothstep | F F F F; Fv float float Fv | op | { F t = saturate((c - a) / (b - a)); return t * t * (3.0 - 2.0 * t); }
isnan | B F | op | a != a
isinf | B F | op | (asuint(a) & 0x7fffffffu) == 0x7f800000u
fma | F F F F | | a * b + c
ldexp | F F I | | { I whole = clamp(b, -252, 254), first = whole >> 1;
	return a * asfloat(first + 127 << 23) * asfloat(whole - first + 127 << 23); }
ldexp | F F F | | a * exp2(b)
frexp | F F &I | | { U bits = asuint(a); b = a == 0.0 ? I(0) : I(bits >> 23 & 255u) - 126;
	return a == 0.0 ? a : asfloat(bits & 0x807fffffu | 0x3f000000u); }
%sign | I F | | I(a > 0.0) - I(a < 0.0)
%rem | I I I | | a - b * (a / b)

dot | float Fv Fv
dot | float float float | | a * b
dot | int int int; uint uint uint | hlsl | a * b
dot | int ivec2 ivec2; uint uvec2 uvec2 | hlsl | a.x * b.x + a.y * b.y
dot | int ivec3 ivec3; uint uvec3 uvec3 | hlsl | a.x * b.x + a.y * b.y + a.z * b.z
dot | int ivec4 ivec4; uint uvec4 uvec4 | hlsl | a.x * b.x + a.y * b.y + a.z * b.z + a.w * b.w
length | float Fv | op | sqrt(dot(a, a))
length | float float | | abs(a)
distance | float Fv Fv | op | length(a - b)
distance | float float float | | abs(a - b)
normalize | Fv Fv | op | a * inversesqrt(dot(a, a))
normalize | float float | | sign(a)
cross | vec3 vec3 vec3 | op | a.yzx * b.zxy - a.zxy * b.yzx
reflect | Fv Fv Fv | op | a - b * (2.0 * dot(b, a))
reflect | float float float | | a - 2.0 * b * a * b
faceforward | Fv Fv Fv Fv | op | dot(c, b) < 0.0 ? a : -a
faceforward | float float float float | | c * b < 0.0 ? a : -a
refract | Fv Fv Fv float | op | { float d = dot(b, a), k = 1.0 - c * c * (1.0 - d * d); return k < 0.0 ? F(0.0) : c * a - (c * d + sqrt(k)) * b; }
refract | float float float float | | refract(vec2(a, 0.0), vec2(b, 0.0), c).x

transpose | Mt M
matrixCompMult | M M M | | { for (int i = 0; i < a.length(); i++) a[i] *= b[i]; return a; }
outerProduct | M Column Row | | { Result m; for (int i = 0; i < m.length(); i++) m[i] = a * b[i]; return m; }
determinant | float float | hlsl | a
determinant | float mat2 | op | a[0][0] * a[1][1] - a[0][1] * a[1][0]
determinant | float mat3 | op | dot(a[0], cross(a[1], a[2]))
determinant | float mat4 | op | dot(cross(a[0].xyz, a[1].xyz), a[2].xyz * a[3].w - a[3].xyz * a[2].w) +
	dot(cross(a[2].xyz, a[3].xyz), a[0].xyz * a[1].w - a[1].xyz * a[0].w)
inverse | mat2 mat2 | op | mat2(a[1][1], -a[0][1], -a[1][0], a[0][0]) * (1.0 / determinant(a))
inverse | mat3 mat3 | op | transpose(mat3(cross(a[1], a[2]), cross(a[2], a[0]), cross(a[0], a[1]))) * (1.0 / determinant(a))
inverse | mat4 mat4 | op | { vec3 p = a[0].xyz, q = a[1].xyz, r = a[2].xyz, s = a[3].xyz;
	vec3 m = cross(p, q), n = cross(r, s), u = p * a[1].w - q * a[0].w, v = r * a[3].w - s * a[2].w;
	return transpose(mat4(cross(q, v) + n * a[1].w, -dot(q, n), cross(v, p) - n * a[0].w, dot(p, n),
	cross(s, u) + m * a[3].w, -dot(s, m), cross(u, r) - m * a[2].w, dot(r, m))) * (1.0 / (dot(m, v) + dot(n, u))); }

lessThan lessThanEqual greaterThan greaterThanEqual equal notEqual | Bv Fv Fv; Bv Iv Iv; Bv Uv Uv
equal notEqual | Bv Bv Bv
any all | bool Bv
any all | bool bool | hlsl | a
any | bool M | hlsl | { bool r = false; for (int i = 0; i < a.length(); i++) r = r || any(a[i]); return r; }
all | bool M | hlsl | { bool r = true; for (int i = 0; i < a.length(); i++) r = r && all(a[i]); return r; }
not | Bv Bv
dFdx dFdy dFdxFine dFdyFine dFdxCoarse dFdyCoarse | F F
fwidth | F F | | abs(dFdx(a)) + abs(dFdy(a))
fwidthFine | F F | | abs(dFdxFine(a)) + abs(dFdyFine(a))
fwidthCoarse | F F | | abs(dFdxCoarse(a)) + abs(dFdyCoarse(a))

floatBitsToInt | I F | op=bitcast
floatBitsToUint | U F | op=bitcast
intBitsToFloat | F I | op=bitcast
uintBitsToFloat | F U | op=bitcast
packHalf2x16 | uint vec2 | op | { uvec2 bits = asuint(a), size = bits & 0x7fffffffu;
	uvec2 h = size < 0x38800000u ? uvec2(abs(a) * 16777216.0) : min(size - 0x38000000u >> 13, 0x7bffu);
	h = size < 0x7f800000u ? h : size == 0x7f800000u ? uvec2(0x7c00u) : uvec2(0x7e00u);
	h |= bits >> 16 & 0x8000u; return h.x | h.y << 16; }
unpackHalf2x16 | vec2 uint | op | { uvec2 h = uvec2(a, a >> 16), size = h & 0x7fffu;
	uvec2 bits = (size << 13) + (size < 0x7c00u ? uvec2(0x38000000u) : uvec2(0x70000000u));
	return asfloat((size < 0x400u ? asuint(vec2(size) / 16777216.0) : bits) | (h & 0x8000u) << 16); }
packFloat2x16 | uint vec2 | | packHalf2x16(a)
unpackFloat2x16 | vec2 uint | | unpackHalf2x16(a)
packUint2x16 | uint uvec2 | | a.x & 65535u | a.y << 16
unpackUint2x16 | uvec2 uint | | uvec2(a & 65535u, a >> 16)
halfBitsToUint16 float16BitsToUint16 | U F | | f32tof16(a)
uint16BitsToHalf uint16BitsToFloat16 | F U | | f16tof32(a)
packUnorm2x16 | uint vec2 | | { uvec2 v = uvec2(round(saturate(a) * 65535.0)); return v.x | v.y << 16; }
packSnorm2x16 | uint vec2 | | { uvec2 v = uvec2(ivec2(round(clamp(a, -1.0, 1.0) * 32767.0))); return v.x & 65535u | v.y << 16; }
packUnorm4x8 | uint vec4 | | { uvec4 v = uvec4(round(saturate(a) * 255.0)); return v.x | v.y << 8 | v.z << 16 | v.w << 24; }
packSnorm4x8 | uint vec4 | | { uvec4 v = uvec4(ivec4(round(clamp(a, -1.0, 1.0) * 127.0))) & 255u; return v.x | v.y << 8 | v.z << 16 | v.w << 24; }
unpackUnorm2x16 | vec2 uint | | vec2(uvec2(a & 65535u, a >> 16)) / 65535.0
unpackSnorm2x16 | vec2 uint | | max(vec2(ivec2(int(a) << 16, a) >> 16) / 32767.0, -1.0)
unpackUnorm4x8 | vec4 uint | | vec4(a >> uvec4(0, 8, 16, 24) & 255u) / 255.0
unpackSnorm4x8 | vec4 uint | | max(vec4(int(a) << ivec4(24, 16, 8, 0) >> 24) / 127.0, -1.0)
bitfieldReverse | I I; U U | op | { U v = U(a); v = v >> 1 & 0x55555555u | (v & 0x55555555u) << 1;
	v = v >> 2 & 0x33333333u | (v & 0x33333333u) << 2; v = v >> 4 & 0x0f0f0f0fu | (v & 0x0f0f0f0fu) << 4;
	v = v >> 8 & 0x00ff00ffu | (v & 0x00ff00ffu) << 8; return Result(v >> 16 | v << 16); }
bitCount | I I; I U | op | { U v = U(a); v -= v >> 1 & 0x55555555u; v = (v & 0x33333333u) + (v >> 2 & 0x33333333u);
	return I((v + (v >> 4) & 0x0f0f0f0fu) * 0x01010101u >> 24); }
findLSB | I I; I U | op | { U v = U(a); return v == 0u ? I(-1) : bitCount(~v & v - 1u); }
findMSB | I I | op | findMSB(U(a ^ a >> 31))
findMSB | I U | op | { U v = a | a >> 1; v |= v >> 2; v |= v >> 4; v |= v >> 8; return bitCount(v | v >> 16) - 1; }
bitfieldExtract | I I int int; U U int int | | c == 0 ? Result(0) : a << 32 - b - c >> 32 - c
bitfieldInsert | I I I int int; U U U int int | | { Result m = Result(d == 0 ? 0u : 0xffffffffu >> 32 - d << c); return a & ~m | b << c & m; }

uaddCarry | U U U &U | | { U sum = a + b; c = U(sum < a); return sum; }
usubBorrow | U U U &U | | { c = U(a < b); return a - b; }
umulExtended | void U U &U &U | | { U low = (a & 65535u) * (b & 65535u), first = (a >> 16) * (b & 65535u) + (low >> 16);
	U second = (a & 65535u) * (b >> 16) + (first & 65535u); c = (a >> 16) * (b >> 16) + (first >> 16) + (second >> 16); d = a * b; }
imulExtended | void I I &I &I | | { U high, low; umulExtended(U(a), U(b), high, low); c = I(high) - (a >> 31 & b) - (b >> 31 & a); d = I(low); }
interpolateAtCentroid | F F
interpolateAtOffset | F F vec2
interpolateAtSample | F F int
EvaluateAttributeCentroid EvaluateAttributeAtCentroid | F F | hlsl op=interpolateAtCentroid
EvaluateAttributeAtSample | F F int | hlsl op=interpolateAtSample
texture | [1D,2D,3D,Cube,2DArray,CubeArray,2DRect] G S P; float H P+
texture | [1D,2D,3D,Cube,2DArray,CubeArray] G S P L | op=textureBias
texture | [2D,Cube] float H P+ L | op=textureBias
textureLod | [1D,2D,3D,Cube,2DArray,CubeArray] G S P L
textureLod | [2D] float H P+ L
textureOffset | [2D,3D,2DArray] G S P O | op=texture
textureOffset | [2D] float H P+ O | op=texture
textureOffset | [2D,3D,2DArray] G S P O L | op=textureBias
textureLodOffset | [2D,3D,2DArray] G S P L O | op=textureLod
textureLodOffset | [2D] float H P+ L O | op=textureLod
textureGrad | [1D,2D,3D,Cube,2DArray,CubeArray] G S P D D; float H P+ D D
textureGradOffset | [2D,3D,2DArray] G S P D D O; float H P+ D D O | op=textureGrad
textureProj texture2DProj | [2D] G S vec3 | | texture(a, b.xy / b.z)
textureProj texture2DProj | [2D] G S vec4 | | texture(a, b.xy / b.w)
textureProj texture3DProj | [3D] G S vec4 | | texture(a, b.xyz / b.w)
textureProj shadow2DProj | [2D] float H vec4 | | texture(a, b.xyz / b.w)
textureProj texture2DProj | [2D] G S vec3 L | | texture(a, b.xy / b.z, c)
textureProj texture2DProj | [2D] G S vec4 L | | texture(a, b.xy / b.w, c)
textureProj texture3DProj | [3D] G S vec4 L | | texture(a, b.xyz / b.w, c)
textureProjOffset | [2D] G S vec3 O | | textureOffset(a, b.xy / b.z, c)
textureProjOffset | [2D] G S vec4 O | | textureOffset(a, b.xy / b.w, c)
textureProjOffset | [3D] G S vec4 O | | textureOffset(a, b.xyz / b.w, c)
textureProjOffset | [2D] float H vec4 O | | textureOffset(a, b.xyz / b.w, c)
textureProjOffset | [2D] G S vec3 O L | | textureOffset(a, b.xy / b.z, c, d)
textureProjOffset | [2D] G S vec4 O L | | textureOffset(a, b.xy / b.w, c, d)
textureProjOffset | [3D] G S vec4 O L | | textureOffset(a, b.xyz / b.w, c, d)
textureProjLodOffset | [2D] G S vec3 L O | | textureLodOffset(a, b.xy / b.z, c, d)
textureProjLodOffset | [2D] G S vec4 L O | | textureLodOffset(a, b.xy / b.w, c, d)
textureProjLodOffset | [3D] G S vec4 L O | | textureLodOffset(a, b.xyz / b.w, c, d)
textureProjLodOffset | [2D] float H vec4 L O | | textureLodOffset(a, b.xyz / b.w, c, d)
textureProjGradOffset | [2D] G S vec3 D D O | | textureGradOffset(a, b.xy / b.z, c, d, e)
textureProjGradOffset | [2D] G S vec4 D D O | | textureGradOffset(a, b.xy / b.w, c, d, e)
textureProjGradOffset | [3D] G S vec4 D D O | | textureGradOffset(a, b.xyz / b.w, c, d, e)
textureProjLod | [2D] float H vec4 L | | textureLod(a, b.xyz / b.w, c)
textureProjLod texture2DProjLod | [2D] G S vec3 L | | textureLod(a, b.xy / b.z, c)
textureProjLod texture2DProjLod | [2D] G S vec4 L | | textureLod(a, b.xy / b.w, c)
textureProjLod texture3DProjLod | [3D] G S vec4 L | | textureLod(a, b.xyz / b.w, c)
textureProjGrad texture2DProjGrad | [2D] G S vec3 D D | | textureGrad(a, b.xy / b.z, c, d)
textureProjGrad texture2DProjGrad | [2D] G S vec4 D D | | textureGrad(a, b.xy / b.w, c, d)
textureProjGrad | [3D] G S vec4 D D | | textureGrad(a, b.xyz / b.w, c, d)
texelFetch | [1D,2D,3D,2DArray,2DMS,2DMSArray] G S Pi Li
texelFetch | [Buffer,2DRect] G S Pi
texelFetchOffset | [2D,3D] G S Pi Li O | | texelFetch(a, b + d, c)
texelFetchOffset | [2DArray] G S Pi Li O | | texelFetch(a, b + ivec3(d, 0), c)
textureSize | [1D,2D,3D,Cube,2DArray,CubeArray] Z S Li; Z H Li
textureSize | [2DMS,2DMSArray,Buffer,2DRect] Z S
textureGather | [2D,Cube,2DArray,CubeArray] G S P; G S P Li
textureGather | [2D,Cube,2DArray] vec4 H P R
textureGatherOffset | [2D,2DArray] G S P O; G S P O Li; vec4 H P R O | op=textureGather
textureQueryLevels | [1D,2D,3D,Cube,2DArray,CubeArray] int S; int H
textureQueryLod | [2D,3D,Cube] vec2 S P
textureQueryLOD | [2D,3D,Cube] vec2 S P | op=textureQueryLod
textureSamples | [2DMS,2DMSArray] int S
texture2D texture3D textureCube texture2DArray | [2D,3D,Cube,2DArray] G S P | op=texture
texture2D texture3D textureCube texture2DArray texture2DBias textureCubeBias | [2D,3D,Cube,2DArray] G S P L | op=textureBias
texture2DLod texture3DLod textureCubeLod texture2DArrayLod | [2D,3D,Cube,2DArray] G S P L | op=textureLod
texture2DLodOffset texture2DArrayLodOffset | [2D,2DArray] G S P L O | op=textureLod
texture2DGrad texture3DGrad textureCubeGrad | [2D,3D,Cube] G S P D D | op=textureGrad
shadow2D shadowCube | [2D,Cube] float H P+ | op=texture
shadow2DArray | [2DArray] vec4 H P+ | | vec4(texture(a, b))

imageLoad | [1D,2D,3D,2DArray,Buffer] G IMG Pi; G T Pi | op=texelFetch
imageSize | [1D,2D,3D,2DArray,Buffer] Z IMG; Z T | op=textureSize
imageStore | [1D,2D,3D,2DArray,Buffer] void IMG Pi G; void T Pi G
imageAtomicAdd | [2D,3D,2DArray] g UIMG Pi g | op=atomicAdd
imageAtomicAnd | [2D,3D,2DArray] g UIMG Pi g | op=atomicAnd
imageAtomicOr | [2D,3D,2DArray] g UIMG Pi g | op=atomicOr
imageAtomicXor | [2D,3D,2DArray] g UIMG Pi g | op=atomicXor
imageAtomicMin | [2D,3D,2DArray] g UIMG Pi g | op=atomicMin
imageAtomicMax | [2D,3D,2DArray] g UIMG Pi g | op=atomicMax
imageAtomicExchange | [2D,3D,2DArray] g UIMG Pi g | op=atomicExchange
imageAtomicCompSwap | [2D,3D,2DArray] g UIMG Pi g g | op=atomicCompSwap
atomicAdd atomicAnd atomicOr atomicXor atomicMin atomicMax atomicExchange | uint @uint uint; int @int int
atomicCompSwap | uint @uint uint uint; int @int int int
barrier memoryBarrierShared memoryBarrier | void
groupMemoryBarrier memoryBarrierBuffer memoryBarrierImage memoryBarrierAtomicCounter | void | op=memoryBarrier

lerp | F F F F; Fv Fv Fv float | hlsl op=mix | a + (b - a) * c
frac | F F | hlsl op=fract
rsqrt | F F | hlsl op=inversesqrt
saturate | F F | hlsl
rcp | F F | hlsl | 1.0 / a
atan2 | F F F | hlsl | atan(a, b)
fmod | F F F | hlsl | a - b * trunc(a / b)
log10 | F F | hlsl | log2(a) * 0.3010299956639812
mad | F F F F; I I I I; U U U U | hlsl | a * b + c
isfinite | B F | hlsl | (asuint(a) & 0x7f800000u) != 0x7f800000u
sincos | void F &F &F | hlsl | { b = sin(a); c = cos(a); }
frexp | F F &F | hlsl | { I e; F m = frexp(a, e); b = F(e); return m; }
clip | void float | hlsl | { if (a < 0.0) discard; }
clip | void Fv | hlsl | { if (any(a < 0.0)) discard; }
lit | vec4 float float float | hlsl | vec4(1.0, max(a, 0.0), a <= 0.0 || b <= 0.0 ? 0.0 : pow(b, c), 1.0)
dst | vec4 vec4 vec4 | hlsl | vec4(1.0, a.y * b.y, a.z, b.w)
D3DCOLORtoUBYTE4 | ivec4 vec4 | hlsl | ivec4(a.zyxw * 255.001953)
msad4 | uvec4 uint uvec2 uvec4 | hlsl | { for (int i = 0; i < 4; i++) for (int k = 0; k < 4; k++) {
	int r = int(a >> 8 * k & 255u), s = int((i + k < 4 ? b.x : b.y) >> 8 * (i + k) & 255u); if (r != 0) c[i] += uint(abs(r - s)); } return c; }
ddx | F F | hlsl op=dFdx
ddy | F F | hlsl op=dFdy
ddx_fine | F F | hlsl op=dFdxFine
ddy_fine | F F | hlsl op=dFdyFine
ddx_coarse | F F | hlsl op=dFdxCoarse
ddy_coarse | F F | hlsl op=dFdyCoarse
asfloat | F F; F I; F U | hlsl op=bitcast
asint | I F; I I; I U | hlsl op=bitcast
asuint | U F; U U; U I | hlsl op=bitcast
reversebits | U U; I I | hlsl | bitfieldReverse(a)
countbits | U U | hlsl | U(bitCount(a))
firstbithigh | U U; I I | hlsl | Result(findMSB(a))
firstbitlow | U U; I I | hlsl | Result(findLSB(a))
f32tof16 | uint float | hlsl | packHalf2x16(vec2(a, 0.0))
f32tof16 | uvec2 vec2 | hlsl | uvec2(f32tof16(a.x), f32tof16(a.y))
f32tof16 | uvec3 vec3 | hlsl | uvec3(f32tof16(a.xy), f32tof16(a.z))
f32tof16 | uvec4 vec4 | hlsl | uvec4(f32tof16(a.xy), f32tof16(a.zw))
f16tof32 | float uint | hlsl | unpackHalf2x16(a).x
f16tof32 | vec2 uvec2 | hlsl | vec2(f16tof32(a.x), f16tof32(a.y))
f16tof32 | vec3 uvec3 | hlsl | vec3(f16tof32(a.xy), f16tof32(a.z))
f16tof32 | vec4 uvec4 | hlsl | vec4(f16tof32(a.xy), f16tof32(a.zw))
GroupMemoryBarrier | void | hlsl op=memoryBarrierShared
DeviceMemoryBarrier AllMemoryBarrier | void | hlsl op=memoryBarrier
GroupMemoryBarrierWithGroupSync | void | hlsl op=barrier
DeviceMemoryBarrierWithGroupSync AllMemoryBarrierWithGroupSync | void | hlsl | { memoryBarrier(); barrier(); }
InterlockedAdd | ` + interlocked + ` op=atomicAdd
InterlockedAnd | ` + interlocked + ` op=atomicAnd
InterlockedOr | ` + interlocked + ` op=atomicOr
InterlockedXor | ` + interlocked + ` op=atomicXor
InterlockedMin | ` + interlocked + ` op=atomicMin
InterlockedMax | ` + interlocked + ` op=atomicMax
InterlockedExchange | ` + interlocked + ` op=atomicExchange
InterlockedCompareExchange | void @uint uint uint &uint; void @int int int &int | hlsl op=atomicCompSwap
InterlockedCompareStore | void @uint uint uint; void @int int int | hlsl op=atomicCompSwap

.Sample | [1D,2D,3D,Cube,2DArray,CubeArray] G T SamplerState P | op=texture
.Sample | [2D,3D,2DArray] G T SamplerState P O | op=texture
.SampleBias | [1D,2D,3D,Cube,2DArray,CubeArray] G T SamplerState P L | op=textureBias
.SampleBias | [2D,3D,2DArray] G T SamplerState P L O | op=textureBias
.SampleLevel | [1D,2D,3D,Cube,2DArray,CubeArray] G T SamplerState P L | op=textureLod
.SampleLevel | [2D,3D,2DArray] G T SamplerState P L O | op=textureLod
.SampleGrad | [1D,2D,3D,Cube,2DArray,CubeArray] G T SamplerState P D D | op=textureGrad
.SampleGrad | [2D,3D,2DArray] G T SamplerState P D D O | op=textureGrad
.SampleCmp | [2D,Cube,2DArray] float T SamplerComparisonState P R | op=texture
.SampleCmp | [2D,2DArray] float T SamplerComparisonState P R O | op=texture
.SampleCmpLevelZero | [2D,Cube,2DArray] float T SamplerComparisonState P R | op=textureLod
.SampleCmpLevelZero | [2D,2DArray] float T SamplerComparisonState P R O | op=textureLod
.Gather .GatherRed .GatherGreen .GatherBlue .GatherAlpha | [2D,Cube,2DArray,CubeArray] G T SamplerState P | op=textureGather
.Gather .GatherRed .GatherGreen .GatherBlue .GatherAlpha | [2D,2DArray] G T SamplerState P O | op=textureGather
.GatherCmp .GatherCmpRed | [2D,Cube,2DArray] vec4 T SamplerComparisonState P R | op=textureGather
.GatherCmp .GatherCmpRed | [2D,2DArray] vec4 T SamplerComparisonState P R O | op=textureGather
.CalculateLevelOfDetail | [2D,3D,Cube] float T SamplerState P | | a.QueryLevel(b, c).x
.CalculateLevelOfDetailUnclamped | [2D,3D,Cube] float T SamplerState P | | a.QueryLevel(b, c).y
.QueryLevel | [2D,3D,Cube] vec2 T SamplerState P | op=textureQueryLod
.Fetch | [1D,2D,3D,2DArray] G T Pi Li | op=texelFetch
.Load | [1D] G T ivec2 | | a.Fetch(b.x, b.y)
.Load | [2D] G T ivec3 | | a.Fetch(b.xy, b.z)
.Load | [3D,2DArray] G T ivec4 | | a.Fetch(b.xyz, b.w)
.Load | [2D] G T ivec3 O | | a.Fetch(b.xy + c, b.z)
.Load | [3D] G T ivec4 O | | a.Fetch(b.xyz + c, b.w)
.Load | [2DArray] G T ivec4 O | | a.Fetch(b.xyz + ivec3(c, 0), b.w)
.Load | [2DMS,2DMSArray] G T Pi Li | op=texelFetch
.Load | [1D,2D,3D,2DArray] G IMG Pi | op=texelFetch
`

const interlocked = "void @uint uint; void @int int; void @uint uint &uint; void @int int &int | hlsl"
