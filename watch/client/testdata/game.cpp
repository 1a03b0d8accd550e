// A game on a stand-in engine, which prints what the client does to it. Each line of input is a frame.
#include <cstdint>
#include <fstream>
#include <iostream>
#include <map>
#include <memory>
#include <regex>
#include <set>
#include <sstream>
#include <string>
#include <vector>

namespace bgfx {
struct Handle {
	bool valid = false;
};
struct ProgramHandle : Handle {};
struct UniformHandle : Handle {};
struct TextureInfo {};
struct UniformType {
	enum Enum { Vec4, Mat3, Mat4 };
};
bool isValid(Handle handle) { return handle.valid; }
UniformHandle createUniform(const char *, UniformType::Enum, uint16_t) { return {}; }
void destroy(UniformHandle) {}
void destroy(ProgramHandle) { std::cout << "destroy\n"; }
} // namespace bgfx

namespace hg {
using Name = std::string;
using PipelineProgramRef = Name;
struct TextureRef {
	Name ref;
	bool operator!=(const TextureRef &other) const { return ref != other.ref; }
};
const Name InvalidPipelineProgramRef;
const TextureRef InvalidTextureRef = {"none"};
Name folder;
enum BlendMode { BM_Opaque, BM_Additive, BM_Alpha, BM_Darken, BM_Lighten, BM_Multiply, BM_Screen, BM_LinearBurn, BM_AlphaRGB_AddAlpha };
enum DepthTest { DT_Less, DT_LessEqual, DT_Equal, DT_GreaterEqual, DT_Greater, DT_NotEqual, DT_Never, DT_Always, DT_Disabled };
enum FaceCulling { FC_Clockwise, FC_CounterClockwise, FC_Disabled };
enum { MF_EnableSkinning = 1, MF_EnableAlphaCut = 2, MF_DiffuseUV1 = 4, MF_SpecularUV1 = 8, MF_AmbientUV1 = 16, MF_NormalMapInWorldSpace = 32 };

struct Material {
	struct Value {
		bgfx::UniformType::Enum type;
		uint16_t count;
		std::vector<float> value;
		bgfx::UniformHandle uniform;
	};
	Name node, program = "shaders/lit.hps";
	std::map<Name, Value> values;
	std::map<Name, Name> settings;
	uint8_t flags = 0;
	struct {
		uint64_t state;
		uint32_t rgba;
	} state = {};
};

// Node stands for a node, its object and its instance at once.
struct Node {
	Name name, material_name, file;
	int uid = 0, host = 0;
	std::shared_ptr<Material> material;
	bool IsValid() const { return material != nullptr; }
	bool HasObject() const { return true; }
	Name GetName() const { return name; }
	Name GetPath() const { return file; }
	int GetUid() const { return uid; }
	Node GetObject() const { return *this; }
	Node GetInstance() const { return *this; }
	Node IsInstantiatedBy() const { return file.empty() ? Node() : Node{name, material_name, file, host, 0, material}; }
	size_t GetMaterialCount() const { return 1; }
	Name GetMaterialName(size_t) const { return material_name; }
	Material &GetMaterial(size_t) const { return *material; }
};
using Object = Node;

struct Scene {
	std::vector<Node> nodes;
	size_t GetAllNodeCount() const { return nodes.size(); }
	std::vector<Node> GetAllNodes() const { return nodes; }
};

struct PipelineResources {
	struct {
		Name Has(const Name &name) const { return name == "shaders/lit.hps" ? name : ""; }
		void Update(const Name &ref, int) { std::cout << "reload " << ref << "\n"; }
	} programs;
	struct {
		TextureRef Has(const Name &name) const { return {name}; }
		void Update(const TextureRef &texture, int) { std::cout << "reload " << texture.ref << "\n"; }
	} textures;
	std::map<Name, bgfx::TextureInfo> texture_infos;
};

bool IsAssetFile(const Name &name) { return name.find("missing") == Name::npos; }
int GetForwardPipelineInfo() { return 0; }
int LoadTextureFlagsFromAssets(const Name &) { return 0; }
int LoadPipelineProgramFromAssets(const Name &, PipelineResources &, int) { return 0; }
Name LoadPipelineProgramRefFromAssets(const Name &name, PipelineResources &, int) { return name; }
TextureRef LoadTextureFromAssets(const Name &name, int, PipelineResources &) { return {name}; }
int LoadTextureFromAssets(const Name &, int, bgfx::TextureInfo *) { return 0; }
Name LoadJsonFromAssets(const Name &name) {
	Name line;
	std::getline(std::ifstream(folder + "/out/" + name), line);
	return line;
}
void GetJsonValue(const Name &json, const Name &key, Name &value) {
	const Name start = '"' + key + "\": \"";
	value = json.substr(0, json.rfind('"')).substr(json.find(start) + start.size());
	value = std::regex_replace(std::regex_replace(value, std::regex("\\\\t"), "\t"), std::regex("\\\\n"), "\n");
}
bgfx::ProgramHandle LoadProgramFromAssets(const Name &name) {
	std::cout << "load " << name << "\n";
	bgfx::ProgramHandle handle;
	handle.valid = true;
	return handle;
}
bgfx::ProgramHandle LoadComputeProgramFromAssets(const Name &name) { return LoadProgramFromAssets(name); }
void SetMaterialProgram(Material &m, const Name &program) { m.program = program; }
void SetMaterialTexture(Material &m, const Name &name, const TextureRef &texture, int stage) { m.settings[name] = texture.ref + "@" + std::to_string(stage); }
void SetMaterialBlendMode(Material &m, BlendMode mode) { m.settings["blend"] = mode == BM_Alpha ? "alpha" : "other"; }
void SetMaterialDepthTest(Material &, DepthTest) {}
void SetMaterialFaceCulling(Material &, FaceCulling) {}
void SetMaterialWriteZ(Material &, bool) {}
void SetMaterialWriteRGBA(Material &, bool, bool, bool, bool) {}
void GetMaterialWriteRGBA(const Material &, bool &r, bool &g, bool &b, bool &a) { r = g = b = a = true; }

void UpdateMaterialPipelineProgramVariant(Material &m, PipelineResources &) {
	std::set<Name> words;
	for (const auto &setting : m.settings)
		words.insert(setting.first + "=" + setting.second);
	for (const auto &value : m.values) {
		std::ostringstream word;
		for (const float n : value.second.value)
			word << (word.tellp() > 0 ? "," : value.first + "=") << n;
		words.insert(word.str());
	}
	if (m.flags & MF_EnableAlphaCut)
		words.insert("cut=1");
	std::cout << "select " << m.node << " " << m.program;
	for (const Name &word : words)
		std::cout << " " << word;
	std::cout << "\n";
}
} // namespace hg

#include "client"

hg::Node NewNode(const std::string &name, const std::string &material_name, const std::string &file = "", int host = 0) {
	static int uid = 100;
	hg::Node node{name, material_name, file, ++uid, host, std::make_shared<hg::Material>()};
	node.material->node = name;
	return node;
}

int main(int, char **argv) {
	hg::folder = argv[1];
	hg::Scene scene{{NewNode("ball", "clay"), NewNode("box", "tiled"), NewNode("bead", "paint", "game\\Prop.scn", 1)}};
	hg::PipelineResources resources;
	hpsc::Live live(std::string(argv[1]) + "/out", scene, resources);
	const hg::Node statue = NewNode("statue", ""), pane = NewNode("pane", "glass");
	live.Record(std::string(argv[1]) + "/played.txt");
	live.Program("shaders/blit");
	live.Bind("materials/copper.mat", statue);
	for (std::string command; std::getline(std::cin, command);) {
		if (command == "spawn")
			scene.nodes.push_back(NewNode("bead", "paint", "game/prop.scn", 2));
		if (command == "pane")
			scene.nodes.push_back(pane);
		std::string verb, axis, word, node;
		std::istringstream(command) >> verb >> axis >> word >> node;
		const hpsc::Value value = std::isdigit(word[0]) ? hpsc::Value(std::stod(word)) : hpsc::Value(word);
		if (verb == "set" && !(node.empty() ? live.Set(axis, value) : live.Set(axis, value, pane)))
			std::cout << "refused " << live.Refusal() << "\n";
		live.Update();
		std::cout << "frame " << live.Error().substr(0, live.Error().find('\n')) << std::endl;
	}
}
