// Hot reload for HARFANG, from the feed that `hpsc watch` and `hpsc serve` write. It needs C++14.
//
//   hpsc::Live live("assets_compiled", scene, resources);
//   live.Update(); // in each frame; true if anything changed
#pragma once

#include <engine/assets.h>
#include <engine/forward_pipeline.h>
#include <engine/render_pipeline.h>
#include <engine/scene.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <functional>
#include <locale>
#include <map>
#include <set>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

namespace hpsc {
namespace detail {

using Fields = std::vector<std::string>;

struct Program {
	int generation;
	std::string kind, name;
	int variants;
};

// What has changed in one material, and where that is. Its intervals and polymorphics add extra to its variant.
struct Entry {
	int generation = 0, extra = 0, slot = -1;
	std::string file, name;
	std::set<std::pair<std::string, int>> nodes;
	std::vector<Fields> items;
};

struct Feed {
	std::string session, error;
	int generation = 0;
	std::vector<Program> programs;
	std::vector<Entry> materials;
};

// A node that draws, with its file and its number among those of its name there.
struct Drawn {
	hg::Object object;
	std::string name, file;
	int number;
};

inline int Whole(const std::string &text) {
	const bool is_whole = !text.empty() && text.size() < 10 && text.find_first_not_of("0123456789") == std::string::npos;
	return is_whole ? std::stoi(text) : -1;
}

inline float Number(const std::string &text) {
	std::istringstream in(text);
	in.imbue(std::locale::classic());
	float n = 0;
	in >> n;
	return n;
}

inline bool EndsWith(const std::string &text, const std::string &end) {
	return text.size() >= end.size() && text.compare(text.size() - end.size(), end.size(), end) == 0;
}

inline bool SamePath(const std::string &a, const std::string &b) {
	const auto plain = [](char c) { return c == '\\' ? '/' : c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
	return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](char x, char y) { return plain(x) == plain(y); });
}

// bgfx makes no uniform of some names, and a material with one would crash it.
inline bool IsUniform(const std::string &name) {
	const std::string predefined = " u_viewRect u_viewTexel u_view u_invView u_proj u_invProj u_viewProj u_invViewProj"
								   " u_model u_modelView u_modelViewProj u_alphaRef4 ";
	const bool is_word = name.find_first_not_of("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789") == std::string::npos;
	return is_word && !name.empty() && name[0] > '9' && predefined.find(" " + name + " ") == std::string::npos;
}

inline Fields Split(const std::string &text, char separator) {
	Fields fields(1);
	for (const char c : text) {
		if (c == separator)
			fields.emplace_back();
		else
			fields.back() += c;
	}
	return fields;
}

// Returns false for anything but a whole feed of version 1.
inline bool Parse(const std::string &text, Feed &feed) {
	if (text.compare(0, 12, "hpsc-feed\t1\t") != 0 || !EndsWith(text, "\nend\n"))
		return false;
	for (const std::string &line : Split(text, '\n')) {
		const Fields given = Split(line, '\t');
		Fields f = given;
		f.resize(5);
		if (f[0] == "hpsc-feed") {
			feed.session = f[2];
			feed.generation = Whole(f[3]);
		} else if (f[0] == "program") {
			feed.programs.push_back({Whole(f[1]), f[2], f[3], Whole(f[4])});
		} else if (f[0] == "error") {
			feed.error += (feed.error.empty() ? "" : "\n") + f[1];
		} else if (f[0] == "material") {
			feed.materials.emplace_back();
			feed.materials.back().generation = Whole(f[1]);
			feed.materials.back().extra = Whole(f[2]);
		} else if (feed.materials.empty() || given.size() < 2) {
			continue;
		} else if (f[0] == "place") {
			feed.materials.back().file = f[1];
			feed.materials.back().slot = Whole(f[2]);
			feed.materials.back().name = f[3];
		} else if (f[0] == "node") {
			feed.materials.back().nodes.insert({f[1], Whole(f[2])});
		} else {
			feed.materials.back().items.push_back(given);
		}
	}
	return true;
}

inline bool IsAt(const Entry &entry, const Drawn &drawn) {
	if (entry.slot < 0 || size_t(entry.slot) >= drawn.object.GetMaterialCount())
		return false;
	if (!entry.nodes.count({drawn.name, 0}) && !entry.nodes.count({drawn.name, drawn.number}))
		return false;
	return drawn.file.empty() ? drawn.object.GetMaterialName(entry.slot) == entry.name : SamePath(drawn.file, entry.file);
}

inline void SetValue(hg::Material &material, const Fields &f) {
	static const std::map<std::string, std::pair<bgfx::UniformType::Enum, size_t>> types = {
		{"vec4", {bgfx::UniformType::Vec4, 4}}, {"mat3", {bgfx::UniformType::Mat3, 9}}, {"mat4", {bgfx::UniformType::Mat4, 16}}};
	const size_t max_count = 255;
	const auto type = types.find(f[2]);
	std::vector<float> numbers(f.size() - 3);
	std::transform(f.begin() + 3, f.end(), numbers.begin(), Number);
	if (type == types.end() || numbers.empty() || numbers.size() % type->second.second || numbers.size() / type->second.second > max_count)
		return;
	hg::Material::Value &value = material.values[f[1]];
	const bgfx::UniformHandle old = value.uniform;
	value.type = type->second.first;
	value.count = uint16_t(numbers.size() / type->second.second);
	value.value = numbers;
	value.uniform = bgfx::createUniform(f[1].c_str(), value.type, value.count);
	if (bgfx::isValid(old))
		bgfx::destroy(old);
}

inline void SetFlag(hg::Material &material, const std::string &name, bool on) {
	static const std::map<std::string, int> bits = {{"EnableSkinning", hg::MF_EnableSkinning}, {"EnableAlphaCut", hg::MF_EnableAlphaCut},
		{"DiffuseUV1", hg::MF_DiffuseUV1}, {"SpecularUV1", hg::MF_SpecularUV1}, {"AmbientUV1", hg::MF_AmbientUV1},
		{"NormalMapInWorldSpace", hg::MF_NormalMapInWorldSpace}};
	if (bits.count(name))
		material.flags = uint8_t(on ? material.flags | bits.at(name) : material.flags & ~bits.at(name));
}

inline void SetState(hg::Material &material, const std::string &key, const std::string &word) {
	static const std::map<std::string, hg::BlendMode> blend_modes = {{"opaque", hg::BM_Opaque}, {"add", hg::BM_Additive},
		{"alpha", hg::BM_Alpha}, {"darken", hg::BM_Darken}, {"lighten", hg::BM_Lighten}, {"multiply", hg::BM_Multiply},
		{"screen", hg::BM_Screen}, {"linearburn", hg::BM_LinearBurn}, {"alphaRGB_addAlpha", hg::BM_AlphaRGB_AddAlpha}};
	static const std::map<std::string, hg::DepthTest> depth_tests = {{"less", hg::DT_Less}, {"leq", hg::DT_LessEqual}, {"eq", hg::DT_Equal},
		{"geq", hg::DT_GreaterEqual}, {"greater", hg::DT_Greater}, {"neq", hg::DT_NotEqual}, {"never", hg::DT_Never},
		{"always", hg::DT_Always}, {"disabled", hg::DT_Disabled}};
	static const std::map<std::string, hg::FaceCulling> cullings = {
		{"cw", hg::FC_Clockwise}, {"ccw", hg::FC_CounterClockwise}, {"disabled", hg::FC_Disabled}};
	static const std::map<std::string, int> channels = {{"write_r", 0}, {"write_g", 1}, {"write_b", 2}, {"write_a", 3}};
	if (key == "blend_mode" && blend_modes.count(word)) {
		hg::SetMaterialBlendMode(material, blend_modes.at(word));
	} else if (key == "depth_test" && depth_tests.count(word)) {
		hg::SetMaterialDepthTest(material, depth_tests.at(word));
	} else if (key == "face_culling" && cullings.count(word)) {
		hg::SetMaterialFaceCulling(material, cullings.at(word));
	} else if (key == "write_z") {
		hg::SetMaterialWriteZ(material, word == "true");
	} else if (channels.count(key)) {
		bool writes[4];
		hg::GetMaterialWriteRGBA(material, writes[0], writes[1], writes[2], writes[3]);
		writes[channels.at(key)] = word == "true";
		hg::SetMaterialWriteRGBA(material, writes[0], writes[1], writes[2], writes[3]);
	}
}

} // namespace detail

class Live {
public:
	// The folder is the watcher's OUT. The file, such as "level.scn", is the scene's. Without it, a material
	// outside any instance is known by its own name and its node's.
	Live(const std::string &folder, hg::Scene &scene, hg::PipelineResources &resources, std::string file = "")
		: path_(folder + "/hpsc-feed.txt"), scene_(scene), resources_(resources), file_(std::move(file)) {}

	bool Update() {
		try {
			return Step();
		} catch (const std::exception &problem) {
			feed_.error = problem.what();
			return false;
		}
	}

	// The text of the current errors, or an empty one.
	const std::string &Error() const { return feed_.error; }

	// A plain program, or a compute program if the name ends in .sc, always the latest. Ask in each frame.
	bgfx::ProgramHandle Program(const std::string &name) {
		const auto known = programs_.find(name);
		return known != programs_.end() ? known->second : programs_[name] = Load(name);
	}

	// Makes a node's material follow a .mat file.
	void Bind(const std::string &file, const hg::Node &node, size_t slot = 0) {
		bound_.push_back({file, node, slot});
		node_count_ = 0;
	}

	// If set, is called with the kind and name of each program that changes.
	std::function<void(const std::string &, const std::string &)> on_program;

private:
	struct Bound {
		std::string file;
		hg::Node node;
		size_t slot;
	};

	static bgfx::ProgramHandle Load(const std::string &name) {
		return detail::EndsWith(name, ".sc") ? hg::LoadComputeProgramFromAssets(name.c_str()) : hg::LoadProgramFromAssets(name.c_str());
	}

	bool Step() {
		detail::Feed feed;
		const bool is_new = Read(feed), behind = IsBehind();
		if (!is_new && !behind)
			return false;
		const int seen = is_new && feed.session != feed_.session ? 0 : feed_.generation;
		if (is_new)
			feed_ = std::move(feed);
		Apply(seen, behind ? 0 : seen);
		return true;
	}

	// Gives the feed if its first line is new.
	bool Read(detail::Feed &feed) {
		std::FILE *file = std::fopen(path_.c_str(), "rb");
		if (!file)
			return false;
		char chunk[4096];
		std::string text(chunk, std::fread(chunk, 1, 64, file));
		const std::string head = text.substr(0, text.find('\n'));
		const bool is_new = head != head_;
		for (size_t size = 1; is_new && size > 0; text.append(chunk, size))
			size = std::fread(chunk, 1, sizeof chunk, file);
		std::fclose(file);
		head_ = head;
		return is_new && detail::Parse(text, feed);
	}

	// Reports whether there may be materials that the feed has not reached: new nodes, or a texture that has come.
	bool IsBehind() {
		const unsigned retry_frames = 15;
		bool behind = scene_.GetAllNodeCount() > node_count_;
		node_count_ = scene_.GetAllNodeCount();
		if (++frames_ % retry_frames == 0 && !awaited_.empty() && hg::IsAssetFile(awaited_.c_str())) {
			awaited_.clear();
			behind = true;
		}
		return behind && !feed_.materials.empty();
	}

	void Apply(int programs_seen, int materials_seen) {
		const std::vector<detail::Drawn> all = ListDrawn();
		bool reloaded = false;
		for (const detail::Program &program : feed_.programs)
			if (program.generation > programs_seen && Reload(program))
				reloaded = true;
		for (size_t i = 0; reloaded && i < all.size(); ++i)
			for (size_t slot = 0; slot < all[i].object.GetMaterialCount(); ++slot)
				hg::UpdateMaterialPipelineProgramVariant(all[i].object.GetMaterial(slot), resources_);
		for (const detail::Entry &entry : feed_.materials) {
			const bool is_new = entry.generation > materials_seen;
			if (!is_new && !(reloaded && entry.extra > 0))
				continue;
			for (hg::Material *material : Find(entry, all)) {
				for (size_t i = 0; is_new && i < entry.items.size(); ++i)
					Set(*material, entry.items[i]);
				Select(*material, entry.extra);
			}
		}
	}

	// Returns true if materials must select their variants again.
	bool Reload(const detail::Program &program) {
		const char *name = program.name.c_str();
		const hg::PipelineProgramRef ref = resources_.programs.Has(name);
		const bool is_loaded = program.kind == "pipeline" && ref != hg::InvalidPipelineProgramRef && hg::IsAssetFile(name);
		if (is_loaded) {
			resources_.programs.Update(ref, hg::LoadPipelineProgramFromAssets(name, resources_, hg::GetForwardPipelineInfo()));
		} else if (programs_.count(name)) {
			const bgfx::ProgramHandle fresh = Load(name), old = programs_[name];
			if (bgfx::isValid(fresh))
				programs_[name] = fresh;
			if (bgfx::isValid(fresh) && bgfx::isValid(old))
				bgfx::destroy(old);
		}
		if (on_program)
			on_program(program.kind, program.name);
		return is_loaded;
	}

	std::vector<detail::Drawn> ListDrawn() const {
		std::vector<detail::Drawn> all;
		std::map<std::pair<long long, std::string>, int> counts;
		for (const hg::Node &node : scene_.GetAllNodes()) {
			if (!node.HasObject())
				continue;
			const hg::Node host = node.IsInstantiatedBy();
			const long long uid = host.IsValid() ? static_cast<long long>(host.GetUid()) : -1;
			all.push_back({node.GetObject(), node.GetName(), host.IsValid() ? host.GetInstance().GetPath() : file_, ++counts[{uid, node.GetName()}]});
		}
		return all;
	}

	std::vector<hg::Material *> Find(const detail::Entry &entry, const std::vector<detail::Drawn> &all) const {
		std::vector<hg::Material *> found;
		for (const detail::Drawn &drawn : all)
			if (detail::IsAt(entry, drawn))
				found.push_back(&drawn.object.GetMaterial(entry.slot));
		for (const Bound &bound : bound_) {
			const bool is_there = bound.node.IsValid() && bound.node.HasObject() && bound.slot < bound.node.GetObject().GetMaterialCount();
			if (is_there && detail::SamePath(bound.file, entry.file))
				found.push_back(&bound.node.GetObject().GetMaterial(bound.slot));
		}
		return found;
	}

	void Set(hg::Material &material, const detail::Fields &f) {
		const int max_stage = 15;
		const char *name = f[1].c_str();
		if (f[0] == "use" && detail::EndsWith(f[1], ".hps") && hg::IsAssetFile(name))
			hg::SetMaterialProgram(material, hg::LoadPipelineProgramRefFromAssets(name, resources_, hg::GetForwardPipelineInfo()));
		else if (f[0] == "value" && f.size() > 2 && detail::IsUniform(f[1]))
			detail::SetValue(material, f);
		else if (f[0] == "texture" && f.size() > 3 && detail::IsUniform(f[1]) && unsigned(detail::Whole(f[2])) <= max_stage)
			SetTexture(material, name, uint8_t(detail::Whole(f[2])), f[3]);
		else if (f[0] == "flag" && f.size() > 2)
			detail::SetFlag(material, f[1], f[2] == "1");
		else if (f[0] == "state" && f.size() > 2)
			detail::SetState(material, f[1], f[2]);
	}

	void SetTexture(hg::Material &material, const char *name, uint8_t stage, const std::string &path) {
		if (path.empty())
			hg::SetMaterialTexture(material, name, hg::InvalidTextureRef, stage);
		else if (hg::IsAssetFile(path.c_str()))
			hg::SetMaterialTexture(material, name, hg::LoadTextureFromAssets(path.c_str(), hg::LoadTextureFlagsFromAssets(path), resources_), stage);
		else
			awaited_ = path; // it may still be being converted
	}

	// The engine knows only features, and makes room for only their variants.
	void Select(hg::Material &material, int extra) {
		const int max_variants = 1 << 21;
		hg::UpdateMaterialPipelineProgramVariant(material, resources_);
		if (extra <= 0 || !resources_.programs.IsValidRef(material.program))
			return;
		const std::string name = resources_.programs.GetName(material.program);
		const auto listed = std::find_if(feed_.programs.begin(), feed_.programs.end(), [&](const detail::Program &p) { return p.name == name; });
		if (listed == feed_.programs.end() || listed->variants > max_variants || int(material.variant_idx) + extra >= listed->variants)
			return;
		hg::PipelineProgram &loaded = resources_.programs.Get(material.program);
		loaded.programs.resize(std::max(loaded.programs.size(), listed->variants * loaded.pipeline.configs.size()));
		material.variant_idx += extra;
	}

	std::string path_;
	hg::Scene &scene_;
	hg::PipelineResources &resources_;
	std::string file_, head_, awaited_;
	detail::Feed feed_;
	std::map<std::string, bgfx::ProgramHandle> programs_;
	std::vector<Bound> bound_;
	size_t node_count_ = 0;
	unsigned frames_ = 0;
};

} // namespace hpsc
