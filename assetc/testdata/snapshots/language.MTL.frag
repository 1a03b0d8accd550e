#include <metal_stdlib>
#include <simd/simd.h>

using namespace metal;

template<typename T, int N> struct hpsc_0Array { T at[N]; };
struct hpsc_Sum { float4 total; hpsc_0Array<int, 3> taps; };
struct _Global {
	float3x3 uTurn;
	float4 uWeights[3];
};
struct xlatMtlMain_in {
	float4 vColor [[user(locn0)]];
	int vIndex [[user(locn1), flat]];
	float2 vUV [[user(locn2)]];
};
struct xlatMtlMain_out {
	float4 bgfx_FragData0 [[color(0)]];
	float4 bgfx_FragData1 [[color(1)]];
};
constant float hpsc_half_turn = 3.1415927f;
constant hpsc_0Array<float2, 2> hpsc_offsets = hpsc_0Array<float2, 2>{{float2(1.0f, 0.0f), float2(0.0f, -0.001f)}};
static inline void hpsc_add(thread hpsc_Sum& sum, float4 value, thread bool& bright) {
	sum.total += value;
	bright = value.x > 0.5f && !(value.y < 0.25f || value.z == 0.0f);
}
static inline float4 hpsc_0look_a6371009(float2 at, texture2d<float> uMap, sampler hpsc_0uMapSampler) {
	return uMap.sample(hpsc_0uMapSampler, at, level(0.0f));
}
static inline float2 hpsc_scale(float2 x) {
	return x - (x - 1.0f) / (2.0f * hpsc_half_turn);
}
static inline float hpsc_scale(float x) {
	return -(-x);
}
static inline float hpsc_0shadow2D_9bfe5f43(float3 at, depth2d<float> uShadow, sampler hpsc_0uShadowSamplerComparison) {
	return uShadow.sample_compare(hpsc_0uShadowSamplerComparison, at.xy, at.z, level(0));
}
static inline void hpsc_0main(thread xlatMtlMain_in& in, texture2d<float> uMap, sampler hpsc_0uMapSampler, constant _Global& _mtl_u, bool gl_FrontFacing, thread xlatMtlMain_out& out, depth2d<float> uShadow, sampler hpsc_0uShadowSamplerComparison) {
	hpsc_Sum sum = hpsc_Sum{};
	sum.total = float4(0.0f);
	bool bright = false;
	{
		int i = 0;
		int j = 1;
		for (; i < 1 + 2; i++, j <<= 1) {
			if (i == in.vIndex) {
				continue;
			} else if (bright) {
				break;
			}
			hpsc_add(sum, hpsc_0look_a6371009(hpsc_scale(in.vUV) + hpsc_offsets.at[i % 2], uMap, hpsc_0uMapSampler) * _mtl_u.uWeights[i], bright);
		}
	}
	uint bits = 255u;
	do {
		bits >>= 1u;
	} while (bits > 3u);
	switch (in.vIndex) {
	case 0: case 3: {
		sum.total *= hpsc_scale(0.5f);
		break;
	}
	default: {
		if (!gl_FrontFacing) {
			discard_fragment();
		}
		break;
	}
	}
	out.bgfx_FragData0 = bright ? sum.total : in.vColor * float(bits);
	out.bgfx_FragData1 = float4((_mtl_u.uTurn * in.vColor.xyz), hpsc_0shadow2D_9bfe5f43(float3(in.vUV, dfdy(-in.vUV.y)), uShadow, hpsc_0uShadowSamplerComparison));
}
fragment xlatMtlMain_out xlatMtlMain(
	xlatMtlMain_in in [[stage_in]],
	constant _Global& _mtl_u [[buffer(0)]],
	bool gl_FrontFacing [[front_facing]],
	texture2d<float> uMap [[texture(0)]],
	sampler hpsc_0uMapSampler [[sampler(0)]],
	depth2d<float> uShadow [[texture(3)]],
	sampler hpsc_0uShadowSamplerComparison [[sampler(3)]]) {
	xlatMtlMain_out out = {};
	hpsc_0main(in, uMap, hpsc_0uMapSampler, _mtl_u, gl_FrontFacing, out, uShadow, hpsc_0uShadowSamplerComparison);
	return out;
}
