-- A small game on the samples, for HARFANG's Lua. Q switches the global quality, and W the wetness of the glass ball.
-- Whatever you save while `hpsc watch` runs appears in it.
-- Its arguments are the folder of the sources and the output folder. After a build with -harfang, both can be the output folder.
local hg = require("harfang")

local sources, compiled = arg[1] or "samples", arg[2] or "samples_compiled"
local width, height = 640, 360

hg.InputInit()
hg.WindowSystemInit()
local window = hg.RenderInit("hpsc", width, height, hg.RF_VSync)
hg.AddAssetsFolder(sources) -- for the textures, and the scenes that need no baking
hg.AddAssetsFolder(compiled)

local pipeline, resources, scene = hg.CreateForwardPipeline(), hg.PipelineResources(), hg.Scene()
local layout = hg.VertexLayoutPosFloatNormUInt8TexCoord0UInt8()
resources:AddModel("ball", hg.CreateSphereModel(layout, 0.8, 16, 32))
resources:AddModel("box", hg.CreateCubeModel(layout, 1.2, 1.2, 1.2))
hg.LoadSceneFromAssets("game/stage.scn", scene, resources, hg.GetForwardPipelineInfo())
scene:SetCurrentCamera(hg.CreateCamera(scene, hg.TranslationMat4(hg.Vec3(0, 0, -6)), 0.1, 100))
hg.CreateLinearLight(scene, hg.TransformationMat4(hg.Vec3(0, 0, 0), hg.Deg3(35, 30, 0)))
scene.environment.ambient = hg.Color(0.1, 0.1, 0.12)

local live = require("hpsc").attach(compiled, scene, resources, "game/stage.scn")

-- A badge in the corner, drawn with a plain shader.
local badge = hg.CreatePlaneModel(layout, 70, 70, 1, 1)
local badge_place = hg.TransformationMat4(hg.Vec3(50, 50, 0), hg.Deg3(-90, 0, 0))
local badge_tint = { hg.MakeUniformSetValue("uTint", hg.Vec4(1, 1, 1, 1)) }
local badge_picture = { hg.MakeUniformSetTexture("uSource", hg.LoadTextureFromAssets("textures/tiles.png", 0), 0) }
local badge_state = hg.ComputeRenderState(hg.BM_Opaque, hg.DT_Disabled, hg.FC_Disabled)

local keyboard, is_low, is_wet = hg.Keyboard(), false, false

while hg.IsWindowOpen(window) and not keyboard:Pressed(hg.K_Escape) do
	keyboard:Update()
	if keyboard:Pressed(hg.K_Q) then
		is_low = not is_low
		live:set("quality", is_low and "low" or "high")
	end
	if keyboard:Pressed(hg.K_W) then
		is_wet = not is_wet
		live:set("wetness", is_wet and 1 or 0, scene:GetNode("pane"))
	end
	if live:update() then
		hg.SetWindowTitle(window, live.error and live.error:match("[^\n]*") or "hpsc")
	end
	scene:Update(hg.TickClock())
	local view = hg.SubmitSceneToPipeline(0, scene, hg.IntRect(0, 0, width, height), true, pipeline, resources)
	local blit = live:program("shaders/blit")
	if blit then
		hg.SetView2D(view, 0, 0, width, height, -1, 1, hg.CF_None, hg.Color.Black, 1, 0)
		hg.DrawModel(view, badge, blit, badge_tint, badge_picture, badge_place, badge_state)
	end
	hg.Frame()
	hg.UpdateWindow(window)
end

hg.RenderShutdown()
hg.DestroyWindow(window)
