-- A game on the real engine. Each line of input is a command, after which it draws and answers.
local hg = require("harfang")

local folder, assets, size = arg[1], arg[2], 64
hg.InputInit()
hg.WindowSystemInit()
local window = hg.RenderInit("game", size, size, hg.RF_None)
if assets:match("%.zip$") then hg.AddAssetsPackage(assets) else hg.AddAssetsFolder(assets) end

local pipeline, resources, scene = hg.CreateForwardPipeline(), hg.PipelineResources(), hg.Scene()
resources:AddModel("box", hg.CreateCubeModel(hg.VertexLayoutPosFloatNormUInt8TexCoord0UInt8(), 1, 1, 1))
assert(hg.LoadSceneFromAssets("a.scn", scene, resources, hg.GetForwardPipelineInfo()))
scene:SetCurrentCamera(hg.CreateCamera(scene, hg.TranslationMat4(hg.Vec3(0, 0, -6)), 0.1, 100))
scene.canvas.color = hg.Color(0, 0, 0.4)
local live = dofile(folder .. "/client").attach(assets, scene, resources, "a.scn")

local function value_of(word)
	if word == "true" or word == "false" then
		return word == "true"
	end
	return tonumber(word) or word
end

local commands = {}

function commands.set(axis, value, node)
	return live:set(axis, value_of(value), node and scene:GetNode(node))
end

function commands.bind(file, node, axis, value)
	return live:bind(file, scene:GetNode(node), 0, axis and { [axis] = value_of(value) })
end

function commands.material(file, node, axis, value)
	local material = live:material(file, axis and { [axis] = value_of(value) })
	return material and not scene:GetNode(node):GetObject():SetMaterial(0, material)
end

function commands.program(file, node, axis, value)
	local program = live:program(file, axis and { [axis] = value_of(value) })
	return program and not scene:GetNode(node):GetObject():SetMaterial(0, hg.CreateMaterial(program))
end

function commands.release(node)
	live:release(scene:GetNode(node))
	return true
end

function commands.spawn(file)
	local place = hg.TranslationMat4(hg.Vec3(0, 0, -2))
	hg.CreateInstanceFromAssets(scene, place, file, resources, hg.GetForwardPipelineInfo()):SetName("spawned")
	return true
end

for line in io.lines() do
	local words = {}
	for word in line:gmatch("%S+") do
		table.insert(words, word)
	end
	local is_done = not commands[words[1]] or commands[words[1]](table.unpack(words, 2))
	for _ = 1, 3 do
		live:update()
		scene:Update(0)
		hg.SubmitSceneToPipeline(0, scene, hg.IntRect(0, 0, size, size), true, pipeline, resources)
		hg.Frame()
		hg.UpdateWindow(window)
	end
	print("frame " .. (is_done and "" or live.refusal))
	io.flush()
end
os.exit(true)
