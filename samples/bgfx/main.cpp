// Opens a window for tiles.h. Run it in the build folder, with "gl" or "vk" to choose a renderer.
#include <cstdio>
#include <string>

#if defined(_WIN32)
#define GLFW_EXPOSE_NATIVE_WIN32
#elif defined(__APPLE__)
#define GLFW_EXPOSE_NATIVE_COCOA
#else
#define GLFW_EXPOSE_NATIVE_X11
#endif
#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#include <GLFW/glfw3native.h>

#include "tiles.h"

static const uint16_t width = 600, height = 400;

static bool startBgfx(GLFWwindow *window, const std::string &renderer) {
	bgfx::Init init;
#if defined(_WIN32)
	init.platformData.nwh = glfwGetWin32Window(window);
#elif defined(__APPLE__)
	init.platformData.nwh = glfwGetCocoaWindow(window);
#else
	init.platformData.ndt = glfwGetX11Display();
	init.platformData.nwh = reinterpret_cast<void *>(glfwGetX11Window(window));
#endif
	if (renderer == "gl")
		init.type = bgfx::RendererType::OpenGL;
	if (renderer == "vk")
		init.type = bgfx::RendererType::Vulkan;
	init.resolution.width = width;
	init.resolution.height = height;
	init.resolution.reset = BGFX_RESET_VSYNC;
	return bgfx::init(init);
}

int main(int count, char **arguments) {
	glfwInit();
	glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
	glfwWindowHint(GLFW_RESIZABLE, GLFW_FALSE);
	GLFWwindow *window = glfwCreateWindow(width, height, "Tiles", nullptr, nullptr);
	if (window == nullptr || !startBgfx(window, count > 1 ? arguments[1] : ""))
		return 1;
	std::fprintf(stderr, "drawing with %s\n", shaders::apiName());
	bgfx::setViewClear(0, BGFX_CLEAR_COLOR | BGFX_CLEAR_DEPTH, 0x202040ff);
	bgfx::setViewRect(0, 0, 0, width, height);
	bgfx::setViewRect(1, 0, 0, width, height);

	shaders::Library library(shaders::folder("shaders"));
	const Tiles tiles;
	std::string shownError;
	while (!glfwWindowShouldClose(window)) {
		glfwPollEvents();
		library.update("shaders");
		tiles.draw(library, shaders::Stage::depth, 0);
		tiles.draw(library, shaders::Stage::colour, 1);
		bgfx::frame();
		if (shownError != library.error()) {
			shownError = library.error();
			std::fprintf(stderr, "%s\n", shownError.c_str());
		}
	}

	tiles.destroy();
	library.destroy();
	bgfx::shutdown();
	glfwTerminate();
}
