// Scalars, vectors, swizzles and operators.
typedef unsigned uint;
typedef unsigned short ushort;
typedef unsigned char uchar;
typedef unsigned long size_t;

#define INFINITY __builtin_inff()
#define NAN __builtin_nanf("")

template <class To, class From> To as_type(From from) {
	static_assert(sizeof(To) == sizeof(From), "as_type keeps the size");
	To to;
	__builtin_memcpy((void *)&to, (const void *)&from, sizeof to);
	return to;
}

// OpenCL wants both sides of ?: in one address space, so the test assigns each side to a Copy.
struct Copy {
	template <class T> constexpr T operator=(T value) const { return value; }
};

// A half is only stored. It rounds to the nearest even.
struct half {
	ushort bits;
	half() = default;
	half(float value) {
		const float size = __builtin_fabsf(value);
		const int exponent = size < 0x1p-14f ? -14 : int(as_type<uint>(size) >> 23) - 127;
		const uint rest = size < 65520 ? uint(__builtin_rintf(__builtin_ldexpf(size, 10 - exponent))) + ((exponent + 14) << 10) : 0x7c00;
		bits = (as_type<uint>(value) >> 16 & 0x8000) | rest;
	}
	operator float() const {
		const int exponent = bits >> 10 & 31;
		const float size = exponent == 31 ? INFINITY : __builtin_ldexpf((bits & 1023) | (exponent ? 1024 : 0), (exponent ? exponent : 1) - 25);
		return bits >> 15 ? -size : size;
	}
};

namespace metal {

template <class T, int N> struct vec;
template <bool, class T = void> struct only_if {};
template <class T> struct only_if<true, T> { typedef T type; };

// width_in counts what an argument adds to a vector of T. A vector of another type never fits.
template <class T, class A> struct width_in { static constexpr int value = __is_arithmetic(A) ? 1 : 100; };
template <class T, int N> struct width_in<T, vec<T, N>> { static constexpr int value = N; };

#define SWIZZLE(name, colour, ...) \
	auto get_##name() const { return pick<__VA_ARGS__>(parts); } \
	auto put_##name(swizzled<__VA_ARGS__> value) { return store<__VA_ARGS__>(parts, value); } \
	__declspec(property(get = get_##name, put = put_##name)) swizzled<__VA_ARGS__> name, colour;
#define FOURTH(n, c, ...) SWIZZLE(n##x, c##r, __VA_ARGS__, 0) SWIZZLE(n##y, c##g, __VA_ARGS__, 1) SWIZZLE(n##z, c##b, __VA_ARGS__, 2) SWIZZLE(n##w, c##a, __VA_ARGS__, 3)
#define WITH_THREE(n, c, ...) SWIZZLE(n, c, __VA_ARGS__) FOURTH(n, c, __VA_ARGS__)
#define THIRD(n, c, ...) WITH_THREE(n##x, c##r, __VA_ARGS__, 0) WITH_THREE(n##y, c##g, __VA_ARGS__, 1) WITH_THREE(n##z, c##b, __VA_ARGS__, 2) WITH_THREE(n##w, c##a, __VA_ARGS__, 3)
#define WITH_TWO(n, c, ...) SWIZZLE(n, c, __VA_ARGS__) THIRD(n, c, __VA_ARGS__)
#define WITH_ONE(n, c, i) SWIZZLE(n, c, i) WITH_TWO(n##x, c##r, i, 0) WITH_TWO(n##y, c##g, i, 1) WITH_TWO(n##z, c##b, i, 2) WITH_TWO(n##w, c##a, i, 3)

template <class T, int N> struct sized { typedef vec<T, N> type; };
template <class T> struct sized<T, 1> { typedef T type; };

#define INDEXED(Part) \
	template <class I, class = typename only_if<__is_integral(I)>::type> Part &operator[](I i) { return parts[i]; } \
	template <class I, class = typename only_if<__is_integral(I)>::type> const Part &operator[](I i) const { return parts[i]; }

template <class T, int N> struct alignas(sizeof(T) * (N == 3 ? 4 : N)) vec {
	T parts[N];
	INDEXED(T)
	vec() = default;
	vec(T all) { for (T &part : parts) part = all; }
	template <class U> explicit vec(vec<U, N> other) { for (int i = 0; i < N; i++) parts[i] = T(other[i]); }
	template <class... A, class = typename only_if<(sizeof...(A) > 1 && (width_in<T, A>::value + ...) == N)>::type> vec(A... pieces) {
		T *to = parts;
		(append(to, pieces), ...);
	}
	template <class A> static void append(T *&to, A one) { *to++ = T(one); }
	template <int M> static void append(T *&to, vec<T, M> some) { for (T part : some.parts) *to++ = part; }

	template <int... I> using swizzled = typename sized<T, sizeof...(I)>::type;
	template <int... I> static swizzled<I...> pick(const T *from) {
		static_assert(((I < N) && ...), "the vector has no such component");
		return swizzled<I...>(from[I]...);
	}
	template <int... I> static swizzled<I...> store(T *to, swizzled<I...> value) {
		static_assert(((I < N) && ...) && __builtin_popcount(((1 << I) | ...)) == sizeof...(I), "a component is missing, or set twice");
		const T *from = (const T *)&value;
		((to[I] = *from++), ...);
		return value;
	}
	WITH_ONE(x, r, 0) WITH_ONE(y, g, 1) WITH_ONE(z, b, 2) WITH_ONE(w, a, 3)
};

#define EACH_SIZE(F, ...) F(2, __VA_ARGS__) F(3, __VA_ARGS__) F(4, __VA_ARGS__)
#define NAMED(N, T) typedef vec<T, N> T##N;
#define BY_PARTS(Result, N, value) { Result r; for (int i = 0; i < N; i++) r[i] = value; return r; }
#define UNARY(N, T, op) inline T##N operator op(T##N a) BY_PARTS(T##N, N, op a[i])
#define BINARY(N, R, T, op) inline R##N operator op(T##N a, T##N b) BY_PARTS(R##N, N, a[i] op b[i])
#define ARITHMETIC(N, T, op) BINARY(N, T, T, op) inline T##N operator op##=(T##N &a, T##N b) { return a = a op b; }
#define EQUALITY(N, T) BINARY(N, bool, T, ==) BINARY(N, bool, T, !=)
#define NUMBERS(N, T) \
	UNARY(N, T, -) UNARY(N, T, +) ARITHMETIC(N, T, +) ARITHMETIC(N, T, -) ARITHMETIC(N, T, *) ARITHMETIC(N, T, /) \
	EQUALITY(N, T) BINARY(N, bool, T, <) BINARY(N, bool, T, <=) BINARY(N, bool, T, >) BINARY(N, bool, T, >=)
#define INTEGERS(N, T) \
	NUMBERS(N, T) UNARY(N, T, ~) ARITHMETIC(N, T, %) ARITHMETIC(N, T, &) ARITHMETIC(N, T, |) ARITHMETIC(N, T, ^) ARITHMETIC(N, T, <<) ARITHMETIC(N, T, >>)
#define BOOLS(N, T) EQUALITY(N, T) UNARY(N, T, !) BINARY(N, T, T, &&) BINARY(N, T, T, ||)

EACH_SIZE(NAMED, float) EACH_SIZE(NAMED, int) EACH_SIZE(NAMED, uint) EACH_SIZE(NAMED, bool)
typedef vec<half, 2> half2;
EACH_SIZE(NUMBERS, float) EACH_SIZE(INTEGERS, int) EACH_SIZE(INTEGERS, uint) EACH_SIZE(BOOLS, bool)

} // namespace metal

// Three floats with no padding, as a struct in a buffer has them.
struct packed_float3 {
	float parts[3];
	operator metal::float3() const { return metal::float3(parts[0], parts[1], parts[2]); }
	float &operator[](int i) { return parts[i]; }
	void operator=(metal::float3 v) {
		for (int i = 0; i < 3; i++)
			parts[i] = v[i];
	}
};
