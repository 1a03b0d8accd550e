// Variants and hot reload for HARFANG, from what hpsc writes. It needs C++14.
//
//   hpsc::Live live("assets_compiled", scene, resources, "level.scn");
//   live.Set("quality", "high");
//   live.Update(); // in each frame; true if a watcher has changed anything
#pragma once

#include <engine/assets.h>
#include <engine/forward_pipeline.h>
#include <engine/meta.h>
#include <engine/render_pipeline.h>
#include <engine/scene.h>

#include <json/json.hpp>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <fstream>
#include <functional>
#include <locale>
#include <map>
#include <memory>
#include <set>
#include <sstream>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace hpsc {

// What an axis is set to: the name of a range or an atom, a number, or a boolean.
struct Value {
	Value(const char *text) : kind(Name), name(text) {} // cppcheck-suppress noExplicitConstructor
	Value(std::string text) : kind(Name), name(std::move(text)) {} // cppcheck-suppress noExplicitConstructor
	template <typename T, typename = std::enable_if_t<std::is_arithmetic<T>::value>>
	Value(T n) : kind(std::is_same<T, bool>::value ? Boolean : Number), number(double(n)) {} // cppcheck-suppress noExplicitConstructor

	enum { Name, Number, Boolean } kind;
	std::string name;
	double number = 0;
};

using Bindings = std::map<std::string, Value>;

namespace detail {

using Fields = std::vector<std::string>;

inline int Whole(const std::string &text) {
	const bool is_whole = !text.empty() && text.size() < 10 && text.find_first_not_of("0123456789") == std::string::npos;
	return is_whole ? std::stoi(text) : -1;
}

inline double Number(const std::string &text) {
	std::istringstream in(text);
	in.imbue(std::locale::classic());
	double n = 0;
	in >> n;
	return n;
}

inline bool EndsWith(const std::string &text, const std::string &end) {
	return text.size() >= end.size() && text.compare(text.size() - end.size(), end.size(), end) == 0;
}

// Windows takes two paths for the same if they fold alike.
inline std::string Fold(std::string path) {
	std::transform(path.begin(), path.end(), path.begin(), [](char c) { return c == '\\' ? '/' : c >= 'A' && c <= 'Z' ? char(c - 'A' + 'a') : c; });
	return path;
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

inline std::string Spell(const Value &value) {
	if (value.kind == Value::Boolean)
		return value.number != 0 ? "true" : "false";
	std::ostringstream out;
	out.imbue(std::locale::classic());
	out << value.number;
	return value.kind == Value::Name ? value.name : out.str();
}

// Axes. A combination is a number with one digit for each axis of a shader.

struct Axis {
	std::string name, kind, scope, where;
	int stride = 1, assumed = -1;
	Fields options;
	// These are the upper bounds of ranges, or the numbers that the options spell.
	std::vector<double> numbers;

	// Returns -1 if the value selects none.
	int FindDigit(const Value &value) const {
		size_t digit = options.size();
		if (value.kind == Value::Name)
			digit = size_t(std::find(options.begin(), options.end(), value.name) - options.begin());
		else if (kind == "switch")
			digit = value.number != 0;
		else if (value.kind == Value::Number && kind == "ranges")
			digit = size_t(std::upper_bound(numbers.begin(), numbers.end(), value.number) - numbers.begin());
		else if (value.kind == Value::Number && kind == "numbers")
			digit = size_t(std::find(numbers.begin(), numbers.end(), value.number) - numbers.begin());
		return digit < options.size() ? int(digit) : -1;
	}

	// Returns why the axis cannot take a value, or an empty text.
	std::string Check(const Value &value) const {
		const int digit = FindDigit(value);
		if (digit < 0) {
			std::string problem = name + " has no value " + Spell(value) + ", only ";
			for (size_t i = 0; i < options.size(); ++i)
				problem += (i > 0 ? ", " : "") + options[i];
			return problem;
		}
		if (size_t(assumed) < options.size() && digit != assumed)
			return name + " cannot be " + Spell(value) + ": it is assumed to be " + options[size_t(assumed)] + ", at " + where;
		return "";
	}
};

struct Shader {
	std::string name;
	std::vector<Axis> axes;
	std::map<long long, std::string> baked;
};

// A material's place, with the items that it sets.
struct Entry {
	std::string file, name;
	int slot = -1;
	std::vector<std::pair<std::string, int>> nodes;
	std::vector<Fields> items;
	// The feed gives the generation, and the table the rest. The row has the number of a look for each combination.
	int generation = 0, combination = 0, row = -1;
	std::shared_ptr<const Shader> shader;
	bool is_shared = false;

	void Add(const Fields &f) {
		if (f.size() > 3 && f[0] == "place") {
			file = f[1];
			slot = Whole(f[2]);
			name = f[3];
		} else if (f.size() > 2 && f[0] == "node") {
			nodes.emplace_back(f[1], Whole(f[2]));
		} else if (f.size() > 1) {
			items.push_back(f);
		}
	}

	const Axis *FindAxis(const std::string &axis) const {
		for (size_t i = 0; shader && i < shader->axes.size(); ++i)
			if (shader->axes[i].name == axis)
				return &shader->axes[i];
		return nullptr;
	}

	// Returns why the material cannot take some bindings, or an empty text.
	std::string Check(const Bindings &bindings) const {
		for (const auto &binding : bindings) {
			const Axis *axis = FindAxis(binding.first);
			const std::string problem = axis ? axis->Check(binding.second) : file + " has no axis " + binding.first;
			if (!problem.empty())
				return problem;
		}
		return "";
	}

	// Returns the combination with some values of the material's own, and the globals that have been set. There must be a shader.
	long long Combine(const Bindings &values, const Bindings &globals) const {
		long long result = combination;
		for (const Axis &axis : shader->axes) {
			const Bindings &source = axis.scope == "global" && !values.count(axis.name) ? globals : values;
			const auto value = source.find(axis.name);
			const long long digit = value == source.end() || axis.assumed >= 0 ? -1 : axis.FindDigit(value->second);
			if (digit >= 0)
				result += (digit - combination / axis.stride % int(axis.options.size())) * axis.stride;
		}
		return result;
	}
};

// Reading.

// The table of variants.
struct Table {
	std::vector<Entry> entries, looks;
	std::vector<Fields> rows;
	std::map<std::string, std::vector<Axis>> globals;
	// These are indices of entries, by their folded paths.
	std::map<std::string, size_t> files;
};

// Takes a line about a shader's axes and programs, and returns false for any other.
inline bool AddToShader(Shader &shader, const Fields &f) {
	Axis *axis = shader.axes.empty() ? nullptr : &shader.axes.back();
	if (f[0] == "axis") {
		shader.axes.push_back({f[1], f[2], f[3], "", std::max(Whole(f[4]), 1), -1, {}, {}});
	} else if (f[0] == "option" && axis) {
		axis->options.push_back(f[1]);
		const std::string &number = axis->kind == "numbers" ? f[1] : f[2];
		if (!number.empty())
			axis->numbers.push_back(Number(number));
	} else if (f[0] == "assumed" && axis) {
		axis->assumed = Whole(f[1]);
		axis->where = f[2];
	} else if (f[0] == "baked") {
		shader.baked[Whole(f[1])] = f[2];
	} else {
		return false;
	}
	return true;
}

inline Table ParseTable(const Fields &lines) {
	Table table;
	std::map<std::string, std::shared_ptr<Shader>> shaders;
	std::shared_ptr<Shader> shader = std::make_shared<Shader>();
	Entry *entry = nullptr;
	for (const std::string &line : lines) {
		const Fields given = Split(line, '\t');
		Fields f = given;
		f.resize(5);
		if (f[0] == "shader") {
			shader = shaders[f[1]] = std::make_shared<Shader>(Shader{f[1], {}, {}});
		} else if (f[0] == "look") {
			table.looks.emplace_back();
			entry = &table.looks.back();
		} else if (f[0] == "row") {
			table.rows.emplace_back(given.begin() + 1, given.end());
		} else if (f[0] == "entry") {
			table.entries.emplace_back();
			entry = &table.entries.back();
			entry->shader = shaders.count(f[1]) ? shaders[f[1]] : nullptr;
			entry->combination = Whole(f[2]);
			entry->row = Whole(f[3]);
			entry->is_shared = f[4] == "shared";
		} else if (!AddToShader(*shader, f) && entry) {
			entry->Add(given);
		}
	}
	for (const auto &named : shaders)
		for (const Axis &axis : named.second->axes)
			if (axis.scope == "global")
				table.globals[axis.name].push_back(axis);
	for (size_t i = 0; i < table.entries.size(); ++i)
		if (table.entries[i].nodes.empty())
			table.files[Fold(table.entries[i].file)] = i;
	return table;
}

// A project that has nothing to select has no table.
inline Table LoadTable() {
	const char *name = "hpsc-variants.json";
	std::string text;
	if (hg::IsAssetFile(name))
		hg::GetJsonValue(hg::LoadJsonFromAssets(name), "table", text);
	return ParseTable(Split(text, '\n'));
}

// A program or a texture, with the generation in which it last changed.
struct Change {
	int generation;
	std::string name, kind;
};

struct Feed {
	std::string session, error;
	int generation = 0;
	std::vector<Change> programs, pictures;
	std::vector<Entry> materials;
	Fields table;
};

// Returns false for anything but a whole feed of version 1.
inline bool ParseFeed(const std::string &text, Feed &feed) {
	if (text.compare(0, 12, "hpsc-feed\t1\t") != 0 || !EndsWith(text, "\nend\n"))
		return false;
	for (const std::string &line : Split(text, '\n')) {
		const Fields given = Split(line, '\t');
		Fields f = given;
		f.resize(4);
		if (f[0] == "hpsc-feed") {
			feed.session = f[2];
			feed.generation = Whole(f[3]);
		} else if (f[0] == "program") {
			feed.programs.push_back({Whole(f[1]), f[3], f[2]});
		} else if (f[0] == "picture") {
			feed.pictures.push_back({Whole(f[1]), f[2], ""});
		} else if (f[0] == "table") {
			feed.table.push_back(line.substr(line.find('\t') + 1));
		} else if (f[0] == "error") {
			feed.error += (feed.error.empty() ? "" : "\n") + f[1];
		} else if (f[0] == "material") {
			feed.materials.emplace_back();
			feed.materials.back().generation = Whole(f[1]);
		} else if (!feed.materials.empty()) {
			feed.materials.back().Add(given);
		}
	}
	return true;
}

// Materials.

// A node that draws, with the file that it comes from and its number among those of its name there.
struct Drawn {
	hg::Node node;
	std::string name, file;
	int number;
	long long host;
};

// A node's material that an entry is about.
struct Found {
	const Entry *entry;
	hg::Node node;
	int slot;
	long long host;
	bool is_unsure;
	// These are for one that is tracked: the values of its own, and the combination that it was last given.
	Bindings values;
	long long combination;
};

inline hg::Material *MaterialOf(const hg::Node &node, int slot) {
	const bool is_there = node.IsValid() && node.HasObject() && size_t(slot) < node.GetObject().GetMaterialCount();
	return is_there ? &node.GetObject().GetMaterial(size_t(slot)) : nullptr;
}

inline bool IsAt(const Entry &entry, const Drawn &drawn) {
	if (!MaterialOf(drawn.node, entry.slot))
		return false;
	return drawn.file.empty() ? drawn.node.GetObject().GetMaterialName(size_t(entry.slot)) == entry.name : Fold(drawn.file) == Fold(entry.file);
}

inline void SetValue(hg::Material &material, const Fields &f) {
	static const std::map<std::string, std::pair<bgfx::UniformType::Enum, size_t>> types = {
		{"vec4", {bgfx::UniformType::Vec4, 4}}, {"mat3", {bgfx::UniformType::Mat3, 9}}, {"mat4", {bgfx::UniformType::Mat4, 16}}};
	const size_t max_count = 255;
	const auto type = types.find(f[2]);
	std::vector<float> numbers(f.size() - 3);
	std::transform(f.begin() + 3, f.end(), numbers.begin(), [](const std::string &text) { return float(Number(text)); });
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

inline void SetBits(hg::Material &material, const Fields &f) {
	material.state.state = std::strtoull(f[1].c_str(), nullptr, 16);
	material.state.rgba = uint32_t(std::strtoull(f[2].c_str(), nullptr, 16));
}

} // namespace detail

class Live {
public:
	// The folder is the watcher's OUT, or empty in a game that needs no hot reload. The file, such as "level.scn", is the scene's.
	// Without it, a material outside any instance is known by its own name and its node's.
	Live(const std::string &folder, hg::Scene &scene, hg::PipelineResources &resources, std::string file = "")
		: path_(folder.empty() ? "" : folder + "/hpsc-feed.txt"), scene_(scene), resources_(resources), file_(std::move(file)),
		  table_(std::make_shared<detail::Table>(detail::LoadTable())) {}

	bool Update() {
		try {
			return Step();
		} catch (const std::exception &problem) {
			feed_.error = problem.what();
			return false;
		}
	}

	// The text of the watcher's current errors, or an empty one.
	const std::string &Error() const { return feed_.error; }

	// Why the last call that gave false, or an invalid program, did so.
	const std::string &Refusal() const { return refusal_; }

	// Sets a global axis.
	bool Set(const std::string &axis, const Value &value) {
		const auto axes = table_->globals.find(axis);
		if (axes == table_->globals.end())
			return Refuse("no shader has a global axis " + axis);
		const auto old = globals_.find(axis);
		bool has_moved = old == globals_.end();
		for (const detail::Axis &own : axes->second) {
			if (!Accept(own.Check(value)))
				return false;
			has_moved = has_moved || own.FindDigit(old->second) != own.FindDigit(value);
		}
		Assign(globals_, axis, value);
		if (is_stale_)
			Refresh();
		for (auto tracked = tracked_.begin(); has_moved && tracked != tracked_.end(); ++tracked)
			Select(tracked->second);
		return true;
	}

	// Sets a dynamic axis of all the materials of a node and of the instance that it holds, or only of those in one slot.
	bool Set(const std::string &axis, const Value &value, const hg::Node &node, int slot = -1) {
		if (is_stale_ || TrackedWith(axis, node, slot).empty()) // the node may be new
			Refresh();
		const std::vector<detail::Found *> found = TrackedWith(axis, node, slot);
		if (found.empty())
			return Refuse("the node " + node.GetName() + " has no material with a dynamic axis " + axis);
		const auto accepts = [&](const detail::Found *tracked) { return Accept(tracked->entry->FindAxis(axis)->Check(value)); };
		if (!std::all_of(found.begin(), found.end(), accepts))
			return false;
		bool is_done = true;
		for (detail::Found *tracked : found) {
			Assign(tracked->values, axis, value);
			is_done = Select(*tracked) && is_done;
		}
		return is_done;
	}

	// A plain program, or a compute program if the name ends in .sc, always the latest. Ask in each frame.
	bgfx::ProgramHandle Program(const std::string &name) {
		const auto known = programs_.find(name);
		return known != programs_.end() ? known->second : programs_[name] = LoadPlain(name);
	}

	// An .hps file's program, for some bindings and the globals as they are now.
	hg::PipelineProgramRef PipelineProgram(const std::string &name, const Bindings &bindings = {}) {
		const detail::Entry *entry = EntryFor(name, bindings);
		if (!entry || !entry->shader)
			return entry ? LoadProgram(name) : hg::InvalidPipelineProgramRef;
		const std::string *baked = Baked(*entry->shader, entry->Combine(bindings, globals_));
		return baked ? LoadProgram(*baked) : hg::InvalidPipelineProgramRef;
	}

	// Appends each combination that the game selects to a file, for -keep.
	void Record(const std::string &file) { record_file_ = file; }

	// A new material from a .mat or an .hps file, for some bindings and the globals as they are now. After a refusal its program is invalid.
	hg::Material Material(const std::string &name, const Bindings &bindings = {}) {
		hg::Material material;
		const detail::Entry *entry = EntryFor(name, bindings);
		if (entry && !Fill(material, *entry, bindings))
			hg::SetMaterialProgram(material, hg::InvalidPipelineProgramRef);
		return material;
	}

	// Gives a node such a material, which then follows the axes and the file.
	bool Bind(const std::string &file, const hg::Node &node, size_t slot = 0, const Bindings &bindings = {}) {
		// A project with no table has only the feed to say what a .mat file holds.
		if (!table_->files.empty() || !bindings.empty() || detail::EndsWith(file, ".hps")) {
			const detail::Entry *entry = EntryFor(file, bindings);
			hg::Material *material = detail::MaterialOf(node, int(slot));
			if (!material)
				return Refuse("the node has no slot " + std::to_string(slot) + " to bind " + file + " to");
			if (!entry || !Fill(*material, *entry, bindings))
				return false;
			is_tracking_ = true;
		} else {
			Notice(file + " is followed only while a watcher runs; to ship it, put it in a scene, or load its binary form");
		}
		Follow(file, node, int(slot), bindings);
		return true;
	}

	// Leaves a material to the game, which may then replace it.
	void Release(const hg::Node &node, size_t slot = 0) { Follow("", node, int(slot), {}); }

	// Looks for new nodes. Update does so when their number changes.
	void Refresh() {
		std::map<Key, detail::Found> before;
		before.swap(tracked_);
		tracked_by_node_.clear();
		is_tracking_ = true;
		is_stale_ = false;
		for (detail::Found &tracked : Find(table_->entries, -1)) {
			const Key key(tracked.node.GetUid(), tracked.slot);
			if (tracked.is_unsure)
				Refuse("several scenes have the node " + tracked.node.GetName() + "; give Live the scene's file");
			if (tracked.is_unsure || !tracked.entry->shader)
				continue;
			const auto old = before.find(key);
			if (old != before.end() && old->second.node.IsValid()) { // the engine gives a new node the number of one that is gone
				tracked.values = old->second.values;
				tracked.combination = old->second.combination;
			}
			if (tracked.combination < 0 && !bound_.count(key))
				tracked.combination = tracked.entry->combination;
			tracked_by_node_.emplace(key.first, key);
			tracked_by_node_.emplace(tracked.host, key);
			Select(tracked_[key] = tracked);
		}
	}

	// If set, is called with the kind and name of each program that changes.
	std::function<void(const std::string &, const std::string &)> on_program;
	// If set, is called with the name of each texture that changes.
	std::function<void(const std::string &)> on_texture;

private:
	// A node's number and a slot.
	using Key = std::pair<long long, int>;

	struct Bound {
		std::string file;
		hg::Node node;
	};

	void Notice(const std::string &text) {
		if (noticed_[text]++ == 0)
			std::fprintf(stderr, "hpsc: %s\n", text.c_str());
	}

	bool Refuse(const std::string &text) {
		refusal_ = text;
		Notice(text);
		return false;
	}

	bool Accept(const std::string &problem) { return problem.empty() || Refuse(problem); }

	static std::string KeepOf(const detail::Shader &shader, long long combination) { return shader.name + ":@" + std::to_string(combination); }

	// Returns the program that was baked for a combination, or null after a refusal.
	const std::string *Baked(const detail::Shader &shader, long long combination) {
		if (!record_file_.empty() && recorded_.insert(KeepOf(shader, combination)).second)
			std::ofstream(record_file_, std::ios::app) << KeepOf(shader, combination) << "\n";
		const auto baked = shader.baked.find(combination);
		if (baked != shader.baked.end())
			return &baked->second;
		RefuseUnbuilt(shader, combination);
		return nullptr;
	}

	bool RefuseUnbuilt(const detail::Shader &shader, long long combination) {
		std::string values;
		for (const detail::Axis &axis : shader.axes) {
			if (axis.assumed < 0 && !axis.options.empty())
				values += " " + axis.name + "=" + axis.options[size_t(combination / axis.stride) % axis.options.size()];
		}
		return Refuse(shader.name + " with" + values + " was left out by -used; give -keep " + KeepOf(shader, combination));
	}

	// Selecting. A material is tracked if its shader has axes. Tracking starts when the game first selects anything.

	static void Assign(Bindings &bindings, const std::string &axis, const Value &value) { bindings.emplace(axis, value).first->second = value; }

	// Makes a material follow a file in place of what it followed.
	void Follow(const std::string &file, const hg::Node &node, int slot, const Bindings &bindings) {
		const Key key(node.GetUid(), slot);
		bound_[key] = {detail::Fold(file), node};
		tracked_[key] = {nullptr, node, slot, -1, false, bindings, -1};
		node_count_ = -1;
		is_stale_ = true;
	}

	std::vector<detail::Found *> TrackedWith(const std::string &name, const hg::Node &node, int slot) {
		std::vector<detail::Found *> found;
		const auto range = tracked_by_node_.equal_range(node.GetUid());
		for (auto at = range.first; at != range.second; ++at) {
			detail::Found &tracked = tracked_.at(at->second);
			const detail::Axis *axis = tracked.entry ? tracked.entry->FindAxis(name) : nullptr;
			if (axis && axis->scope == "dynamic" && (slot < 0 || slot == tracked.slot) && tracked.node.IsValid())
				found.push_back(&tracked);
		}
		return found;
	}

	// Brings a tracked material up to date. It has no entry from a change of table or binding until the next refresh.
	bool Select(detail::Found &tracked) {
		if (!tracked.entry)
			return true;
		const long long combination = tracked.entry->Combine(tracked.values, globals_);
		hg::Material *material = combination == tracked.combination ? nullptr : detail::MaterialOf(tracked.node, tracked.slot);
		if (material && !Switch(*material, *tracked.entry, combination))
			return false;
		tracked.combination = combination;
		return true;
	}

	// Puts the tracked materials back as the build has baked them, which is what the feed takes them to be. It lets go of the table.
	void Unselect() {
		for (auto &item : tracked_) {
			detail::Found &tracked = item.second;
			hg::Material *material = detail::MaterialOf(tracked.node, tracked.slot);
			if (material && tracked.entry && tracked.combination != tracked.entry->combination)
				Switch(*material, *tracked.entry, tracked.entry->combination);
			tracked.entry = nullptr;
		}
	}

	// Gives a material the program and the look of a combination.
	bool Switch(hg::Material &material, const detail::Entry &entry, long long combination) {
		const std::string *program = Baked(*entry.shader, combination);
		const bool has_row = size_t(entry.row) < table_->rows.size() && size_t(combination) < table_->rows[size_t(entry.row)].size();
		const int look = has_row ? detail::Whole(table_->rows[size_t(entry.row)][size_t(combination)]) : -1;
		if (!program || size_t(look) >= table_->looks.size())
			return RefuseUnbuilt(*entry.shader, combination);
		hg::SetMaterialProgram(material, LoadProgram(*program));
		Change(material, table_->looks[size_t(look)].items);
		return true;
	}

	// Returns the entry of a .mat or an .hps file, if that can take some bindings. It holds until the next call.
	const detail::Entry *EntryFor(const std::string &name, const Bindings &bindings) {
		const auto listed = table_->files.find(detail::Fold(name));
		const detail::Entry *entry = listed == table_->files.end() ? nullptr : &table_->entries[listed->second];
		if (!entry && detail::EndsWith(name, ".hps") && hg::IsAssetFile(name.c_str())) { // it has only features
			unlisted_.file = name;
			unlisted_.items = {detail::Fields{"use", name}};
			entry = &unlisted_;
		}
		return Accept(entry ? entry->Check(bindings) : "there is no program or baked material " + name) ? entry : nullptr;
	}

	// Sets all that a file says.
	bool Fill(hg::Material &material, const detail::Entry &entry, const Bindings &bindings) {
		Change(material, entry.items);
		return !entry.shader || Switch(material, entry, entry.Combine(bindings, globals_));
	}

	hg::PipelineProgramRef LoadProgram(const std::string &name) {
		return hg::LoadPipelineProgramRefFromAssets(name.c_str(), resources_, hg::GetForwardPipelineInfo());
	}

	// Finding and changing materials.

	using Places = std::multimap<std::string, std::pair<const detail::Entry *, int>>;

	// Takes only the nodes with the names of some places, since the engine is slow to tell where a node comes from.
	std::vector<detail::Drawn> ListDrawn(const Places &places) const {
		std::vector<detail::Drawn> all;
		std::map<std::pair<long long, std::string>, int> counts;
		for (const hg::Node &node : scene_.GetAllNodes()) {
			if (!node.HasObject() || places.find(node.GetName()) == places.end())
				continue;
			const hg::Node host = node.IsInstantiatedBy();
			const long long uid = host.IsValid() ? static_cast<long long>(host.GetUid()) : -1;
			all.push_back({node, node.GetName(), host.IsValid() ? host.GetInstance().GetPath() : file_, ++counts[{uid, node.GetName()}], uid});
		}
		return all;
	}

	// Lists the materials that the entries after a generation are about: first those of the scene, and then those that have been bound.
	std::vector<detail::Found> Find(const std::vector<detail::Entry> &entries, int seen) {
		Places places;
		std::map<std::string, const detail::Entry *> by_file;
		for (const detail::Entry &entry : entries) {
			if (entry.generation <= seen)
				continue;
			for (const auto &node : entry.nodes)
				places.insert({node.first, {&entry, node.second}});
			by_file[detail::Fold(entry.file)] = &entry;
		}
		for (auto bound = bound_.begin(); bound != bound_.end();)
			bound = bound->second.node.IsValid() ? std::next(bound) : bound_.erase(bound);

		std::vector<detail::Found> found;
		for (const detail::Drawn &drawn : ListDrawn(places)) {
			const auto range = places.equal_range(drawn.name);
			for (auto place = range.first; place != range.second; ++place) {
				const detail::Entry &entry = *place->second.first;
				const bool has_number = place->second.second == 0 || place->second.second == drawn.number;
				if (has_number && detail::IsAt(entry, drawn) && !bound_.count({drawn.node.GetUid(), entry.slot}))
					found.push_back({&entry, drawn.node, entry.slot, drawn.host, entry.is_shared && drawn.file.empty(), {}, -1});
			}
		}
		for (const auto &bound : bound_) {
			const int slot = bound.first.second;
			if (by_file.count(bound.second.file) && detail::MaterialOf(bound.second.node, slot))
				found.push_back({by_file[bound.second.file], bound.second.node, slot, -1, false, {}, -1});
		}
		return found;
	}

	void Change(hg::Material &material, const std::vector<detail::Fields> &items) {
		for (const detail::Fields &f : items)
			SetItem(material, f);
		hg::UpdateMaterialPipelineProgramVariant(material, resources_);
	}

	void SetItem(hg::Material &material, const detail::Fields &f) {
		const int max_stage = 15;
		const std::string &program = f[f.size() > 2 ? 2 : 1]; // the baked one, if there is one
		if (f[0] == "use" && detail::EndsWith(program, ".hps") && hg::IsAssetFile(program.c_str()))
			hg::SetMaterialProgram(material, LoadProgram(program));
		else if (f[0] == "value" && f.size() > 2 && detail::IsUniform(f[1]))
			detail::SetValue(material, f);
		else if (f[0] == "texture" && f.size() > 3 && detail::IsUniform(f[1]) && unsigned(detail::Whole(f[2])) <= max_stage)
			SetTexture(material, f[1].c_str(), uint8_t(detail::Whole(f[2])), f[3]);
		else if (f[0] == "flag" && f.size() > 2)
			detail::SetFlag(material, f[1], f[2] == "1");
		else if (f[0] == "state" && f.size() > 2)
			detail::SetState(material, f[1], f[2]);
		else if (f[0] == "bits" && f.size() > 2)
			detail::SetBits(material, f);
	}

	void SetTexture(hg::Material &material, const char *name, uint8_t stage, const std::string &path) {
		if (path.empty())
			hg::SetMaterialTexture(material, name, hg::InvalidTextureRef, stage);
		else if (hg::IsAssetFile(path.c_str()))
			hg::SetMaterialTexture(material, name, hg::LoadTextureFromAssets(path.c_str(), hg::LoadTextureFlagsFromAssets(path), resources_), stage);
		else
			awaited_ = path; // it may still be being converted
	}

	// Hot reload.

	static bgfx::ProgramHandle LoadPlain(const std::string &name) {
		return detail::EndsWith(name, ".sc") ? hg::LoadComputeProgramFromAssets(name.c_str()) : hg::LoadProgramFromAssets(name.c_str());
	}

	bool Step() {
		const long long old_count = std::exchange(node_count_, static_cast<long long>(scene_.GetAllNodeCount()));
		// There may be materials that the feed has not reached.
		const bool is_behind = (HasAwaited() || node_count_ > old_count) && !feed_.materials.empty();
		detail::Feed feed;
		const bool is_new = Read(feed);
		const int seen = is_new && feed.session != feed_.session ? 0 : feed_.generation;
		if (is_new) {
			Unselect();
			table_ = std::make_shared<detail::Table>(detail::ParseTable(feed.table));
			feed_ = std::move(feed);
		}
		const bool has_news = is_new || is_behind;
		if (has_news)
			Apply(seen, is_behind ? 0 : seen);
		if (is_tracking_ && (has_news || node_count_ != old_count))
			Refresh();
		return has_news;
	}

	// Gives the feed if its first line is new.
	bool Read(detail::Feed &feed) {
		std::FILE *file = path_.empty() ? nullptr : std::fopen(path_.c_str(), "rb");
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
		return is_new && detail::ParseFeed(text, feed);
	}

	// Reports whether a texture that a material asked for has come.
	bool HasAwaited() {
		const unsigned retry_frames = 15;
		const bool has_come = ++frames_ % retry_frames == 0 && !awaited_.empty() && hg::IsAssetFile(awaited_.c_str());
		if (has_come)
			awaited_.clear();
		return has_come;
	}

	// Applies the programs and textures that are newer than one generation, and the materials that are newer than another.
	void Apply(int files_seen, int materials_seen) {
		bool reloaded = false;
		for (const detail::Change &program : feed_.programs)
			if (program.generation > files_seen && ReloadProgram(program))
				reloaded = true;
		if (reloaded)
			UpdateAllVariants();
		for (const detail::Change &picture : feed_.pictures)
			if (picture.generation > files_seen)
				ReloadTexture(picture.name);
		for (const detail::Found &found : Find(feed_.materials, materials_seen))
			Change(*detail::MaterialOf(found.node, found.slot), found.entry->items);
		for (auto &tracked : tracked_)
			tracked.second.combination = -1;
	}

	void UpdateAllVariants() {
		for (const hg::Node &node : scene_.GetAllNodes())
			for (int slot = 0; detail::MaterialOf(node, slot); ++slot)
				hg::UpdateMaterialPipelineProgramVariant(*detail::MaterialOf(node, slot), resources_);
	}

	// Returns true if materials must select their variants again.
	bool ReloadProgram(const detail::Change &program) {
		const char *name = program.name.c_str();
		const hg::PipelineProgramRef ref = resources_.programs.Has(name);
		const bool is_loaded = program.kind == "pipeline" && ref != hg::InvalidPipelineProgramRef && hg::IsAssetFile(name);
		if (is_loaded) {
			resources_.programs.Update(ref, hg::LoadPipelineProgramFromAssets(name, resources_, hg::GetForwardPipelineInfo()));
		} else if (programs_.count(name)) {
			const bgfx::ProgramHandle fresh = LoadPlain(name), old = programs_[name];
			if (bgfx::isValid(fresh))
				programs_[name] = fresh;
			if (bgfx::isValid(fresh) && bgfx::isValid(old))
				bgfx::destroy(old);
		}
		if (on_program)
			on_program(program.kind, program.name);
		return is_loaded;
	}

	void ReloadTexture(const std::string &name) {
		const hg::TextureRef ref = resources_.textures.Has(name.c_str());
		if (ref != hg::InvalidTextureRef && hg::IsAssetFile(name.c_str())) {
			bgfx::TextureInfo &info = resources_.texture_infos[ref.ref];
			resources_.textures.Update(ref, hg::LoadTextureFromAssets(name.c_str(), hg::LoadTextureFlagsFromAssets(name), &info));
		}
		if (on_texture)
			on_texture(name);
	}

	std::string path_;
	hg::Scene &scene_;
	hg::PipelineResources &resources_;
	std::string file_, head_, awaited_, refusal_, record_file_;
	std::set<std::string> recorded_;
	// Tracked materials point into the table, so a copy of this object shares it.
	std::shared_ptr<const detail::Table> table_;
	detail::Entry unlisted_;
	detail::Feed feed_;
	Bindings globals_;
	bool is_tracking_ = false, is_stale_ = true;
	std::map<Key, detail::Found> tracked_;
	std::multimap<long long, Key> tracked_by_node_;
	std::map<Key, Bound> bound_;
	std::map<std::string, bgfx::ProgramHandle> programs_;
	std::map<std::string, size_t> noticed_;
	long long node_count_ = 0;
	unsigned frames_ = 0;
};

} // namespace hpsc
