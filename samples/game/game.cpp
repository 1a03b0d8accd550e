// The game of game.lua, for HARFANG's C++ SDK. It needs the hpsc.h that `hpsc client cpp` prints.
// Q switches the global quality, and W the wetness of the glass ball.
// Its arguments are the folder of the sources and the output folder. After a build with -harfang, both can be the output folder.
#include "hpsc.h"

#include <engine/create_geometry.h>
#include <engine/scene_forward_pipeline.h>
#include <foundation/clock.h>
#include <platform/input_system.h>
#include <platform/window_system.h>

int main(int argc, char **argv) {
	const char *sources = argc > 1 ? argv[1] : "samples";
	const char *compiled = argc > 2 ? argv[2] : "samples_compiled";
	const int width = 640, height = 360;

	hg::InputInit();
	hg::WindowSystemInit();
	hg::Window *window = hg::RenderInit("hpsc", width, height, BGFX_RESET_VSYNC);
	hg::AddAssetsFolder(sources); // for the textures, and the scenes that need no baking
	hg::AddAssetsFolder(compiled);

	hg::ForwardPipeline pipeline = hg::CreateForwardPipeline();
	hg::PipelineResources resources;
	hg::Scene scene;
	const bgfx::VertexLayout layout = hg::VertexLayoutPosFloatNormUInt8TexCoord0UInt8();
	resources.models.Add("ball", hg::CreateSphereModel(layout, 0.8f, 16, 32));
	resources.models.Add("box", hg::CreateCubeModel(layout, 1.2f, 1.2f, 1.2f));
	hg::LoadSceneContext context;
	hg::LoadSceneFromAssets("game/stage.scn", scene, resources, hg::GetForwardPipelineInfo(), context);
	scene.SetCurrentCamera(hg::CreateCamera(scene, hg::TranslationMat4({0, 0, -6}), 0.1f, 100));
	hg::CreateLinearLight(scene, hg::TransformationMat4({0, 0, 0}, hg::Deg3(35, 30, 0)));
	scene.environment.ambient = {0.1f, 0.1f, 0.12f};

	hpsc::Live live(compiled, scene, resources, "game/stage.scn");

	hg::Keyboard keyboard;
	bool is_low = false, is_wet = false;
	while (hg::IsWindowOpen(window) && !keyboard.Pressed(hg::K_Escape)) {
		keyboard.Update();
		if (keyboard.Pressed(hg::K_Q)) {
			is_low = !is_low;
			live.Set("quality", is_low ? "low" : "high");
		}
		if (keyboard.Pressed(hg::K_W)) {
			is_wet = !is_wet;
			live.Set("wetness", is_wet ? 1 : 0, scene.GetNode("pane"));
		}
		if (live.Update())
			hg::SetWindowTitle(window, live.Error().empty() ? "hpsc" : live.Error().substr(0, live.Error().find('\n')));
		scene.Update(hg::tick_clock());
		bgfx::ViewId view = 0;
		hg::SceneForwardPipelinePassViewId passes;
		hg::SubmitSceneToPipeline(view, scene, hg::iRect(0, 0, width, height), true, pipeline, resources, passes);
		bgfx::frame();
		hg::UpdateWindow(window);
	}

	resources.DestroyAll();
	hg::DestroyForwardPipeline(pipeline);
	hg::RenderShutdown();
	hg::DestroyWindow(window);
}
