// The common, integer, relational, math and geometric functions.
namespace metal {

#define ONE_WIDE(N, R, T, name) inline R##N name(T##N x) BY_PARTS(R##N, N, name(x[i]))
#define TWO_WIDE(N, T, name) inline T##N name(T##N x, T##N y) BY_PARTS(T##N, N, name(x[i], y[i]))
#define THREE_WIDE(N, T, C, name) inline T##N name(T##N x, T##N y, C##N z) BY_PARTS(T##N, N, name(x[i], y[i], z[i]))
#define TEST(name, value) inline bool name(float x) { return value; } EACH_SIZE(ONE_WIDE, bool, float, name)
#define ONE(T, name, value) inline T name(T x) { return value; } EACH_SIZE(ONE_WIDE, T, T, name)
#define TWO(T, name, value) inline T name(T x, T y) { return value; } EACH_SIZE(TWO_WIDE, T, name)
#define THREE(T, name, value) inline T name(T x, T y, T z) { return value; } EACH_SIZE(THREE_WIDE, T, T, name)
#define FROM_C(name) ONE(float, name, __builtin_##name##f(x))

FROM_C(sin) FROM_C(cos) FROM_C(tan) FROM_C(asin) FROM_C(acos) FROM_C(atan) FROM_C(sinh) FROM_C(cosh) FROM_C(tanh)
FROM_C(asinh) FROM_C(acosh) FROM_C(atanh) FROM_C(exp) FROM_C(exp2) FROM_C(log) FROM_C(log2) FROM_C(log10) FROM_C(sqrt)
FROM_C(floor) FROM_C(ceil) FROM_C(trunc) FROM_C(round) FROM_C(rint) FROM_C(fabs)
ONE(float, abs, fabs(x))
ONE(float, rsqrt, 1 / sqrt(x))
ONE(float, fract, x - floor(x))
ONE(float, sign, (x > 0) - (x < 0))
TWO(float, pow, __builtin_powf(x, y))
TWO(float, atan2, __builtin_atan2f(x, y))
TWO(float, fmod, __builtin_fmodf(x, y))
TWO(float, step, y >= x)
TEST(isnan, __builtin_isnan(x))
TEST(isinf, __builtin_isinf(x))
TEST(isfinite, __builtin_isfinite(x))
inline bool isunordered(float x, float y) { return isnan(x) || isnan(y); }

#define SELECT(T) inline T select(T x, T y, bool z) { return z ? y : x; } EACH_SIZE(THREE_WIDE, T, bool, select)
#define ORDERED(T) SELECT(T) TWO(T, min, y < x ? y : x) TWO(T, max, x < y ? y : x) THREE(T, clamp, min(max(x, y), z))
ORDERED(float) ORDERED(int) ORDERED(uint) SELECT(bool)
ONE(float, saturate, clamp(x, 0.0f, 1.0f))
THREE(float, mix, x + (y - x) * z)
THREE(float, fma, __builtin_fmaf(x, y, z))
inline float hermite(float t) { return t * t * (3 - 2 * t); }
THREE(float, smoothstep, hermite(saturate((z - x) / (y - x))))

#define BITS(T) \
	ONE(T, abs, x > 0 ? x : -x) ONE(T, popcount, __builtin_popcount(x)) ONE(T, reverse_bits, __builtin_bitreverse32(x)) \
	ONE(T, clz, x ? __builtin_clz(x) : 32) ONE(T, ctz, x ? __builtin_ctz(x) : 32)
BITS(int) BITS(uint)

// The geometric functions take no scalars. Derivatives need a GPU.
#define GEOMETRY(N, V) \
	inline bool any(bool##N x) { for (bool part : x.parts) if (part) return true; return false; } \
	inline bool all(bool##N x) { return !any(!x); } \
	inline float dot(V##N x, V##N y) { float sum = 0; for (int i = 0; i < N; i++) sum += x[i] * y[i]; return sum; } \
	inline float length(V##N x) { return sqrt(dot(x, x)); } \
	inline float distance(V##N x, V##N y) { return length(x - y); } \
	inline V##N normalize(V##N x) { return x / length(x); } \
	inline V##N reflect(V##N ray, V##N normal) { return ray - 2 * dot(normal, ray) * normal; } \
	inline V##N faceforward(V##N normal, V##N ray, V##N other) { return select(-normal, normal, dot(other, ray) < 0); } \
	inline V##N refract(V##N ray, V##N normal, float eta) { \
		const float cosine = dot(normal, ray), k = 1 - eta * eta * (1 - cosine * cosine); \
		return k < 0 ? V##N(0) : eta * ray - (eta * cosine + sqrt(k)) * normal; \
	} \
	V##N dfdx(V##N), dfdy(V##N), fwidth(V##N);
EACH_SIZE(GEOMETRY, float)
float dfdx(float), dfdy(float), fwidth(float);
inline float3 cross(float3 x, float3 y) { return x.yzx * y.zxy - x.zxy * y.yzx; }

namespace fast {
using metal::clamp, metal::max, metal::min, metal::normalize;
}
namespace precise = metal;

} // namespace metal
