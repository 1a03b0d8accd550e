-- Variants and hot reload for HARFANG, from what hpsc writes.
--
--   local live = require("hpsc").attach("assets_compiled", scene, resources, "level.scn")
--   live:update() -- in each frame; true if a watcher has changed anything
--
-- live:set(axis, value)                  sets a global axis
-- live:set(axis, value, node, slot)      sets a dynamic one, of all of a node's materials or of one slot
-- live:program(name, bindings)           an .hps file's program, or a plain one; ask in each frame
-- live:material(name, bindings)          a new material, from a .mat or an .hps file
-- live:bind(file, node, slot, bindings)  gives a node such a material, which then follows the axes and the file
-- live:release(node, slot)               leaves a material to the game, which may then replace it
-- live:refresh()                         looks for new nodes; update does so when their number changes
-- live:record(file)                      appends each combination that the game selects to a file, for -keep
-- live.refusal                           why the last call that gave nil or false did so
-- live.error                             the text of the watcher's current errors, or nil
-- live.on_program                        if set, is called with the kind and name of each program that changes
-- live.on_texture                        if set, is called with the name of each texture that changes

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
local TABLE_FILE = "hpsc-variants.json"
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

-- Windows takes two paths for the same if they fold alike.
local function fold(path)
	return (path:gsub("\\", "/"):lower())
end

local function append(lists, key, item)
	lists[key] = lists[key] or {}
	table.insert(lists[key], item)
end

---- Reading. An entry is a material's place, with the items that it sets.

local function new_entry()
	return { file = "", slot = -1, nodes = {}, items = {} }
end

local function add_to_entry(entry, f)
	if f[1] == "place" then
		entry.file, entry.slot, entry.name = f[2] or "", whole(f[3]), f[4]
	elseif f[1] == "node" then
		table.insert(entry.nodes, { name = f[2] or "", number = whole(f[3]) })
	elseif f[2] then
		table.insert(entry.items, f)
	end
end

-- Reads the table of variants, from the fields of its lines.
local function parse_table(lines)
	local t = { shaders = {}, globals = {}, looks = {}, rows = {}, files = {}, entries = {} }
	local shader, axis, entry = { axes = {}, baked = {} }, { options = {} }, new_entry()
	for _, f in ipairs(lines) do
		if f[1] == "shader" and f[2] then
			shader = { name = f[2], axes = {}, baked = {} }
			t.shaders[f[2]] = shader
		elseif f[1] == "axis" and f[5] then
			axis = { name = f[2], kind = f[3], scope = f[4], stride = math.max(whole(f[5]), 1), options = {} }
			table.insert(shader.axes, axis)
			if axis.scope == "global" then
				append(t.globals, axis.name, axis)
			end
		elseif f[1] == "option" and f[3] then
			table.insert(axis.options, { name = f[2], bound = tonumber(f[3]) })
		elseif f[1] == "assumed" and f[3] then
			axis.assumed, axis.where = whole(f[2]), f[3]
		elseif f[1] == "baked" then
			shader.baked[whole(f[2])] = f[3]
		elseif f[1] == "look" then
			entry = new_entry()
			table.insert(t.looks, entry.items)
		elseif f[1] == "row" then
			table.insert(t.rows, f)
		elseif f[1] == "entry" then
			entry = new_entry()
			entry.shader, entry.combination = t.shaders[f[2]], whole(f[3])
			entry.row, entry.is_shared = t.rows[whole(f[4]) + 1], f[5] == "shared"
			table.insert(t.entries, entry)
		else
			add_to_entry(entry, f)
		end
	end
	for _, e in ipairs(t.entries) do
		if #e.nodes == 0 then
			t.files[fold(e.file)] = e
		end
	end
	return t
end

-- A project that has nothing to select has no table.
local function load_table()
	local lines = {}
	if hg.IsAssetFile(TABLE_FILE) then
		local _, text = hg.GetJsonString(hg.LoadJsonFromAssets(TABLE_FILE), "table")
		for line in text:gmatch("[^\n]+") do
			table.insert(lines, split(line))
		end
	end
	return parse_table(lines)
end

-- Returns nil for anything but a whole feed of version 1.
local function parse_feed(text)
	local head = split(text:match("^[^\n]*"))
	if head[1] ~= "hpsc-feed" or head[2] ~= "1" or text:sub(-5) ~= "\nend\n" then
		return nil
	end
	local feed = { session = head[3], generation = whole(head[4]), programs = {}, pictures = {}, materials = {}, errors = {} }
	local entry, table_lines = new_entry(), {}
	for line in text:gmatch("[^\n]+") do
		local f = split(line)
		if f[1] == "program" and f[4] then
			table.insert(feed.programs, { generation = whole(f[2]), kind = f[3], name = f[4] })
		elseif f[1] == "picture" and f[3] then
			table.insert(feed.pictures, { generation = whole(f[2]), name = f[3] })
		elseif f[1] == "table" then
			table.insert(table_lines, table.move(f, 2, #f, 1, {}))
		elseif f[1] == "material" then
			entry = new_entry()
			entry.generation = whole(f[2])
			table.insert(feed.materials, entry)
		elseif f[1] == "error" then
			table.insert(feed.errors, f[2] or "")
		else
			add_to_entry(entry, f)
		end
	end
	feed.table = parse_table(table_lines)
	return feed
end

---- Axes. A combination is a number with one digit for each axis of a shader.

-- Returns the digit that a name, a number or a boolean selects, or nil.
local function find_digit(axis, value)
	if axis.kind == "switch" and type(value) ~= "string" then
		return (value and value ~= 0) and 1 or 0
	end
	for i, option in ipairs(axis.options) do
		local is_in_range = axis.kind == "ranges" and type(value) == "number" and (not option.bound or value < option.bound)
		if is_in_range or option.name == value or axis.kind == "numbers" and tonumber(option.name) == value then
			return i - 1
		end
	end
	return nil
end

-- Returns why an axis cannot take a value, or nil.
local function check_value(axis, value)
	local digit, names = find_digit(axis, value), {}
	if digit and (not axis.assumed or digit == axis.assumed) then
		return nil
	end
	for i, option in ipairs(axis.options) do
		names[i] = option.name
	end
	if not digit then
		return ("%s has no value %s, only %s"):format(axis.name, value, table.concat(names, ", "))
	end
	return ("%s cannot be %s: it is assumed to be %s, at %s"):format(axis.name, value, names[axis.assumed + 1], axis.where)
end

local function find_axis(shader, name)
	for _, axis in ipairs(shader and shader.axes or {}) do
		if axis.name == name then
			return axis
		end
	end
	return nil
end

-- Returns why an entry cannot take some bindings, or nil.
local function check_bindings(entry, bindings)
	for name, value in pairs(bindings) do
		local axis = find_axis(entry.shader, name)
		local problem = not axis and ("%s has no axis %s"):format(entry.file, name) or check_value(axis, value)
		if problem then
			return problem
		end
	end
	return nil
end

-- Returns an entry's combination, with some values of its own and the globals that have been set.
local function combine(entry, values, globals)
	local combination = entry.combination
	for _, axis in ipairs(entry.shader.axes) do
		local value = values[axis.name]
		if value == nil and axis.scope == "global" then
			value = globals[axis.name]
		end
		local digit = value ~= nil and not axis.assumed and find_digit(axis, value)
		if digit and #axis.options > 0 then
			combination = combination + (digit - entry.combination // axis.stride % #axis.options) * axis.stride
		end
	end
	return combination
end

---- Materials.

local Live = {}
Live.__index = Live

function Live:notice(text)
	if not self.noticed[text] then
		self.noticed[text] = true
		print("hpsc: " .. text)
	end
end

function Live:refuse(text)
	self.refusal = text
	self:notice(text)
	return false
end

function Live:load_program(name)
	return hg.LoadPipelineProgramRefFromAssets(name, self.resources, hg.GetForwardPipelineInfo())
end

-- These apply one item each.
local set = {}

function set.use(live, material, f)
	local name = f[3] or f[2] -- the baked program, if there is one
	if name:match("%.hps$") and hg.IsAssetFile(name) then
		hg.SetMaterialProgram(material, live:load_program(name))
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

-- Reports whether the binding can set the render state of some items.
function Live:can_set(items)
	for _, f in ipairs(items) do
		if f[1] == "bits" and f[4] == "unnamed" then
			return self:refuse("the Lua binding can set only the render states that a .mat file has words for, and not 0x" .. f[2])
		end
	end
	return true
end

function Live:change(material, items)
	for _, f in ipairs(items) do
		if set[f[1]] then
			set[f[1]](self, material, f)
		end
	end
	hg.UpdateMaterialPipelineProgramVariant(material, self.resources)
end

function Live:record(file)
	self.record_file = file
end

-- Returns the program that was baked for a combination, or nil after a refusal.
function Live:baked(shader, combination)
	local keep = ("%s:@%d"):format(shader.name, combination)
	local file = self.record_file and not self.recorded[keep] and io.open(self.record_file, "ab")
	if file then
		self.recorded[keep] = true
		file:write(keep, "\n")
		file:close()
	end
	return shader.baked[combination] or self:refuse_unbuilt(shader, combination) or nil
end

function Live:refuse_unbuilt(shader, combination)
	local values = ""
	for _, axis in ipairs(shader.axes) do
		local option = not axis.assumed and axis.options[combination // axis.stride % math.max(#axis.options, 1) + 1]
		values = values .. (option and (" %s=%s"):format(axis.name, option.name) or "")
	end
	return self:refuse(("%s with%s was left out by -used; give -keep %s:@%d"):format(shader.name, values, shader.name, combination))
end

-- Gives a material the program and the look of a combination.
function Live:switch(material, entry, combination)
	local program = self:baked(entry.shader, combination)
	local look = entry.row and self.table.looks[whole(entry.row[combination + 2]) + 1]
	if not program or not look then
		return self:refuse_unbuilt(entry.shader, combination)
	elseif not self:can_set(look) then
		return false
	end
	hg.SetMaterialProgram(material, self:load_program(program))
	self:change(material, look)
	return true
end

-- Returns the material in a node's slot, or nil.
local function material_of(node, slot)
	local object = node:IsValid() and node:HasObject() and node:GetObject()
	return object and slot >= 0 and slot < object:GetMaterialCount() and object:GetMaterial(slot) or nil
end

-- Lists the nodes that draw, each with the file that it comes from and its number among those of its name there.
-- It takes only those whose names are keys of a table, since the engine is slow to tell where a node comes from.
function Live:drawn(names)
	local list, counts, nodes = {}, {}, self.scene:GetAllNodes()
	for i = 0, nodes:size() - 1 do
		local node = nodes:at(i)
		local name = node:HasObject() and node:GetName()
		if names[name] then
			local host = node:IsInstantiatedBy()
			local drawn, key = { node = node, name = name, file = self.file }, "\t" .. name
			if host:IsValid() then
				drawn.file, drawn.host = host:GetInstance():GetPath(), host:GetUid()
				key = drawn.host .. key
			end
			counts[key] = (counts[key] or 0) + 1
			drawn.number = counts[key]
			table.insert(list, drawn)
		end
	end
	return list
end

local function is_at(entry, drawn)
	if not material_of(drawn.node, entry.slot) then
		return false
	elseif drawn.file then
		return fold(drawn.file) == fold(entry.file)
	end
	return drawn.node:GetObject():GetMaterialName(entry.slot) == entry.name
end

-- Lists the materials that some entries are about: first those of the scene, and then those that have been bound.
function Live:find(entries)
	local by_name, by_file, found = {}, {}, {}
	for _, entry in ipairs(entries) do
		for _, node in ipairs(entry.nodes) do
			append(by_name, node.name, { entry = entry, number = node.number })
		end
		by_file[fold(entry.file)] = entry
	end
	local function is_bound(node, slot)
		local bound = self.bound[node:GetUid() .. "/" .. slot]
		return bound and bound.node:IsValid()
	end
	for _, drawn in ipairs(next(by_name) and self:drawn(by_name) or {}) do
		for _, place in ipairs(by_name[drawn.name]) do
			local entry, node = place.entry, drawn.node
			if (place.number == 0 or place.number == drawn.number) and is_at(entry, drawn) and not is_bound(node, entry.slot) then
				local is_unsure = entry.is_shared and not drawn.file
				table.insert(found, { entry = entry, node = node, slot = entry.slot, host = drawn.host, is_unsure = is_unsure })
			end
		end
	end
	for key, bound in pairs(self.bound) do
		if not bound.node:IsValid() then
			self.bound[key] = nil
		elseif by_file[bound.file] and material_of(bound.node, bound.slot) then
			table.insert(found, { entry = by_file[bound.file], node = bound.node, slot = bound.slot })
		end
	end
	return found
end

---- Selecting. A material is tracked if its shader has axes. Tracking starts when the game first selects anything.

-- Brings a tracked material up to date.
function Live:select(tracked)
	local combination = combine(tracked.entry, tracked.values, self.globals)
	local material = combination ~= tracked.combination and material_of(tracked.node, tracked.slot)
	if not material then
		return true
	elseif not self:switch(material, tracked.entry, combination) then
		return false
	end
	tracked.combination = combination
	return true
end

function Live:refresh()
	local before = self.tracked or {}
	self.tracked, self.tracked_by_node, self.is_stale = {}, {}, false
	for _, tracked in ipairs(self:find(self.table.entries)) do
		local uid = tracked.node:GetUid()
		local key = uid .. "/" .. tracked.slot
		if tracked.is_unsure then
			self:refuse(("several scenes have the node %s; give attach the scene's file"):format(tracked.node:GetName()))
		elseif tracked.entry.shader then
			-- The engine gives a new node the number of one that is gone.
			local old = before[key] and before[key].node:IsValid() and before[key]
			tracked.values = self.bound[key] and self.bound[key].values or old and old.values or {}
			tracked.combination = old and old.combination or not self.bound[key] and tracked.entry.combination or nil
			self.tracked[key] = tracked
			append(self.tracked_by_node, uid, tracked)
			if tracked.host then
				append(self.tracked_by_node, tracked.host, tracked)
			end
			self:select(tracked)
		end
	end
end

-- Puts the tracked materials back as the build has baked them, which is what the feed takes them to be.
function Live:unselect()
	for _, tracked in pairs(self.tracked or {}) do
		local material = tracked.combination ~= tracked.entry.combination and material_of(tracked.node, tracked.slot)
		if material then
			self:switch(material, tracked.entry, tracked.entry.combination)
		end
	end
end

function Live:set_global(name, value)
	local axes, old, has_moved = self.table.globals[name], self.globals[name], false
	if not axes then
		return self:refuse(("no shader has a global axis %s"):format(name))
	end
	for _, axis in ipairs(axes) do
		local problem = check_value(axis, value)
		if problem then
			return self:refuse(problem)
		end
		has_moved = has_moved or old == nil or find_digit(axis, old) ~= find_digit(axis, value)
	end
	self.globals[name] = value
	if self.is_stale then
		self:refresh()
	elseif has_moved then
		for _, tracked in pairs(self.tracked) do
			self:select(tracked)
		end
	end
	return true
end

-- Lists the tracked materials of a node, or of the instance that it holds, which have a dynamic axis.
function Live:tracked_with(name, node, slot)
	local list = {}
	for _, tracked in ipairs(self.tracked_by_node[node:GetUid()] or {}) do
		local axis = find_axis(tracked.entry.shader, name)
		if axis and axis.scope == "dynamic" and (not slot or slot == tracked.slot) and tracked.node:IsValid() then
			table.insert(list, tracked)
		end
	end
	return list
end

function Live:set_dynamic(name, value, node, slot)
	local list = self:tracked_with(name, node, slot)
	if self.is_stale or #list == 0 then -- the node may be new
		self:refresh()
		list = self:tracked_with(name, node, slot)
	end
	if #list == 0 then
		return self:refuse(("the node %s has no material with a dynamic axis %s"):format(node:GetName(), name))
	end
	for _, tracked in ipairs(list) do
		local problem = check_value(find_axis(tracked.entry.shader, name), value)
		if problem then
			return self:refuse(problem)
		end
	end
	local is_done = true
	for _, tracked in ipairs(list) do
		tracked.values[name] = value
		is_done = self:select(tracked) and is_done
	end
	return is_done
end

function Live:set(name, value, node, slot)
	if node then
		return self:set_dynamic(name, value, node, slot)
	end
	return self:set_global(name, value)
end

-- Returns the entry of a .mat or an .hps file, if that can take some bindings.
function Live:entry_for(name, bindings)
	local entry = self.table.files[fold(name)]
	if not entry and name:match("%.hps$") and hg.IsAssetFile(name) then -- it has only features
		entry = { file = name, items = { { "use", name } } }
	end
	local problem = not entry and "there is no program or baked material " .. name or check_bindings(entry, bindings)
	return (not problem or self:refuse(problem)) and entry or nil
end

-- Sets all that a file says.
function Live:fill(material, entry, bindings)
	if not self:can_set(entry.items) then
		return false
	end
	self:change(material, entry.items)
	return not entry.shader or self:switch(material, entry, combine(entry, bindings, self.globals))
end

function Live:material(name, bindings)
	local entry = self:entry_for(name, bindings or {})
	local material = entry and hg.CreateMaterial(hg.InvalidPipelineProgramRef)
	return material and self:fill(material, entry, bindings or {}) and material or nil
end

local function is_plain_program(name)
	return hg.IsAssetFile(name .. ".vsb") and hg.IsAssetFile(name .. ".fsb")
end

function Live:pipeline_program(name, bindings)
	local entry = self:entry_for(name, bindings)
	if not entry or not entry.shader then
		return entry and self:load_program(name)
	end
	local baked = self:baked(entry.shader, combine(entry, bindings, self.globals))
	return baked and self:load_program(baked)
end

function Live:program(name, bindings)
	if name:match("%.hps$") then
		return self:pipeline_program(name, bindings or {})
	elseif not self.programs[name] and is_plain_program(name) then
		self.programs[name] = hg.LoadProgramFromAssets(name)
	end
	return self.programs[name]
end

function Live:bind(file, node, slot, bindings)
	local bound = { file = fold(file), node = node, slot = slot or 0, values = {} }
	for name, value in pairs(bindings or {}) do
		bound.values[name] = value
	end
	-- A project with no table has only the feed to say what a .mat file holds.
	if next(self.table.files) or next(bound.values) or file:match("%.hps$") then
		local entry, material = self:entry_for(file, bound.values), material_of(node, bound.slot)
		if not material then
			return self:refuse(("the node has no slot %d to bind %s to"):format(bound.slot, file))
		elseif not entry or not self:fill(material, entry, bound.values) then
			return false
		end
		self.tracked = self.tracked or {}
	else
		self:notice(file .. " is followed only while a watcher runs; to ship it, put it in a scene")
	end
	self:follow(bound)
	return true
end

function Live:release(node, slot)
	self:follow({ file = "", node = node, slot = slot or 0 })
end

-- Makes a material follow a file in place of what it followed.
function Live:follow(bound)
	local key = bound.node:GetUid() .. "/" .. bound.slot
	self.bound[key] = bound
	if self.tracked then
		self.tracked[key] = nil
	end
	self.node_count, self.is_stale = -1, true
end

---- Hot reload.

-- Returns true if materials must select their variants again.
function Live:reload_program(program)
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

function Live:reload_texture(name)
	local ref = self.resources:HasTexture(name)
	if ref ~= hg.InvalidTextureRef and hg.IsAssetFile(name) then
		self.resources:UpdateTexture(ref, (hg.LoadTextureFromAssets(name, hg.LoadTextureFlagsFromAssets(name))))
	end
	if self.on_texture then
		self.on_texture(name)
	end
end

function Live:update_all_variants()
	local nodes = self.scene:GetAllNodes()
	for i = 0, nodes:size() - 1 do
		local node = nodes:at(i)
		for slot = 0, node:HasObject() and node:GetObject():GetMaterialCount() - 1 or -1 do
			hg.UpdateMaterialPipelineProgramVariant(node:GetObject():GetMaterial(slot), self.resources)
		end
	end
end

local function newer_than(generation, list)
	local newer = {}
	for _, item in ipairs(list) do
		if item.generation > generation then
			table.insert(newer, item)
		end
	end
	return newer
end

-- Applies the programs and textures that are newer than one generation, and the materials that are newer than another.
function Live:apply(files_seen, materials_seen)
	local reloaded = false
	for _, program in ipairs(newer_than(files_seen, self.feed.programs)) do
		reloaded = self:reload_program(program) or reloaded
	end
	if reloaded then
		self:update_all_variants()
	end
	for _, picture in ipairs(newer_than(files_seen, self.feed.pictures)) do
		self:reload_texture(picture.name)
	end
	for _, found in ipairs(self:find(newer_than(materials_seen, self.feed.materials))) do
		self:can_set(found.entry.items) -- the rest still applies
		self:change(material_of(found.node, found.slot), found.entry.items)
	end
	for _, tracked in pairs(self.tracked or {}) do
		tracked.combination = nil
	end
end

-- Returns the feed if its first line is new.
function Live:read()
	local file = self.path and io.open(self.path, "rb")
	if not file then
		return nil
	end
	local head = file:read("L")
	local text = head and head ~= self.head and head .. file:read("a")
	file:close()
	self.head = head
	return text and parse_feed(text)
end

-- Reports whether a texture that a material asked for has come.
function Live:has_awaited()
	self.frames = self.frames + 1
	local has_come = self.awaited and self.frames % RETRY_FRAMES == 0 and hg.IsAssetFile(self.awaited)
	if has_come then
		self.awaited = nil
	end
	return has_come
end

function Live:step()
	local count, old_count = self.scene:GetAllNodeCount(), self.node_count
	self.node_count = count
	-- There may be materials that the feed has not reached.
	local is_behind = (self:has_awaited() or count > old_count) and #self.feed.materials > 0
	local feed, seen = self:read(), self.feed.generation
	if feed then
		self:unselect()
		seen = feed.session == self.feed.session and seen or 0
		self.feed, self.table, self.error = feed, feed.table, feed.errors[1] and table.concat(feed.errors, "\n")
	end
	local has_news = (feed or is_behind) and true or false
	if has_news then
		self:apply(seen, is_behind and 0 or seen)
	end
	if self.tracked and (has_news or count ~= old_count) then
		self:refresh()
	end
	return has_news
end

function Live:update()
	local ok, result = pcall(self.step, self)
	if not ok then
		self:notice(tostring(result))
	end
	return ok and result
end

local hpsc = {}

-- The folder is the watcher's OUT, or nil in a game that needs no hot reload. The file, such as "level.scn", is the scene's.
-- Without it, a material outside any instance is known by its own name and its node's.
function hpsc.attach(folder, scene, resources, file)
	return setmetatable({
		path = folder and folder .. "/hpsc-feed.txt", scene = scene, resources = resources, file = file,
		feed = { generation = 0, programs = {}, pictures = {}, materials = {} }, table = load_table(),
		globals = {}, tracked_by_node = {}, bound = {}, is_stale = true,
		programs = {}, noticed = {}, recorded = {}, node_count = 0, frames = 0,
	}, Live)
end

return hpsc
