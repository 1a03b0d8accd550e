// A game on the real engine. Each line of input is a command, after which it draws and answers.
#include "client"

#include <engine/create_geometry.h>
#include <engine/scene_forward_pipeline.h>
#include <platform/input_system.h>
#include <platform/window_system.h>

#include <iostream>

hpsc::Value ValueOf(const std::string &word) {
	if (word == "true" || word == "false")
		return word == "true";
	return std::isdigit(word[0]) ? hpsc::Value(std::stod(word)) : hpsc::Value(word);
}

bool Run(const std::string &line, hpsc::Live &live, hg::Scene &scene, hg::PipelineResources &resources) {
	std::string command, name, second, third, fourth;
	std::istringstream(line) >> command >> name >> second >> third >> fourth;
	hpsc::Bindings bindings;
	if (!fourth.empty())
		bindings.emplace(third, ValueOf(fourth));
	if (command == "set")
		return third.empty() ? live.Set(name, ValueOf(second)) : live.Set(name, ValueOf(second), scene.GetNode(third));
	if (command == "bind")
		return live.Bind(name, scene.GetNode(second), 0, bindings);
	if (command == "release") {
		live.Release(scene.GetNode(name));
	} else if (command == "spawn") {
		bool is_loaded = false;
		hg::CreateInstanceFromAssets(scene, hg::TranslationMat4({0, 0, -2}), name, resources, hg::GetForwardPipelineInfo(), is_loaded).SetName("spawned");
	} else if (command == "handles") {
		const bgfx::Stats *stats = bgfx::getStats();
		std::cout << "handles " << stats->numPrograms << " " << stats->numShaders << " " << stats->numTextures << " " << stats->numUniforms << "\n";
	} else if (!command.empty()) {
		const hg::Material material = command == "load"		? hg::LoadMaterialFromAssets(name.c_str(), resources, hg::GetForwardPipelineInfo(), false, false)
									  : command == "program" ? hg::CreateMaterial(live.PipelineProgram(name, bindings))
															 : live.Material(name, bindings);
		if (material.program == hg::InvalidPipelineProgramRef)
			return false;
		scene.GetNode(second).GetObject().SetMaterial(0, material);
	}
	return true;
}

int main(int, char **argv) {
	const int size = 64;
	hg::InputInit();
	hg::WindowSystemInit();
	hg::Window *window = hg::RenderInit("game", size, size, BGFX_RESET_NONE);
	hpsc::detail::EndsWith(argv[2], ".zip") ? hg::AddAssetsPackage(argv[2]) : hg::AddAssetsFolder(argv[2]);

	hg::ForwardPipeline pipeline = hg::CreateForwardPipeline();
	hg::PipelineResources resources;
	hg::Scene scene;
	resources.models.Add("box", hg::CreateCubeModel(hg::VertexLayoutPosFloatNormUInt8TexCoord0UInt8(), 1, 1, 1));
	hg::LoadSceneContext context;
	hg::LoadSceneFromAssets("a.scn", scene, resources, hg::GetForwardPipelineInfo(), context);
	scene.SetCurrentCamera(hg::CreateCamera(scene, hg::TranslationMat4({0, 0, -6}), 0.1f, 100));
	scene.canvas.color = {0, 0, 0.4f};
	hpsc::Live live(argv[2], scene, resources, "a.scn");

	for (std::string line; std::getline(std::cin, line);) {
		const bool is_done = Run(line, live, scene, resources);
		for (int frame = 0; frame < 3; ++frame) {
			live.Update();
			scene.Update(0);
			bgfx::ViewId view = 0;
			hg::SceneForwardPipelinePassViewId passes;
			hg::SubmitSceneToPipeline(view, scene, hg::iRect(0, 0, size, size), true, pipeline, resources, passes);
			bgfx::frame();
			hg::UpdateWindow(window);
		}
		std::cout << "frame " << (is_done ? "" : live.Refusal()) << std::endl;
	}
	std::_Exit(0);
}
