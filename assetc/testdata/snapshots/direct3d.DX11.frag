struct Ray { float3 from; float3 along; };
cbuffer hpsc_0Uniforms : register(b0) {
	float4 uList[4];
	float4x4 uMatrix;
	float4 setByTheEngine;
};
static float4 gl_FragColor;
static float2 vUV;
static float4 vColor;
Texture2D<float4> uMap : register(t0);
SamplerState hpsc_0uMapSampler : register(s0);
static const float weights[3] = {0.25, 0.5, 0.25};
static float counter;
static float3 tint;
static float neverSet;
static float4 scratch;
float blend(float a, float b) {
	float a_2 = 2.0;
	return a_2 * b;
}
void hpsc_0clip(float a) {
	if (a < 0.0) {
		discard;
	}
}
void hpsc_0main() {
	counter = 0.0;
	tint = uList[0].xyz;
	neverSet = 0.0;
	scratch = ((float4)0);
	float2 vUV_2 = vUV;
	float3 cut = uMap.Sample(hpsc_0uMapSampler, vUV_2).xyz;
	float3 wide = ((float3)0.5);
	float whole = 2.0;
	int towardZero = int(-whole * 0.75);
	cut += vColor.xyz;
	cut = pow(cut, ((float3)2.2));
	cut *= uList[int(whole)].xyz;
	towardZero = int(float(towardZero) * 1.5);
	float input = cut.x;
	float hpsc_sample = input - -0.3 * trunc(input / -0.3);
	float hpsc_texture = blend(hpsc_sample, 0.5);
	float3 named = lerp(cut, wide, ((float3)0.5));
	Ray ray = (Ray)0;
	Ray spread = {vColor.xyz, float3(vColor.w, vUV_2)};
	float2x2 byRows = float2x2(float2(1.0, 2.0), float2(3.0, 4.0));
	float3x3 ones = float3x3(((float3)1.0), ((float3)1.0), ((float3)1.0));
	float2 firstRow = byRows[0];
	byRows[0].y = uMatrix[0].w;
	float4 moved = mul(uMatrix, float4(cut, 0.0));
	float3 chosen = ((cut > wide) ? cut : wide);
	float2 both = ((float2)whole);
	vUV_2 *= 2.0;
	int i = 0;
	[loop] for (; i < 3; i++) {
		counter += weights[i];
	}
	counter += float(i);
	if (any(cut == wide)) {
		counter += 1.0;
	}
	scratch = setByTheEngine + neverSet;
	moved += scratch;
	hpsc_0clip(counter - 0.5);
	gl_FragColor = moved + float4(named + chosen + ray.from + spread.along + mul(ones, tint), hpsc_texture) + float4(firstRow + both + vUV_2, float(towardZero), byRows[1].x);
}
void main(
	float4 hpsc_0in0 : SV_POSITION,
	float4 hpsc_0in1 : COLOR0,
	float2 hpsc_0in2 : TEXCOORD0,
	out float4 hpsc_0out0 : SV_TARGET0) {
	vColor = hpsc_0in1;
	vUV = hpsc_0in2;
	hpsc_0main();
	hpsc_0out0 = gl_FragColor;
}
