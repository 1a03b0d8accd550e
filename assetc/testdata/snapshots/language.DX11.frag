struct Sum { float4 total; int taps[3]; };
cbuffer hpsc_0Uniforms : register(b0) {
	float3x3 uTurn;
	float4 uWeights[3];
};
static bool gl_FrontFacing;
static float4 hpsc_0gl_FragData0;
static float4 hpsc_0gl_FragData1;
static float2 vUV;
static float4 vColor;
static int vIndex;
Texture2D<float4> uMap : register(t0);
SamplerState hpsc_0uMapSampler : register(s0);
Texture2D<float4> uShadow : register(t3);
SamplerComparisonState hpsc_0uShadowSamplerComparison : register(s3);
static const float half_turn = 3.1415927;
static const float2 offsets[2] = {float2(1.0, 0.0), float2(0.0, -0.001)};
void add(inout Sum sum, float4 value, out bool bright) {
	sum.total += value;
	bright = value.x > 0.5 && !(value.y < 0.25 || value.z == 0.0);
}
float4 hpsc_0look_a6371009(float2 at) {
	return uMap.SampleLevel(hpsc_0uMapSampler, at, 0.0);
}
float2 scale(float2 x) {
	return x - (x - 1.0) / (2.0 * half_turn);
}
float scale(float x) {
	return -(-x);
}
float hpsc_0shadow2D_9bfe5f43(float3 at) {
	return uShadow.SampleCmpLevelZero(hpsc_0uShadowSamplerComparison, at.xy, at.z);
}
void hpsc_0main() {
	Sum sum = (Sum)0;
	sum.total = ((float4)0.0);
	bool bright = false;
	{
		int i = 0;
		int j = 1;
		for (; i < 1 + 2; i++, j <<= 1) {
			if (i == vIndex) {
				continue;
			} else if (bright) {
				break;
			}
			add(sum, hpsc_0look_a6371009(scale(vUV) + offsets[i % 2]) * uWeights[i], bright);
		}
	}
	uint bits = 255u;
	do {
		bits >>= 1u;
	} while (bits > 3u);
	if (vIndex == 0 || vIndex == 3) {
		sum.total *= scale(0.5);
	} else if (!gl_FrontFacing) {
		discard;
	}
	hpsc_0gl_FragData0 = bright ? sum.total : vColor * float(bits);
	hpsc_0gl_FragData1 = float4(mul(uTurn, vColor.xyz), hpsc_0shadow2D_9bfe5f43(float3(vUV, ddy(-vUV.y))));
}
void main(
	float4 hpsc_0in0 : SV_POSITION,
	float4 hpsc_0in1 : COLOR0,
	nointerpolation int hpsc_0in2 : TEXCOORD1,
	float2 hpsc_0in3 : TEXCOORD0,
	bool hpsc_0in4 : SV_IsFrontFace,
	out float4 hpsc_0out0 : SV_TARGET0,
	out float4 hpsc_0out1 : SV_TARGET1) {
	vColor = hpsc_0in1;
	vIndex = hpsc_0in2;
	vUV = hpsc_0in3;
	gl_FrontFacing = hpsc_0in4;
	hpsc_0main();
	hpsc_0out0 = hpsc_0gl_FragData0;
	hpsc_0out1 = hpsc_0gl_FragData1;
}
