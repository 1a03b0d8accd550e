// Matrices of C columns and R rows. They have no negation, division or comparison.
namespace metal {

template <int C, int R> struct matrix {
	typedef vec<float, R> Column;
	Column parts[C];
	INDEXED(Column)
	matrix() = default;
	explicit matrix(float diagonal) {
		for (int i = 0; i < C * R; i++)
			parts[i / R][i % R] = i / R == i % R ? diagonal : 0;
	}
	template <class... A, class = typename only_if<sizeof...(A) == C && (__is_same(A, Column) && ...)>::type> matrix(A... columns) : parts{columns...} {}
};

#define SHAPE(R, C) typedef matrix<C, R> float##C##x##R;
EACH_SIZE(SHAPE, 2) EACH_SIZE(SHAPE, 3) EACH_SIZE(SHAPE, 4)

#define MATRIX_ORDER(K, C, R) inline float##K##x##R operator*(float##C##x##R a, float##K##x##C b) BY_PARTS(float##K##x##R, K, a * b[i])
#define MATRIX_VECTOR(R, C) \
	inline float##C##x##R operator+(float##C##x##R a, float##C##x##R b) BY_PARTS(float##C##x##R, C, a[i] + b[i]) \
	inline float##C##x##R operator-(float##C##x##R a, float##C##x##R b) BY_PARTS(float##C##x##R, C, a[i] - b[i]) \
	inline float##C##x##R operator*(float##C##x##R a, float b) BY_PARTS(float##C##x##R, C, a[i] * b) \
	inline float##C##x##R operator*(float a, float##C##x##R b) { return b * a; } \
	inline float##C operator*(float##R a, float##C##x##R b) BY_PARTS(float##C, C, dot(a, b[i])) \
	inline float##R##x##C transpose(float##C##x##R m) { float##R##x##C r; for (int i = 0; i < C * R; i++) r[i % R][i / R] = m[i / R][i % R]; return r; } \
	inline float##R operator*(float##C##x##R a, float##C b) { float##R sum = 0; for (int i = 0; i < C; i++) sum += a[i] * b[i]; return sum; } \
	inline void operator+=(float##C##x##R &a, float##C##x##R b) { a = a + b; } \
	inline void operator-=(float##C##x##R &a, float##C##x##R b) { a = a - b; } \
	inline void operator*=(float##C##x##R &a, float b) { a = a * b; } \
	MATRIX_ORDER(2, C, R) MATRIX_ORDER(3, C, R) MATRIX_ORDER(4, C, R)
EACH_SIZE(MATRIX_VECTOR, 2) EACH_SIZE(MATRIX_VECTOR, 3) EACH_SIZE(MATRIX_VECTOR, 4)

inline float determinant(float2x2 m) { return m[0].x * m[1].y - m[0].y * m[1].x; }
inline float determinant(float3x3 m) { return dot(m[0], cross(m[1], m[2])); }
inline float determinant(float4x4 m) {
	auto without = [&](int a, int b, int c) { return determinant(float3x3(m[a].yzw, m[b].yzw, m[c].yzw)); };
	return m[0].x * without(1, 2, 3) - m[1].x * without(0, 2, 3) + m[2].x * without(0, 1, 3) - m[3].x * without(0, 1, 2);
}

} // namespace metal
