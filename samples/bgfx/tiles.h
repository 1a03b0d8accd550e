// Draws each variant of shaders/tile.hps once: square above and round below, and from left to right at a growing distance.
#pragma once

#include "shaders.h"

class Tiles {
public:
	Tiles() {
		bgfx::VertexLayout layout;
		layout.begin().add(bgfx::Attrib::Position, 3, bgfx::AttribType::Float).add(bgfx::Attrib::TexCoord0, 2, bgfx::AttribType::Float).end();
		static const float corners[] = {0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 0, 0, 0, 0, 1, 1, 0, 1, 1, 0, 1, 0, 0, 1};
		square = bgfx::createVertexBuffer(bgfx::makeRef(corners, sizeof corners), layout);
		static const uint32_t texels[] = {0xffffffff, 0xff808080, 0xff808080, 0xffffffff};
		checks = bgfx::createTexture2D(2, 2, false, 1, bgfx::TextureFormat::RGBA8, BGFX_SAMPLER_POINT, bgfx::makeRef(texels, sizeof texels));
	}

	// Each pass is a view.
	void draw(shaders::Library &library, shaders::Stage stage, bgfx::ViewId view) const {
		const float distances[] = {5, 20, 100};
		for (int row = 0; row < 2; row++) {
			for (int column = 0; column < 3; column++) {
				shaders::tile::Axes axes;
				axes.Round = row == 1;
				axes.distance = shaders::tile::distance_for(distances[column]);

				const float left = -0.95f + 0.65f * float(column);
				const float bottom = 0.05f - 0.95f * float(row);
				const float place[16] = {0.6f, 0, 0, 0, 0, 0.9f, 0, 0, 0, 0, 1, 0, left, bottom, 0.5f, 1};
				bgfx::setTransform(place);
				bgfx::setVertexBuffer(0, square);

				library.tile.setDefaults(axes);
				library.tile.s_pattern.set(checks);
				shaders::tile::state(axes, stage).set();
				bgfx::submit(view, library.tile.program(axes, stage));
			}
		}
	}

	void destroy() const {
		bgfx::destroy(square);
		bgfx::destroy(checks);
	}

private:
	bgfx::VertexBufferHandle square;
	bgfx::TextureHandle checks;
};
