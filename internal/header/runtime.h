// ---- What follows is the same in every header. The programs come after it. ----

// Floats is a vector or a matrix, laid out as bgfx::setUniform takes it.
template <int N> struct Floats {
	float at[N];

	constexpr Floats() : at{} {}
	// Takes a list in braces, or an array such as bx::mtxMul fills.
	template <class... Rest, class = typename ::std::enable_if<sizeof...(Rest) + 1 == N>::type>
	constexpr Floats(float first, Rest... rest) : at{first, static_cast<float>(rest)...} {}
	// cppcheck-suppress noExplicitConstructor
	Floats(const float (&values)[N]) { ::std::memcpy(at, values, sizeof at); }

	// Takes the numbers of another library's type.
	static Floats from(const float *values) { return *reinterpret_cast<const float(*)[N]>(values); }
};

using Vec4 = Floats<4>;
using Mat3 = Floats<9>;
using Mat4 = Floats<16>;

// State holds the arguments of bgfx::setState and bgfx::setStencil.
struct State {
	uint64_t state;
	uint32_t rgba;
	uint32_t stencil;

	void set() const {
		::bgfx::setState(state, rgba);
		::bgfx::setStencil(stencil);
	}
};

// Shader names one binary. Library::link makes a program of two.
struct Shader {
	uint32_t source;
	uint32_t slot;
};

// Reader gives the content of a file, by its path from the output folder. It returns false if there is none.
using Reader = ::std::function<bool(const ::std::string &path, ::std::string &content)>;

// folder returns a Reader for a folder on the disk.
inline Reader folder(const ::std::string &root) {
	return [root](const ::std::string &path, ::std::string &content) {
		::std::ifstream file(root + "/" + path, ::std::ios::binary);
		content.assign(::std::istreambuf_iterator<char>(file), ::std::istreambuf_iterator<char>());
		return file.is_open();
	};
}

// apiName returns hpsc's name for the renderer that bgfx runs on, or "" if it makes no shaders for that.
inline const char *apiName() {
	const ::bgfx::RendererType::Enum renderer = ::bgfx::getRendererType();
	switch (renderer) {
	case ::bgfx::RendererType::OpenGL:
		return "GL";
	case ::bgfx::RendererType::OpenGLES:
		return "GLES";
	case ::bgfx::RendererType::Vulkan:
		return "VK";
	case ::bgfx::RendererType::Metal:
		return "MTL";
	case ::bgfx::RendererType::Direct3D11:
	case ::bgfx::RendererType::Direct3D12:
		return "DX11";
	default: // not every bgfx has an enumerator for WebGPU
		return ::std::strcmp(::bgfx::getRendererName(renderer), "WebGPU") == 0 ? "WGSL" : "";
	}
}

namespace detail {

// Source is one shader of a program. With variants, a slot's binary is named head, variant, middle, stage, tail. Else it is named head.
struct Source {
	const char *head, *middle, *tail;
	uint32_t stages, slots;
	// The place of its first slot in Api::binaries.
	uint32_t first;
};

struct Bytes {
	const uint8_t *data;
	uint32_t size;
};

// Api is what the header knows of the binaries for one API.
struct Api {
	const char *name;
	// For each source, the signature that the manifest must have.
	const char *const *signatures;
	// If the binaries are embedded, this has a place in Tables::pool for each slot of each source.
	const uint32_t *binaries;
};

struct Tables {
	const Source *sources;
	// The last has no name.
	const Api *apis;
	const Bytes *pool;
};

inline const Tables &tables();

// The partner of a compute shader.
constexpr uint32_t noSource = UINT32_MAX;

// Loader makes bgfx's objects when they are first asked for, and owns them.
class Loader {
public:
	explicit Loader(Reader reader) : read(::std::move(reader)) {}

	::bgfx::ProgramHandle link(Shader first, Shader second) {
		const Pair pair(pack(first), pack(second));
		const auto known = chosen.find(pair);
		if (known != chosen.end())
			return known->second;
		// A failure is kept too, so that it is not tried again in every frame.
		return chosen[pair] = load(pair);
	}

	void create(::bgfx::UniformHandle &handle, const char *name, ::bgfx::UniformType::Enum type, uint16_t count) {
		handle = ::bgfx::createUniform(name, type, count);
		if (::bgfx::isValid(handle))
			uniforms.push_back(&handle);
	}

	void destroy() {
		for (::bgfx::UniformHandle *handle : uniforms) {
			::bgfx::destroy(*handle);
			*handle = BGFX_INVALID_HANDLE;
		}
		uniforms.clear();
		chosen.clear();
		destroyUnused();
		forgetFiles();
	}

	const char *error() const { return buildErrors.empty() ? loadError.c_str() : buildErrors.c_str(); }

	// loaded lists the binaries that have been asked for, a line for each.
	::std::string loaded() const {
		::std::string list;
		for (const auto &choice : chosen) {
			for (const Shader shader : {unpack(choice.first.first), unpack(choice.first.second)})
				list += shader.source == noSource ? "" : pathOf(shader) + "\n";
		}
		return list;
	}

#if HPSC_HOT_RELOAD
	// follow reloads the programs in use if the watcher's feed has changed, and reports whether it had.
	bool follow(const char *root) {
		const auto now = ::std::chrono::steady_clock::now();
		if (now < nextLook)
			return false;
		nextLook = now + ::std::chrono::milliseconds(20);

		const Reader watched = folder(root);
		::std::string text;
		const bool hasFeed = readForApi(watched, "hpsc-feed.txt", text);
		const ::std::string end = "\nend\n";
		const bool isWhole = text.size() > end.size() && text.compare(text.size() - end.size(), end.size(), end) == 0;
		if (!hasFeed || !isWhole || text == feed)
			return false;
		feed = text;
		read = watched;
		takeErrors();
		reload();
		return true;
	}
#endif

private:
	using Pair = ::std::pair<uint64_t, uint64_t>;

	static uint64_t pack(Shader shader) { return uint64_t(shader.source) << 32 | shader.slot; }
	static Shader unpack(uint64_t packed) { return {uint32_t(packed >> 32), uint32_t(packed)}; }

	static ::std::string pathOf(Shader shader) {
		const Source &source = tables().sources[shader.source];
		if (source.middle == nullptr)
			return source.head;
		const ::std::string variant = ::std::to_string(shader.slot / source.stages);
		return source.head + variant + source.middle + ::std::to_string(shader.slot % source.stages) + source.tail;
	}

	// fail keeps the first problem, which is most likely the cause of the others.
	bool fail(const ::std::string &message) {
		if (loadError.empty())
			loadError = message;
		return false;
	}

	// readForApi looks for a file in the API's own folder, and then at the top. It notes where it was.
	bool readForApi(const Reader &reader, const char *name, ::std::string &content) {
		const ::std::string own = ::std::string(apiName()) + "/";
		for (const ::std::string &place : {own, ::std::string(own == "DX11/" ? "DX12/" : ""), ::std::string()}) {
			prefix = place;
			if (reader(prefix + name, content))
				return true;
		}
		return false;
	}

	// matches checks a signature against the manifest. If only the part after its dash differs, the binaries are still those that
	// the header names. They are loaded then, so that a new uniform does not stop hot reload.
	bool matches(const ::std::string &signature, const ::std::string &path) {
		if (manifest.empty() && !readForApi(read, "hpsc-manifest.json", manifest))
			return fail("cannot read hpsc-manifest.json, which must lie beside the binaries");
		const ::std::string names = signature.substr(0, signature.find('-'));
		const auto has = [this](const ::std::string &text) { return manifest.find("\"" + text) != ::std::string::npos; };
		if (!has(names))
			return fail(path + ": the header does not match the binaries, which are for other axes, stages or another API; run hpsc header again");
		if (has(names + "-") && signature != names && !has(signature))
			fail(path + ": the header does not match the binaries, whose uniforms, defaults or state have changed; run hpsc header again");
		return true;
	}

	bool fetch(Shader shader, ::std::string &bytes) {
		const ::std::string path = pathOf(shader);
		const Api *api = tables().apis;
		while (api->name != nullptr && ::std::strcmp(api->name, apiName()) != 0)
			api++;
		if (api->name == nullptr)
			return fail(::std::string("the header was not made for ") + ::bgfx::getRendererName(::bgfx::getRendererType()));
		const Source &source = tables().sources[shader.source];
		if (shader.slot >= source.slots)
			return fail(path + ": there is no such variant");
		if (read) {
			if (!matches(api->signatures[shader.source], path))
				return false;
			if (!read(prefix + path, bytes))
				bytes.clear();
		} else if (api->binaries != nullptr) {
			const Bytes &embedded = tables().pool[api->binaries[source.first + shader.slot]];
			bytes.assign(embedded.data, embedded.data + embedded.size);
		}
		return !bytes.empty() || fail(path + ": there is no such binary; if -used has left it out, put this line in a file for -keep");
	}

	// loadShader gives one handle for all binaries with the same bytes.
	::bgfx::ShaderHandle loadShader(Shader shader) {
		::std::string bytes;
		if (!fetch(shader, bytes))
			return BGFX_INVALID_HANDLE;
		const auto known = shaders.find(bytes);
		if (known != shaders.end())
			return known->second;
		const ::bgfx::ShaderHandle handle = ::bgfx::createShader(::bgfx::copy(bytes.data(), uint32_t(bytes.size())));
		if (::bgfx::isValid(handle))
			shaders[bytes] = handle;
		else
			fail(pathOf(shader) + ": bgfx refuses the binary; see whether it needs another -binary");
		return handle;
	}

	::bgfx::ProgramHandle load(const Pair &pair) {
		const bool isCompute = unpack(pair.second).source == noSource;
		const ::bgfx::ShaderHandle first = loadShader(unpack(pair.first));
		const ::bgfx::ShaderHandle second = isCompute ? first : loadShader(unpack(pair.second));
		if (!::bgfx::isValid(first) || !::bgfx::isValid(second))
			return BGFX_INVALID_HANDLE;
		const auto known = programs.find({first.idx, second.idx});
		if (known != programs.end())
			return known->second;
		const ::bgfx::ProgramHandle handle = isCompute ? ::bgfx::createProgram(first) : ::bgfx::createProgram(first, second);
		if (::bgfx::isValid(handle))
			programs[{first.idx, second.idx}] = handle;
		else
			fail(pathOf(unpack(pair.first)) + ": bgfx cannot make the program; see whether its outputs are its partner's inputs");
		return handle;
	}

	// destroyUnused destroys the programs that no choice has, and then the shaders that no program has.
	void destroyUnused() {
		::std::set<uint16_t> usedPrograms;
		for (const auto &choice : chosen)
			usedPrograms.insert(choice.second.idx);
		::std::set<uint16_t> usedShaders;
		for (auto entry = programs.begin(); entry != programs.end();) {
			if (usedPrograms.count(entry->second.idx) != 0) {
				usedShaders.insert({entry->first.first, entry->first.second});
				++entry;
			} else {
				::bgfx::destroy(entry->second);
				entry = programs.erase(entry);
			}
		}
		for (auto entry = shaders.begin(); entry != shaders.end();) {
			if (usedShaders.count(entry->second.idx) != 0) {
				++entry;
			} else {
				::bgfx::destroy(entry->second);
				entry = shaders.erase(entry);
			}
		}
	}

	void forgetFiles() {
		manifest.clear();
		loadError.clear();
	}

#if HPSC_HOT_RELOAD
	void takeErrors() {
		const ::std::string mark = "\nerror\t";
		buildErrors.clear();
		for (size_t at = feed.find(mark); at != ::std::string::npos; at = feed.find(mark, at)) {
			at += mark.size();
			buildErrors += feed.substr(at, feed.find('\n', at) + 1 - at);
		}
	}

	// reload keeps the program that it has wherever the new one cannot be made.
	void reload() {
		forgetFiles();
		for (auto &choice : chosen) {
			const ::bgfx::ProgramHandle fresh = load(choice.first);
			if (::bgfx::isValid(fresh))
				choice.second = fresh;
		}
		destroyUnused();
	}
#endif

	// It is empty while the binaries are the embedded ones.
	Reader read;
	// The folder of the manifest, and its content once that has been read.
	::std::string prefix, manifest;
	::std::string loadError;

	::std::map<Pair, ::bgfx::ProgramHandle> chosen;
	::std::map<::std::pair<uint16_t, uint16_t>, ::bgfx::ProgramHandle> programs;
	::std::map<::std::string, ::bgfx::ShaderHandle> shaders;
	::std::vector<::bgfx::UniformHandle *> uniforms;

	// These serve hot reload. A release build has them too, so that files compiled either way can share a Library.
	::std::string feed, buildErrors;
	::std::chrono::steady_clock::time_point nextLook;
};

// Handle is the handle of a uniform, made when it is first needed.
class Handle {
public:
	Handle(Loader &owner, const char *ownName, ::bgfx::UniformType::Enum ownType, uint16_t ownCount)
		: name(ownName), count(ownCount), loader(owner), type(ownType) {}
	Handle(const Handle &) = delete;
	Handle &operator=(const Handle &) = delete;

	::bgfx::UniformHandle handle() {
		if (!::bgfx::isValid(made))
			loader.create(made, name, type, count);
		return made;
	}

	const char *const name;
	// The length of an array, or 1.
	const uint16_t count;

private:
	Loader &loader;
	const ::bgfx::UniformType::Enum type;
	::bgfx::UniformHandle made = BGFX_INVALID_HANDLE;
};

} // namespace detail

// Uniform is a value, or an array of them.
template <class Value> struct Uniform : detail::Handle {
	using Handle::Handle;

	void set(const Value &value) { set(&value, 1); }
	// Sets the start of an array. It takes no more than the shader declares.
	void set(const Value *values, uint16_t length) { ::bgfx::setUniform(handle(), values, length < count ? length : count); }
};

struct Sampler : detail::Handle {
	Sampler(detail::Loader &owner, const char *ownName, uint8_t ownStage)
		: Handle(owner, ownName, ::bgfx::UniformType::Sampler, 1), stage(ownStage) {}

	// With no flags, the texture is sampled as it was created.
	void set(::bgfx::TextureHandle texture, uint32_t flags = UINT32_MAX) { ::bgfx::setTexture(stage, handle(), texture, flags); }

	const uint8_t stage;
};

struct Image {
	void set(::bgfx::TextureHandle texture, ::bgfx::Access::Enum access, uint8_t mip = 0) const { ::bgfx::setImage(stage, texture, mip, access); }

	const uint8_t stage;
};

struct Buffer {
	template <class BufferHandle> void set(BufferHandle buffer, ::bgfx::Access::Enum access) const { ::bgfx::setBuffer(stage, buffer, access); }

	const uint8_t stage;
};

namespace detail {

// Library has what does not depend on the programs.
class Library {
public:
	Library(const Library &) = delete;
	Library &operator=(const Library &) = delete;

	// link returns the program of any vertex shader with any fragment shader.
	::bgfx::ProgramHandle link(Shader vertex, Shader fragment) { return loader.link(vertex, fragment); }

	// destroy destroys all that has been loaded. Call it before bgfx::shutdown.
	void destroy() { loader.destroy(); }

	// error says why a program is invalid or out of date, or is "". It is valid until the next call of anything else.
	const char *error() const { return loader.error(); }

	// loaded lists the variants that have been asked for, as hpsc's -keep reads them from a file.
	::std::string loaded() const { return loader.loaded(); }

	// update follows a watcher that builds into a folder, and reports whether there was news. Call it once in each frame, before drawing.
#if HPSC_HOT_RELOAD
	bool update(const char *root) { return loader.follow(root); }
#else
	static constexpr bool update(const char *) { return false; }
#endif

protected:
	explicit Library(Reader reader) : loader(::std::move(reader)) {}

	Loader loader;
};

} // namespace detail

// ---- The programs. ----
