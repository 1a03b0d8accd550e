#include <metal_stdlib>
#include <simd/simd.h>

using namespace metal;

template<typename T, int N> struct hpsc_0Array { T at[N]; };
struct hpsc_Ray { float3 from; float3 along; };
struct _Global {
	float4 uList[4];
	float4x4 uMatrix;
	float4 setByTheEngine;
};
struct xlatMtlMain_in {
	float4 vColor [[user(locn0)]];
	float2 vUV [[user(locn1)]];
};
struct xlatMtlMain_out {
	float4 bgfx_FragData0 [[color(0)]];
};
constant hpsc_0Array<float, 3> hpsc_weights = hpsc_0Array<float, 3>{{0.25f, 0.5f, 0.25f}};
static inline float hpsc_blend(float a, float b) {
	float a_2 = 2.0f;
	return a_2 * b;
}
static inline void hpsc_0clip(float a) {
	if (a < 0.0f) {
		discard_fragment();
	}
}
static inline void hpsc_0main(thread float& hpsc_counter, thread float3& hpsc_tint, constant _Global& _mtl_u, thread float& hpsc_neverSet, thread float4& hpsc_scratch, thread xlatMtlMain_in& in, texture2d<float> uMap, sampler hpsc_0uMapSampler, thread xlatMtlMain_out& out) {
	hpsc_counter = 0.0f;
	hpsc_tint = _mtl_u.uList[0].xyz;
	hpsc_neverSet = 0.0f;
	hpsc_scratch = float4(0.0f);
	float2 vUV = in.vUV;
	float3 cut = uMap.sample(hpsc_0uMapSampler, vUV).xyz;
	float3 wide = float3(0.5f);
	float whole = 2.0f;
	int towardZero = int(-whole * 0.75f);
	cut += in.vColor.xyz;
	cut = pow(cut, float3(2.2f));
	cut *= _mtl_u.uList[int(whole)].xyz;
	towardZero = int(float(towardZero) * 1.5f);
	float input = cut.x;
	float sample = input - -0.3f * trunc(input / -0.3f);
	float texture = hpsc_blend(sample, 0.5f);
	float3 named = mix(cut, wide, float3(0.5f));
	hpsc_Ray ray = hpsc_Ray{};
	hpsc_Ray spread = hpsc_Ray{in.vColor.xyz, float3(in.vColor.w, vUV)};
	float2x2 byRows = float2x2(float2(1.0f, 2.0f), float2(3.0f, 4.0f));
	float3x3 ones = float3x3(float3(1.0f), float3(1.0f), float3(1.0f));
	float2 firstRow = byRows[0];
	byRows[0].y = transpose(_mtl_u.uMatrix)[0].w;
	float4 moved = (_mtl_u.uMatrix * float4(cut, 0.0f));
	float3 chosen = select(wide, cut, cut > wide);
	float2 both = float2(whole);
	vUV *= 2.0f;
	int i = 0;
	for (; i < 3; i++) {
		hpsc_counter += hpsc_weights.at[i];
	}
	hpsc_counter += float(i);
	if (any(cut == wide)) {
		hpsc_counter += 1.0f;
	}
	hpsc_scratch = _mtl_u.setByTheEngine + hpsc_neverSet;
	moved += hpsc_scratch;
	hpsc_0clip(hpsc_counter - 0.5f);
	out.bgfx_FragData0 = moved + float4(named + chosen + ray.from + spread.along + hpsc_tint * ones, texture) + float4(firstRow + both + vUV, float(towardZero), byRows[1].x);
}
fragment xlatMtlMain_out xlatMtlMain(
	xlatMtlMain_in in [[stage_in]],
	constant _Global& _mtl_u [[buffer(0)]],
	texture2d<float> uMap [[texture(0)]],
	sampler hpsc_0uMapSampler [[sampler(0)]]) {
	xlatMtlMain_out out = {};
	float hpsc_counter = {};
	float3 hpsc_tint = {};
	float hpsc_neverSet = {};
	float4 hpsc_scratch = {};
	hpsc_0main(hpsc_counter, hpsc_tint, _mtl_u, hpsc_neverSet, hpsc_scratch, in, uMap, hpsc_0uMapSampler, out);
	return out;
}
