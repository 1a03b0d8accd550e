-- A game on a stand-in engine, which prints what the client does to it. Each line of input is a frame.
local folder = arg[1]

local function say(...)
	print(table.concat({ ... }, " "))
end

local node_count = 0

local function new_node(name, material_name, file, uid)
	node_count = node_count + 1
	local material = { node = name, program = "shaders/lit.hps", settings = {} }
	local function gives(value)
		return function() return value end
	end
	local object = { GetMaterialCount = gives(1), GetMaterialName = gives(material_name), GetMaterial = gives(material) }
	local host = { IsValid = gives(file ~= nil), GetUid = gives(uid), GetInstance = gives({ GetPath = gives(file) }) }
	return {
		IsValid = gives(true), HasObject = gives(true), GetName = gives(name), GetObject = gives(object),
		IsInstantiatedBy = gives(host), GetUid = gives(100 + node_count),
	}
end

local nodes = { new_node("ball", "clay"), new_node("box", "tiled"), new_node("bead", "paint", "game\\Prop.scn", 1) }
local pane = new_node("pane", "glass")
local scene = {
	GetAllNodeCount = function() return #nodes end,
	GetAllNodes = function()
		return { size = function() return #nodes end, at = function(_, i) return nodes[i + 1] end }
	end,
}
local resources = {
	HasProgram = function(_, name) return name == "shaders/lit.hps" and name or "" end,
	UpdateProgram = function(_, ref) say("reload", ref) end,
	HasTexture = function(_, name) return name end,
	UpdateTexture = function(_, ref) say("reload", ref) end,
}

local function same(value)
	return value
end

package.loaded.harfang = {
	InvalidPipelineProgramRef = "", InvalidTextureRef = "none", BM_Alpha = "alpha", BM_Opaque = "other",
	BM_Additive = "other",
	GetForwardPipelineInfo = same, LoadPipelineProgramFromAssets = same, LoadPipelineProgramRefFromAssets = same,
	LoadTextureFlagsFromAssets = same, LoadTextureFromAssets = same,
	IsAssetFile = function(name) return not name:find("missing") end,
	LoadJsonFromAssets = function(name)
		local file <close> = assert(io.open(folder .. "/out/" .. name))
		return file:read("a")
	end,
	GetJsonString = function(json, key)
		return true, (json:match('"' .. key .. '": "(.*)"'):gsub("\\(.)", { t = "\t", n = "\n" }))
	end,
	Vec4 = function(...) return ("%g,%g,%g,%g"):format(...) end,
	LoadProgramFromAssets = function(name)
		say("load", name)
		return name
	end,
	DestroyProgram = function() say("destroy") end,
	SetMaterialProgram = function(m, program) m.program = program end,
	SetMaterialValue = function(m, name, value) m.settings[name] = value end,
	SetMaterialTexture = function(m, name, texture, stage) m.settings[name] = texture .. "@" .. stage end,
	SetMaterialAlphaCut = function(m, on) m.settings.cut = on and "1" or nil end,
	SetMaterialBlendMode = function(m, mode) m.settings.blend = mode end,
	SetMaterialDepthTest = same, SetMaterialFaceCulling = same, SetMaterialWriteZ = same, SetMaterialWriteRGBA = same,
	GetMaterialWriteRGBA = function() return true, true, true, true end,
	UpdateMaterialPipelineProgramVariant = function(m)
		local words = {}
		for name, value in pairs(m.settings) do
			words[#words + 1] = name .. "=" .. value
		end
		table.sort(words)
		say("select", m.node, m.program, table.unpack(words))
	end,
}

local live = dofile(folder .. "/client").attach(folder .. "/out", scene, resources)
live:record(folder .. "/played.txt")
live:program("shaders/blit")
live:bind("materials/copper.mat", new_node("statue", ""))
for command in io.lines() do
	if command == "spawn" then
		nodes[#nodes + 1] = new_node("bead", "paint", "game/prop.scn", 2)
	elseif command == "pane" then
		nodes[#nodes + 1] = pane
	end
	local axis, value, node = command:match("^set (%S+) (%S+) ?(%S*)")
	if axis and not live:set(axis, tonumber(value) or value, node == "pane" and pane or nil) then
		say("refused", live.refusal)
	end
	live:update()
	say("frame", live.error and live.error:match("[^\n]*") or "")
	io.flush()
end
