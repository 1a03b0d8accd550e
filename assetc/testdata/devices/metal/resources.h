// Textures, atomics and barriers. Only a texture2d runs: it has 4 by 4 texels, takes the nearest, and repeats.
namespace metal {

enum class access { sample, read, write, read_write };
enum class component { x, y, z, w };
struct sampler {};
struct bias { explicit bias(float) {} };
struct level { explicit level(float) {} };
struct gradient2d { gradient2d(float2, float2) {} };
struct gradient3d { gradient3d(float3, float3) {} };
struct gradientcube { gradientcube(float3, float3) {} };

#define IF(allowed) template <access B = A, class = typename only_if<allowed>::type>
#define SAMPLES IF(B == access::sample)
#define READS IF(B != access::write)
#define WRITES IF(B == access::write || B == access::read_write)
#define TEXTURE(name) template <class T, access A = access::sample> struct name
#define SIZES uint get_width(uint = 0) const, get_height(uint = 0) const, get_num_mip_levels() const; void fence();
#define LIST(...) __VA_ARGS__
#define OFFSET(V) , V = V(0)
#define SAMPLE(Result, name, Gradient, Offset, ...) \
	SAMPLES Result name(sampler, __VA_ARGS__ Offset) const; \
	SAMPLES Result name(sampler, __VA_ARGS__, bias Offset) const; \
	SAMPLES Result name(sampler, __VA_ARGS__, level Offset) const; \
	SAMPLES Result name(sampler, __VA_ARGS__, Gradient Offset) const;
#define LEVELS(At) float calculate_clamped_lod(sampler, At) const, calculate_unclamped_lod(sampler, At) const;
#define TEXELS(...) typedef vec<T, 4> Texel; READS Texel read(__VA_ARGS__, uint = 0) const; WRITES void write(Texel, __VA_ARGS__, uint = 0) const;

TEXTURE(texture2d) {
	typedef vec<T, 4> Texel;
	const T *texels;
	uint get_width(uint = 0) const { return 4; }
	uint get_height(uint = 0) const { return 4; }
	uint get_num_mip_levels() const { return 1; }
	void fence();
	LEVELS(float2)
	Texel at(int2 p) const { const T *t = texels + (p.y & 3) * 16 + (p.x & 3) * 4; return Texel(t[0], t[1], t[2], t[3]); }
	READS Texel read(uint2 p, uint = 0) const { return at(int2(p)); }
	WRITES void write(Texel, uint2, uint = 0) const;
	SAMPLES Texel sample(sampler, float2 p, int2 offset = int2(0)) const { return at(int2(floor(p * 4)) + offset); }
	SAMPLES Texel sample(sampler s, float2 p, bias, int2 offset = int2(0)) const { return sample(s, p, offset); }
	SAMPLES Texel sample(sampler s, float2 p, level, int2 offset = int2(0)) const { return sample(s, p, offset); }
	SAMPLES Texel sample(sampler s, float2 p, gradient2d, int2 offset = int2(0)) const { return sample(s, p, offset); }
	SAMPLES Texel gather(sampler, float2 p, int2 offset = int2(0), component c = component::x) const {
		const int2 corner = int2(floor(p * 4 - 0.5f)) + offset;
		return Texel(at(corner + int2(0, 1))[int(c)], at(corner + 1)[int(c)], at(corner + int2(1, 0))[int(c)], at(corner)[int(c)]);
	}
};
TEXTURE(texture2d_array) {
	SIZES LEVELS(float2) TEXELS(uint2, uint) SAMPLE(Texel, sample, gradient2d, OFFSET(int2), float2, uint)
	uint get_array_size() const;
	SAMPLES Texel gather(sampler, float2, uint, int2 = int2(0), component = component::x) const;
};
TEXTURE(texture3d) {
	SIZES LEVELS(float3) TEXELS(uint3) SAMPLE(Texel, sample, gradient3d, OFFSET(int3), float3)
	uint get_depth(uint = 0) const;
};
TEXTURE(texturecube) {
	SIZES LEVELS(float3) TEXELS(uint2, uint) SAMPLE(Texel, sample, gradientcube, , float3)
	SAMPLES Texel gather(sampler, float3, component = component::x) const;
};
TEXTURE(texturecube_array) {
	SIZES LEVELS(float3) TEXELS(uint2, uint, uint) SAMPLE(Texel, sample, gradientcube, , float3, uint)
	uint get_array_size() const;
	SAMPLES Texel gather(sampler, float3, uint, component = component::x) const;
};
template <class T> struct texture2d_ms {
	uint get_width() const, get_height() const, get_num_samples() const;
	vec<T, 4> read(uint2, uint) const;
};
template <class T> struct texture2d_ms_array {
	uint get_width() const, get_height() const, get_num_samples() const, get_array_size() const;
	vec<T, 4> read(uint2, uint, uint) const;
};

#define DEPTH(Gradient, Offset, ...) \
	SIZES SAMPLE(T, sample, Gradient, LIST(Offset), __VA_ARGS__) SAMPLE(T, sample_compare, Gradient, LIST(Offset), __VA_ARGS__, float) \
	SAMPLES vec<T, 4> gather(sampler, __VA_ARGS__ Offset) const; \
	SAMPLES vec<T, 4> gather_compare(sampler, __VA_ARGS__, float Offset) const;
TEXTURE(depth2d) { DEPTH(gradient2d, OFFSET(int2), float2) LEVELS(float2) T read(uint2, uint = 0) const; };
TEXTURE(depth2d_array) { DEPTH(gradient2d, OFFSET(int2), float2, uint) LEVELS(float2) uint get_array_size() const; };
TEXTURE(depthcube) { DEPTH(gradientcube, , float3) LEVELS(float3) };
TEXTURE(depthcube_array) { DEPTH(gradientcube, , float3, uint) LEVELS(float3) uint get_array_size() const; };

enum class mem_flags { mem_none = 0, mem_device = 1, mem_threadgroup = 2, mem_texture = 4 };
inline mem_flags operator|(mem_flags a, mem_flags b) { return mem_flags(int(a) | int(b)); }
inline void threadgroup_barrier(mem_flags) { waitForGroup(); }

// A discarded fragment goes on, as in Metal, and its colour is dropped.
inline void discard_fragment() { markDiscarded(); }

enum memory_order { memory_order_relaxed };
#define FETCH(space, T, name, builtin) \
	inline T atomic_##name##_explicit(volatile space atomic_##T *at, T value, memory_order) { return __atomic_##builtin((T *)at, value, __ATOMIC_SEQ_CST); }
#define ATOMICS_IN(space, T) \
	FETCH(space, T, fetch_add, fetch_add) FETCH(space, T, fetch_sub, fetch_sub) FETCH(space, T, fetch_and, fetch_and) FETCH(space, T, fetch_or, fetch_or) \
	FETCH(space, T, fetch_xor, fetch_xor) FETCH(space, T, fetch_min, fetch_min) FETCH(space, T, fetch_max, fetch_max) FETCH(space, T, exchange, exchange_n) \
	inline bool atomic_compare_exchange_weak_explicit(volatile space atomic_##T *at, T *expected, T value, memory_order, memory_order) { \
		return __atomic_compare_exchange_n((T *)at, expected, value, true, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST); \
	}
#define ATOMICS(T) struct atomic_##T { T value; }; ATOMICS_IN(device, T) ATOMICS_IN(threadgroup, T)
ATOMICS(int) ATOMICS(uint)

} // namespace metal
