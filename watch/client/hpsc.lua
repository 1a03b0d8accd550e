-- Hot reload for HARFANG, from the feed that `hpsc watch` and `hpsc serve` write.
--
--   local live = require("hpsc").attach("assets_compiled", scene, resources)
--   live:update() -- in each frame; true if anything changed
--
-- live.error                   the text of the current errors, or nil
-- live:program(name)           a plain program, always the latest; ask in each frame
-- live:bind(file, node, slot)  makes a node's material follow a .mat file
-- live.on_program              if set, is called with the kind and name of each program that changes

local hg = require("harfang")

local BLEND_MODES = {
	opaque = "BM_Opaque", add = "BM_Additive", alpha = "BM_Alpha", darken = "BM_Darken", lighten = "BM_Lighten",
	multiply = "BM_Multiply", screen = "BM_Screen", linearburn = "BM_LinearBurn",
	alphaRGB_addAlpha = "BM_AlphaRGB_AddAlpha",
}
local DEPTH_TESTS = {
	less = "DT_Less", leq = "DT_LessEqual", eq = "DT_Equal", geq = "DT_GreaterEqual", greater = "DT_Greater",
	neq = "DT_NotEqual", never = "DT_Never", always = "DT_Always", disabled = "DT_Disabled",
}
local CULLINGS = { cw = "FC_Clockwise", ccw = "FC_CounterClockwise", disabled = "FC_Disabled" }
local CHANNELS = { write_r = 1, write_g = 2, write_b = 3, write_a = 4 }
local FLAG_SETTERS = {
	EnableSkinning = "SetMaterialSkinning", EnableAlphaCut = "SetMaterialAlphaCut",
	DiffuseUV1 = "SetMaterialDiffuseUsesUV1", SpecularUV1 = "SetMaterialSpecularUsesUV1",
	AmbientUV1 = "SetMaterialAmbientUsesUV1", NormalMapInWorldSpace = "SetMaterialNormalMapInWorldSpace",
}
-- bgfx makes no uniform of these names, and a material with one would crash it.
local PREDEFINED = " u_viewRect u_viewTexel u_view u_invView u_proj u_invProj u_viewProj u_invViewProj"
	.. " u_model u_modelView u_modelViewProj u_alphaRef4 "
local MAX_STAGE = 15
local RETRY_FRAMES = 15

local function whole(text)
	return text and #text < 10 and text:match("^%d+$") and math.tointeger(tonumber(text)) or -1
end

local function is_uniform(name)
	return name and name:match("^[%a_][%w_]*$") and not PREDEFINED:find(" " .. name .. " ", 1, true)
end

local function split(line)
	local fields = {}
	for field in (line .. "\t"):gmatch("([^\t]*)\t") do
		fields[#fields + 1] = field
	end
	return fields
end

-- Returns nil for anything but a whole feed of version 1.
local function parse(text)
	local head = split(text:match("^[^\n]*"))
	if head[1] ~= "hpsc-feed" or head[2] ~= "1" or text:sub(-5) ~= "\nend\n" then
		return nil
	end
	local feed = { session = head[3], generation = whole(head[4]), programs = {}, materials = {}, errors = {} }
	local material = { nodes = {}, items = {} }
	for line in text:gmatch("[^\n]+") do
		local f = split(line)
		if f[1] == "program" and f[4] then
			table.insert(feed.programs, { generation = whole(f[2]), kind = f[3], name = f[4] })
		elseif f[1] == "material" then
			material = { generation = whole(f[2]), extra = whole(f[3]), nodes = {}, items = {} }
			table.insert(feed.materials, material)
		elseif f[1] == "place" then
			material.file, material.slot, material.name = f[2], whole(f[3]), f[4]
		elseif f[1] == "node" then
			table.insert(material.nodes, { name = f[2], number = whole(f[3]) })
		elseif f[1] == "error" then
			table.insert(feed.errors, f[2] or "")
		elseif f[2] then
			table.insert(material.items, f)
		end
	end
	return feed
end

local function same_path(a, b)
	return a:gsub("\\", "/"):lower() == b:gsub("\\", "/"):lower()
end

local Live = {}
Live.__index = Live

local set = {}

function set.use(live, material, f)
	if f[2]:match("%.hps$") and hg.IsAssetFile(f[2]) then
		local info = hg.GetForwardPipelineInfo()
		hg.SetMaterialProgram(material, hg.LoadPipelineProgramRefFromAssets(f[2], live.resources, info))
	end
end

function set.value(live, material, f)
	local n = {}
	for i = 4, #f do
		n[i - 3] = tonumber(f[i]) or 0
	end
	if not is_uniform(f[2]) then
		return
	elseif f[3] == "vec4" and #n == 4 then
		hg.SetMaterialValue(material, f[2], hg.Vec4(table.unpack(n)))
	elseif f[3] == "mat3" and #n == 9 then
		local x, y, z = hg.Vec3(n[1], n[2], n[3]), hg.Vec3(n[4], n[5], n[6]), hg.Vec3(n[7], n[8], n[9])
		hg.SetMaterialValue(material, f[2], hg.Mat3(x, y, z))
	elseif f[3] == "mat4" and #n == 16 then
		hg.SetMaterialValue(material, f[2], hg.Mat44(table.unpack(n)))
	else
		live:notice("the Lua binding cannot set the array " .. f[2])
	end
end

function set.texture(live, material, f)
	local stage, path = whole(f[3]), f[4]
	if not is_uniform(f[2]) or not path or stage < 0 or stage > MAX_STAGE then
		return
	elseif path == "" then
		hg.SetMaterialTexture(material, f[2], hg.InvalidTextureRef, stage)
	elseif hg.IsAssetFile(path) then
		local texture = hg.LoadTextureFromAssets(path, hg.LoadTextureFlagsFromAssets(path), live.resources)
		hg.SetMaterialTexture(material, f[2], texture, stage)
	else
		live.awaited = path -- it may still be being converted
	end
end

function set.flag(_, material, f)
	if FLAG_SETTERS[f[2]] then
		hg[FLAG_SETTERS[f[2]]](material, f[3] == "1")
	end
end

function set.state(_, material, f)
	local key, word = f[2], f[3] or ""
	if key == "blend_mode" and BLEND_MODES[word] then
		hg.SetMaterialBlendMode(material, hg[BLEND_MODES[word]])
	elseif key == "depth_test" and DEPTH_TESTS[word] then
		hg.SetMaterialDepthTest(material, hg[DEPTH_TESTS[word]])
	elseif key == "face_culling" and CULLINGS[word] then
		hg.SetMaterialFaceCulling(material, hg[CULLINGS[word]])
	elseif key == "write_z" then
		hg.SetMaterialWriteZ(material, word == "true")
	elseif CHANNELS[key] then
		local writes = { hg.GetMaterialWriteRGBA(material) }
		writes[CHANNELS[key]] = word == "true"
		hg.SetMaterialWriteRGBA(material, table.unpack(writes))
	end
end

function Live:notice(text)
	if not self.noticed[text] then
		self.noticed[text] = true
		print("hpsc: " .. text)
	end
end

-- Lists the nodes that draw, each with its file and its number among those of its name there.
function Live:drawn()
	local list, counts, nodes = {}, {}, self.scene:GetAllNodes()
	for i = 0, nodes:size() - 1 do
		local node = nodes:at(i)
		if node:HasObject() then
			local host, name = node:IsInstantiatedBy(), node:GetName()
			local file, key = self.file, "\t" .. name
			if host:IsValid() then
				file, key = host:GetInstance():GetPath(), host:GetUid() .. key
			end
			counts[key] = (counts[key] or 0) + 1
			list[#list + 1] = { object = node:GetObject(), name = name, file = file, number = counts[key] }
		end
	end
	return list
end

local function is_at(entry, drawn)
	if entry.slot < 0 or entry.slot >= drawn.object:GetMaterialCount() then
		return false
	end
	for _, node in ipairs(entry.nodes) do
		if node.name == drawn.name and (node.number == 0 or node.number == drawn.number) then
			if drawn.file then
				return same_path(drawn.file, entry.file)
			end
			return drawn.object:GetMaterialName(entry.slot) == entry.name
		end
	end
	return false
end

function Live:change(material, entry)
	for _, f in ipairs(entry.items) do
		if set[f[1]] then
			set[f[1]](self, material, f)
		end
	end
	hg.UpdateMaterialPipelineProgramVariant(material, self.resources)
	if entry.extra > 0 then
		self:notice("the Lua binding cannot select by intervals and polymorphics, as " .. entry.file .. " asks")
	end
end

function Live:change_all(entry, all)
	for _, drawn in ipairs(all) do
		if is_at(entry, drawn) then
			self:change(drawn.object:GetMaterial(entry.slot), entry)
		end
	end
	for _, bound in ipairs(self.bound) do
		local object = bound.node:IsValid() and bound.node:HasObject() and bound.node:GetObject()
		if object and bound.slot < object:GetMaterialCount() and same_path(bound.file, entry.file) then
			self:change(object:GetMaterial(bound.slot), entry)
		end
	end
end

local function is_plain_program(name)
	return hg.IsAssetFile(name .. ".vsb") and hg.IsAssetFile(name .. ".fsb")
end

-- Returns true if materials must select their variants again.
function Live:reload(program)
	local name, ref = program.name, self.resources:HasProgram(program.name)
	local is_loaded = program.kind == "pipeline" and ref ~= hg.InvalidPipelineProgramRef and hg.IsAssetFile(name)
	if is_loaded then
		local info = hg.GetForwardPipelineInfo()
		self.resources:UpdateProgram(ref, hg.LoadPipelineProgramFromAssets(name, self.resources, info))
	elseif program.kind == "plain" and self.programs[name] and is_plain_program(name) then
		hg.DestroyProgram(self.programs[name])
		self.programs[name] = hg.LoadProgramFromAssets(name)
	end
	if self.on_program then
		self.on_program(program.kind, name)
	end
	return is_loaded
end

-- Applies the programs that are newer than one generation, and the materials that are newer than another.
function Live:apply(programs_seen, materials_seen)
	local reloaded, all = false, self:drawn()
	for _, program in ipairs(self.feed.programs) do
		if program.generation > programs_seen and self:reload(program) then
			reloaded = true
		end
	end
	for _, drawn in ipairs(reloaded and all or {}) do
		for slot = 0, drawn.object:GetMaterialCount() - 1 do
			hg.UpdateMaterialPipelineProgramVariant(drawn.object:GetMaterial(slot), self.resources)
		end
	end
	for _, entry in ipairs(self.feed.materials) do
		if entry.generation > materials_seen and entry.file then
			self:change_all(entry, all)
		end
	end
end

-- Returns the feed if its first line is new.
function Live:read()
	local file = io.open(self.path, "rb")
	if not file then
		return nil
	end
	local head = file:read("L")
	local text = head and head ~= self.head and head .. file:read("a")
	file:close()
	self.head = head
	return text and parse(text)
end

-- Reports whether there may be materials that the feed has not reached: new nodes, or a texture that has come.
function Live:is_behind()
	local count = self.scene:GetAllNodeCount()
	local behind = count > self.node_count
	self.node_count, self.frames = count, self.frames + 1
	if self.awaited and self.frames % RETRY_FRAMES == 0 and hg.IsAssetFile(self.awaited) then
		self.awaited, behind = nil, true
	end
	return behind and #self.feed.materials > 0
end

function Live:step()
	local feed, behind, seen = self:read(), self:is_behind(), self.feed.generation
	if feed then
		seen = feed.session == self.feed.session and seen or 0
		self.feed, self.error = feed, feed.errors[1] and table.concat(feed.errors, "\n")
	elseif not behind then
		return false
	end
	self:apply(seen, behind and 0 or seen)
	return true
end

function Live:update()
	local ok, result = pcall(self.step, self)
	if not ok then
		self:notice(tostring(result))
	end
	return ok and result
end

function Live:program(name)
	if not self.programs[name] and is_plain_program(name) then
		self.programs[name] = hg.LoadProgramFromAssets(name)
	end
	return self.programs[name]
end

function Live:bind(file, node, slot)
	table.insert(self.bound, { file = file, node = node, slot = slot or 0 })
	self.node_count = -1
end

local hpsc = {}

-- The folder is the watcher's OUT. The file, such as "level.scn", is the scene's. Without it, a material
-- outside any instance is known by its own name and its node's.
function hpsc.attach(folder, scene, resources, file)
	return setmetatable({
		path = folder .. "/hpsc-feed.txt", scene = scene, resources = resources, file = file,
		feed = { generation = 0, programs = {}, materials = {} },
		programs = {}, bound = {}, noticed = {}, node_count = 0, frames = 0,
	}, Live)
end

return hpsc
