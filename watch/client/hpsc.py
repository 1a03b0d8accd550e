"""Variants and hot reload for HARFANG, from what hpsc writes.

    live = hpsc.attach("assets_compiled", scene, resources, "level.scn")
    live.update()  # in each frame; True if a watcher has changed anything

live.set(axis, value)                  sets a global axis
live.set(axis, value, node, slot)      sets a dynamic one, of all of a node's materials or of one slot
live.program(name, bindings)           an .hps file's program, or a plain one; ask in each frame
live.material(name, bindings)          a new material, from a .mat or an .hps file
live.bind(file, node, slot, bindings)  gives a node such a material, which then follows the axes and the file
live.release(node, slot)               leaves a material to the game, which may then replace it
live.refresh()                         looks for new nodes; update does so when their number changes
live.record(file)                      appends each combination that the game selects to a file, for -keep
live.refusal                           why the last call that gave None or False did so
live.error                             the text of the watcher's current errors, or None
live.on_program                        if set, is called with the kind and name of each program that changes
live.on_texture                        if set, is called with the name of each texture that changes
"""
from __future__ import annotations

import contextlib
import os
import re
from dataclasses import dataclass, field
from typing import Callable, Container, Dict, Iterator, List, Union

import harfang as hg

BLEND_MODES = {
    "opaque": "BM_Opaque", "add": "BM_Additive", "alpha": "BM_Alpha", "darken": "BM_Darken", "lighten": "BM_Lighten",
    "multiply": "BM_Multiply", "screen": "BM_Screen", "linearburn": "BM_LinearBurn",
    "alphaRGB_addAlpha": "BM_AlphaRGB_AddAlpha",
}
DEPTH_TESTS = {
    "less": "DT_Less", "leq": "DT_LessEqual", "eq": "DT_Equal", "geq": "DT_GreaterEqual", "greater": "DT_Greater",
    "neq": "DT_NotEqual", "never": "DT_Never", "always": "DT_Always", "disabled": "DT_Disabled",
}
CULLINGS = {"cw": "FC_Clockwise", "ccw": "FC_CounterClockwise", "disabled": "FC_Disabled"}
CHANNELS = ["write_r", "write_g", "write_b", "write_a"]
FLAG_SETTERS = {
    "EnableSkinning": "SetMaterialSkinning", "EnableAlphaCut": "SetMaterialAlphaCut",
    "DiffuseUV1": "SetMaterialDiffuseUsesUV1", "SpecularUV1": "SetMaterialSpecularUsesUV1",
    "AmbientUV1": "SetMaterialAmbientUsesUV1", "NormalMapInWorldSpace": "SetMaterialNormalMapInWorldSpace",
}
# bgfx makes no uniform of these names, and a material with one would crash it.
PREDEFINED = (
    "u_viewRect u_viewTexel u_view u_invView u_proj u_invProj u_viewProj u_invViewProj "
    "u_model u_modelView u_modelViewProj u_alphaRef4"
).split()
TABLE_FILE = "hpsc-variants.json"
MAX_STAGE = 15
RETRY_FRAMES = 15

Fields = List[str]
Value = Union[str, float, bool]
Bindings = Dict[str, Value]


def whole(text: str) -> int:
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else -1


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return 0.0


def is_uniform(name: str) -> bool:
    return name.isascii() and name.isidentifier() and name not in PREDEFINED


def fold(path: str) -> str:
    """Windows takes two paths for the same if they fold alike."""
    return path.replace("\\", "/").lower()


# Axes. A combination is a number with one digit for each axis of a shader.

@dataclass
class Axis:
    name: str = ""
    kind: str = ""
    scope: str = ""
    stride: int = 1
    options: list[str] = field(default_factory=list)
    bounds: list[float] = field(default_factory=list)
    assumed: int | None = None
    where: str = ""

    def find_digit(self, value: Value) -> int | None:
        """Returns the digit that a name, a number or a boolean selects."""
        if isinstance(value, str):
            return self.options.index(value) if value in self.options else None
        if self.kind == "switch":
            return int(bool(value))
        if isinstance(value, bool):
            return None
        if self.kind == "ranges":
            return next((i for i, bound in enumerate(self.bounds) if value < bound), len(self.bounds))
        return next((i for i, name in enumerate(self.options) if self.kind == "numbers" and number(name) == value), None)

    def check(self, value: Value) -> str:
        """Returns why the axis cannot take a value, or an empty text."""
        digit = self.find_digit(value)
        if digit is None:
            return f"{self.name} has no value {value}, only {', '.join(self.options)}"
        if self.assumed is not None and self.assumed in range(len(self.options)) and digit != self.assumed:
            return f"{self.name} cannot be {value}: it is assumed to be {self.options[self.assumed]}, at {self.where}"
        return ""


@dataclass
class Shader:
    name: str = ""
    axes: dict[str, Axis] = field(default_factory=dict)
    baked: dict[int, str] = field(default_factory=dict)


@dataclass
class Entry:
    """A material's place, with the items that it sets."""

    file: str = ""
    slot: int = -1
    name: str = ""
    nodes: list[tuple[str, int]] = field(default_factory=list)
    items: list[Fields] = field(default_factory=list)
    # The feed gives the generation, and the table the rest. The row has the number of a look for each combination.
    generation: int = 0
    shader: Shader | None = None
    combination: int = 0
    row: Fields = field(default_factory=list)
    is_shared: bool = False

    def add(self, fields: Fields) -> None:
        kind, a, b, c = (fields + ["", "", ""])[:4]
        if kind == "place":
            self.file, self.slot, self.name = a, whole(b), c
        elif kind == "node":
            self.nodes.append((a, whole(b)))
        elif len(fields) > 1:
            self.items.append(fields)

    def axes(self) -> dict[str, Axis]:
        return self.shader.axes if self.shader else {}

    def check(self, bindings: Bindings) -> str:
        """Returns why the material cannot take some bindings, or an empty text."""
        for name, value in bindings.items():
            problem = self.axes()[name].check(value) if name in self.axes() else f"{self.file} has no axis {name}"
            if problem:
                return problem
        return ""

    def combine(self, values: Bindings, global_values: Bindings) -> int:
        """Returns the combination with some values of the material's own, and the globals that have been set."""
        combination = self.combination
        for axis in self.axes().values():
            value = values.get(axis.name, global_values.get(axis.name) if axis.scope == "global" else None)
            digit = None if value is None or axis.assumed is not None else axis.find_digit(value)
            if digit is not None and axis.options:
                combination += (digit - self.combination // axis.stride % len(axis.options)) * axis.stride
        return combination


# Reading.

@dataclass
class Table:
    """The table of variants."""

    global_axes: dict[str, list[Axis]] = field(default_factory=dict)
    looks: list[list[Fields]] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    files: dict[str, Entry] = field(default_factory=dict)


def parse_table(lines: list[Fields]) -> Table:
    table, shader, axis, entry = Table(), Shader(), Axis(), Entry()
    shaders: dict[str, Shader] = {}
    rows: dict[int, Fields] = {}
    for fields in lines:
        kind, a, b, c, d = (fields + [""] * 5)[:5]
        if kind == "shader":
            shader = shaders[a] = Shader(a)
        elif kind == "axis":
            axis = shader.axes[a] = Axis(a, b, c, max(whole(d), 1))
            if axis.scope == "global":
                table.global_axes.setdefault(a, []).append(axis)
        elif kind == "option":
            axis.options.append(a)
            axis.bounds += [number(b)] if b else []
        elif kind == "assumed":
            axis.assumed, axis.where = whole(a), b
        elif kind == "baked":
            shader.baked[whole(a)] = b
        elif kind == "look":
            entry = Entry()
            table.looks.append(entry.items)
        elif kind == "row":
            rows[len(rows)] = fields[1:]
        elif kind == "entry":
            entry = Entry(shader=shaders.get(a), combination=whole(b), row=rows.get(whole(c), []), is_shared=d == "shared")
            table.entries.append(entry)
        elif fields:
            entry.add(fields)
    table.files = {fold(entry.file): entry for entry in table.entries if not entry.nodes}
    return table


def load_table() -> Table:
    """A project that has nothing to select has no table."""
    if not hg.IsAssetFile(TABLE_FILE):
        return Table()
    _, text = hg.GetJsonString(hg.LoadJsonFromAssets(TABLE_FILE), "table")
    return parse_table([line.split("\t") for line in text.split("\n")])


@dataclass
class Change:
    """A program or a texture, with the generation in which it last changed."""

    generation: int
    name: str
    kind: str = ""


@dataclass
class Feed:
    session: str = ""
    generation: int = 0
    programs: list[Change] = field(default_factory=list)
    pictures: list[Change] = field(default_factory=list)
    materials: list[Entry] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    table: list[Fields] = field(default_factory=list)


def parse_feed(text: str) -> Feed | None:
    """Returns None for anything but a whole feed of version 1."""
    if not text.startswith("hpsc-feed\t1\t") or not text.endswith("\nend\n"):
        return None
    feed, entry = Feed(), Entry()
    for line in text.split("\n"):
        fields = line.split("\t")
        kind, a, b, c = (fields + ["", "", ""])[:4]
        if kind == "hpsc-feed":
            feed.session, feed.generation = b, whole(c)
        elif kind == "program":
            feed.programs.append(Change(whole(a), c, b))
        elif kind == "picture":
            feed.pictures.append(Change(whole(a), b))
        elif kind == "table":
            feed.table.append(fields[1:])
        elif kind == "material":
            entry = Entry(generation=whole(a))
            feed.materials.append(entry)
        elif kind == "error":
            feed.errors.append(a)
        else:
            entry.add(fields)
    return feed


# Materials.

@dataclass
class Drawn:
    """A node that draws, with the file that it comes from and its number among those of its name there."""

    node: hg.Node
    name: str
    file: str | None
    number: int
    host: int | None


@dataclass
class Found:
    """A node's material that an entry is about."""

    entry: Entry
    node: hg.Node
    slot: int
    host: int | None = None
    is_unsure: bool = False
    # These are for one that is tracked: the values of its own, and the combination that it was last given.
    values: Bindings = field(default_factory=dict)
    combination: int | None = None


@dataclass
class Bound:
    file: str
    node: hg.Node
    values: Bindings


def material_of(node: hg.Node, slot: int) -> hg.Material | None:
    is_there = node.IsValid() and node.HasObject() and 0 <= slot < node.GetObject().GetMaterialCount()
    return node.GetObject().GetMaterial(slot) if is_there else None


def is_at(entry: Entry, drawn: Drawn) -> bool:
    if material_of(drawn.node, entry.slot) is None:
        return False
    if drawn.file:
        return fold(drawn.file) == fold(entry.file)
    return bool(drawn.node.GetObject().GetMaterialName(entry.slot) == entry.name)


def is_plain_program(name: str) -> bool:
    return bool(hg.IsAssetFile(name + ".vsb") and hg.IsAssetFile(name + ".fsb"))


def set_state(material: hg.Material, key: str, word: str) -> None:
    if key == "blend_mode" and word in BLEND_MODES:
        hg.SetMaterialBlendMode(material, getattr(hg, BLEND_MODES[word]))
    elif key == "depth_test" and word in DEPTH_TESTS:
        hg.SetMaterialDepthTest(material, getattr(hg, DEPTH_TESTS[word]))
    elif key == "face_culling" and word in CULLINGS:
        hg.SetMaterialFaceCulling(material, getattr(hg, CULLINGS[word]))
    elif key == "write_z":
        hg.SetMaterialWriteZ(material, word == "true")
    elif key in CHANNELS:
        writes = list(hg.GetMaterialWriteRGBA(material))
        writes[CHANNELS.index(key)] = word == "true"
        hg.SetMaterialWriteRGBA(material, *writes)


class Live:
    def __init__(self, folder: str | None, scene: hg.Scene, resources: hg.PipelineResources, file: str | None) -> None:
        self.error: str | None = None
        self.refusal: str | None = None
        self.on_program: Callable[[str, str], None] | None = None
        self.on_texture: Callable[[str], None] | None = None
        self._path = None if folder is None else os.path.join(folder, "hpsc-feed.txt")
        self._scene, self._resources, self._file = scene, resources, file
        self._head = b""
        self._feed = Feed()
        self._table = load_table()
        self._globals: Bindings = {}
        self._record_file: str | None = None
        self._recorded: dict[str, bool] = {}
        # A material is tracked if its shader has axes. Tracking starts when the game first selects anything.
        # The keys here are a node's number and a slot.
        self._is_tracking, self._is_stale = False, True
        self._tracked: dict[tuple[int, int], Found] = {}
        self._bound: dict[tuple[int, int], Bound] = {}
        self._tracked_by_node: dict[int, list[Found]] = {}
        self._programs: dict[str, hg.ProgramHandle] = {}
        self._noticed: dict[str, bool] = {}
        self._awaited = ""
        self._node_count = self._frames = 0

    def update(self) -> bool:
        try:
            return self._step()
        except Exception as problem:  # the game must go on
            self._notice(repr(problem))
            return False

    def set(self, axis: str, value: Value, node: hg.Node | None = None, slot: int | None = None) -> bool:
        return self._set_global(axis, value) if node is None else self._set_dynamic(axis, value, node, slot)

    def program(self, name: str, bindings: Bindings | None = None) -> hg.ProgramHandle | hg.PipelineProgramRef | None:
        if name.endswith(".hps"):
            return self._pipeline_program(name, bindings or {})
        if name not in self._programs and is_plain_program(name):
            self._programs[name] = hg.LoadProgramFromAssets(name)
        return self._programs.get(name)

    def material(self, name: str, bindings: Bindings | None = None) -> hg.Material | None:
        entry = self._entry_for(name, bindings or {})
        material = hg.CreateMaterial(hg.InvalidPipelineProgramRef)
        return material if entry and self._fill(material, entry, bindings or {}) else None

    def bind(self, file: str, node: hg.Node, slot: int = 0, bindings: Bindings | None = None) -> bool:
        values = dict(bindings or {})
        # A project with no table has only the feed to say what a .mat file holds.
        if self._table.files or values or file.endswith(".hps"):
            entry, material = self._entry_for(file, values), material_of(node, slot)
            if material is None:
                return self._refuse(f"the node has no slot {slot} to bind {file} to")
            if not entry or not self._fill(material, entry, values):
                return False
            self._is_tracking = True
        else:
            self._notice(f"{file} is followed only while a watcher runs; to ship it, put it in a scene")
        self._follow(Bound(fold(file), node, values), slot)
        return True

    def release(self, node: hg.Node, slot: int = 0) -> None:
        self._follow(Bound("", node, {}), slot)

    def refresh(self) -> None:
        before = self._tracked
        self._is_tracking, self._is_stale = True, False
        self._tracked, self._tracked_by_node = {}, {}
        for tracked in self._find(self._table.entries):
            key = (tracked.node.GetUid(), tracked.slot)
            if tracked.is_unsure:
                self._refuse(f"several scenes have the node {tracked.node.GetName()}; give attach the scene's file")
            elif tracked.entry.shader:
                if key in before and before[key].node.IsValid():  # the engine gives a new node the number of one that is gone
                    tracked.values, tracked.combination = before[key].values, before[key].combination
                if key in self._bound:
                    tracked.values = self._bound[key].values
                elif tracked.combination is None:
                    tracked.combination = tracked.entry.combination
                self._tracked[key] = tracked
                self._tracked_by_node.setdefault(key[0], []).append(tracked)
                if tracked.host is not None:
                    self._tracked_by_node.setdefault(tracked.host, []).append(tracked)
                self._select(tracked)

    def _notice(self, text: str) -> None:
        if text not in self._noticed:
            self._noticed[text] = True
            print("hpsc:", text.encode("ascii", "replace").decode())

    def _refuse(self, text: str) -> bool:
        self.refusal = text
        self._notice(text)
        return False

    # Selecting.

    def _follow(self, bound: Bound, slot: int) -> None:
        """Makes a material follow a file in place of what it followed."""
        key = (bound.node.GetUid(), slot)
        self._bound[key] = bound
        self._tracked.pop(key, None)
        self._node_count, self._is_stale = -1, True

    def _set_global(self, name: str, value: Value) -> bool:
        axes, old = self._table.global_axes.get(name), self._globals.get(name)
        if not axes:
            return self._refuse(f"no shader has a global axis {name}")
        problem = next(filter(None, (axis.check(value) for axis in axes)), "")
        if problem:
            return self._refuse(problem)
        self._globals[name] = value
        if self._is_stale:
            self.refresh()
        elif old is None or any(axis.find_digit(old) != axis.find_digit(value) for axis in axes):
            for tracked in self._tracked.values():
                self._select(tracked)
        return True

    def _tracked_with(self, name: str, node: hg.Node, slot: int | None) -> list[Found]:
        """Lists the tracked materials of a node, or of the instance that it holds, which have a dynamic axis."""
        return [
            tracked for tracked in self._tracked_by_node.get(node.GetUid(), [])
            if tracked.entry.axes().get(name, Axis()).scope == "dynamic"
            and slot in (None, tracked.slot) and tracked.node.IsValid()
        ]

    def _set_dynamic(self, name: str, value: Value, node: hg.Node, slot: int | None) -> bool:
        if self._is_stale or not self._tracked_with(name, node, slot):  # the node may be new
            self.refresh()
        found = self._tracked_with(name, node, slot)
        if not found:
            return self._refuse(f"the node {node.GetName()} has no material with a dynamic axis {name}")
        problem = next(filter(None, (tracked.entry.check({name: value}) for tracked in found)), "")
        if problem:
            return self._refuse(problem)
        for tracked in found:
            tracked.values[name] = value
        return all([self._select(tracked) for tracked in found])

    def _select(self, tracked: Found) -> bool:
        """Brings a tracked material up to date."""
        combination = tracked.entry.combine(tracked.values, self._globals)
        material = None if combination == tracked.combination else material_of(tracked.node, tracked.slot)
        if material is not None and not self._switch(material, tracked.entry, combination):
            return False
        tracked.combination = combination
        return True

    def _unselect(self) -> None:
        """Puts the tracked materials back as the build has baked them, which is what the feed takes them to be."""
        for tracked in self._tracked.values():
            material = material_of(tracked.node, tracked.slot)
            if material is not None and tracked.combination != tracked.entry.combination:
                self._switch(material, tracked.entry, tracked.entry.combination)

    def _switch(self, material: hg.Material, entry: Entry, combination: int) -> bool:
        """Gives a material the program and the look of a combination."""
        shader = entry.shader or Shader()
        program = self._baked(shader, combination)
        look = whole(entry.row[combination]) if 0 <= combination < len(entry.row) else -1
        if not program or not 0 <= look < len(self._table.looks):
            return self._refuse_unbuilt(shader, combination)
        if not self._can_set(self._table.looks[look]):
            return False
        hg.SetMaterialProgram(material, self._load_program(program))
        self._change(material, self._table.looks[look])
        return True

    def record(self, file: str) -> None:
        """Appends each combination that the game selects to a file, for -keep."""
        self._record_file = file

    def _baked(self, shader: Shader, combination: int) -> str | None:
        """Returns the program that was baked for a combination, or None after a refusal."""
        keep = f"{shader.name}:@{combination}"
        if self._record_file and keep not in self._recorded:
            self._recorded[keep] = True
            with contextlib.suppress(OSError), open(self._record_file, "a", encoding="utf-8") as file:  # the game must go on
                print(keep, file=file)
        if combination not in shader.baked:
            self._refuse_unbuilt(shader, combination)
        return shader.baked.get(combination)

    def _refuse_unbuilt(self, shader: Shader, combination: int) -> bool:
        free = [axis for axis in shader.axes.values() if axis.options and axis.assumed is None]
        values = "".join(f" {axis.name}={axis.options[combination // axis.stride % len(axis.options)]}" for axis in free)
        return self._refuse(f"{shader.name} with{values} was left out by -used; give -keep {shader.name}:@{combination}")

    def _entry_for(self, name: str, bindings: Bindings) -> Entry | None:
        """Returns the entry of a .mat or an .hps file, if that can take some bindings."""
        entry = self._table.files.get(fold(name))
        if not entry and name.endswith(".hps") and hg.IsAssetFile(name):  # it has only features
            entry = Entry(name, items=[["use", name]])
        problem = entry.check(bindings) if entry else f"there is no program or baked material {name}"
        if problem:
            self._refuse(problem)
            return None
        return entry

    def _fill(self, material: hg.Material, entry: Entry, bindings: Bindings) -> bool:
        """Sets all that a file says."""
        if not self._can_set(entry.items):
            return False
        self._change(material, entry.items)
        return not entry.shader or self._switch(material, entry, entry.combine(bindings, self._globals))

    def _pipeline_program(self, name: str, bindings: Bindings) -> hg.PipelineProgramRef | None:
        entry = self._entry_for(name, bindings)
        if not entry:
            return None
        baked = self._baked(entry.shader, entry.combine(bindings, self._globals)) if entry.shader else name
        return self._load_program(baked) if baked else None

    def _load_program(self, name: str) -> hg.PipelineProgramRef:
        return hg.LoadPipelineProgramRefFromAssets(name, self._resources, hg.GetForwardPipelineInfo())

    # Finding and changing materials.

    def _nodes(self) -> Iterator[hg.Node]:
        """Yields those that draw."""
        nodes = self._scene.GetAllNodes()
        return (node for node in map(nodes.at, range(nodes.size())) if node.HasObject())

    def _drawn(self, names: Container[str]) -> Iterator[Drawn]:
        """Takes only the nodes with some names, since the engine is slow to tell where a node comes from."""
        counts: dict[tuple[int | None, str], int] = {}
        for node in self._nodes():
            name = node.GetName()
            if name in names:
                host = node.IsInstantiatedBy()
                file, uid = (host.GetInstance().GetPath(), host.GetUid()) if host.IsValid() else (self._file, None)
                counts[uid, name] = counts.get((uid, name), 0) + 1
                yield Drawn(node, name, file, counts[uid, name], uid)

    def _find(self, entries: list[Entry]) -> list[Found]:
        """Lists the materials that some entries are about: first those of the scene, and then those that have been bound."""
        self._bound = {key: bound for key, bound in self._bound.items() if bound.node.IsValid()}
        by_name: dict[str, list[tuple[Entry, int]]] = {}
        for entry in entries:
            for name, count in entry.nodes:
                by_name.setdefault(name, []).append((entry, count))
        found = []
        for drawn in self._drawn(by_name) if by_name else []:
            for entry, count in by_name[drawn.name]:
                if count in (0, drawn.number) and is_at(entry, drawn) and (drawn.node.GetUid(), entry.slot) not in self._bound:
                    found.append(Found(entry, drawn.node, entry.slot, drawn.host, entry.is_shared and not drawn.file))
        by_file = {fold(entry.file): entry for entry in entries}
        for (_, slot), bound in self._bound.items():
            if bound.file in by_file and material_of(bound.node, slot) is not None:
                found.append(Found(by_file[bound.file], bound.node, slot))
        return found

    def _can_set(self, items: list[Fields]) -> bool:
        """Reports whether the binding can set the render state of some items."""
        for kind, word, *rest in items:
            if kind == "bits" and rest[1:] == ["unnamed"]:
                reason = "the Python binding can set only the render states that a .mat file has words for"
                return self._refuse(f"{reason}, and not 0x{word}")
        return True

    def _change(self, material: hg.Material, items: list[Fields]) -> None:
        for kind, name, *rest in items:
            if kind == "use":
                self._use(material, rest[0] if rest else name)  # the baked program, if there is one
            elif kind == "value" and rest and is_uniform(name):
                self._set_value(material, name, rest[0], [number(text) for text in rest[1:]])
            elif kind == "texture" and len(rest) > 1 and is_uniform(name) and 0 <= whole(rest[0]) <= MAX_STAGE:
                self._set_texture(material, name, whole(rest[0]), rest[1])
            elif kind == "flag" and name in FLAG_SETTERS:
                getattr(hg, FLAG_SETTERS[name])(material, rest[:1] == ["1"])
            elif kind == "state" and rest:
                set_state(material, name, rest[0])
        hg.UpdateMaterialPipelineProgramVariant(material, self._resources)

    def _use(self, material: hg.Material, program: str) -> None:
        if program.endswith(".hps") and hg.IsAssetFile(program):
            hg.SetMaterialProgram(material, self._load_program(program))

    def _set_value(self, material: hg.Material, name: str, kind: str, n: list[float]) -> None:
        if (kind, len(n)) == ("vec4", 4):
            hg.SetMaterialValue(material, name, hg.Vec4(*n))
        elif (kind, len(n)) == ("mat3", 9):
            hg.SetMaterialValue(material, name, hg.Mat3(hg.Vec3(*n[:3]), hg.Vec3(*n[3:6]), hg.Vec3(*n[6:])))
        elif (kind, len(n)) == ("mat4", 16):
            hg.SetMaterialValue(material, name, hg.Mat44(*n))
        else:
            self._notice(f"the Python binding cannot set the array {name}")

    def _set_texture(self, material: hg.Material, name: str, stage: int, path: str) -> None:
        if not path:
            hg.SetMaterialTexture(material, name, hg.InvalidTextureRef, stage)
        elif hg.IsAssetFile(path):
            texture = hg.LoadTextureFromAssets(path, hg.LoadTextureFlagsFromAssets(path), self._resources)
            hg.SetMaterialTexture(material, name, texture, stage)
        else:
            self._awaited = path  # it may still be being converted

    # Hot reload.

    def _step(self) -> bool:
        count, old_count = self._scene.GetAllNodeCount(), self._node_count
        self._node_count = count
        # There may be materials that the feed has not reached.
        is_behind = (self._has_awaited() or count > old_count) and bool(self._feed.materials)
        feed, seen = self._read(), self._feed.generation
        if feed:
            self._unselect()
            seen = seen if feed.session == self._feed.session else 0
            self._feed, self._table, self.error = feed, parse_table(feed.table), "\n".join(feed.errors) or None
        has_news = bool(feed or is_behind)
        if has_news:
            self._apply(seen, 0 if is_behind else seen)
        if self._is_tracking and (has_news or count != old_count):
            self.refresh()
        return has_news

    def _read(self) -> Feed | None:
        """Returns the feed if its first line is new."""
        if self._path is None:
            return None
        try:
            handle = os.open(self._path, os.O_RDONLY | getattr(os, "O_BINARY", 0))
        except OSError:
            return None
        try:
            start = os.read(handle, 64)
            head = start.partition(b"\n")[0]
            if head == self._head:
                return None
            self._head = head
            return parse_feed((start + os.read(handle, os.fstat(handle).st_size)).decode("utf-8", "replace"))
        finally:
            os.close(handle)

    def _has_awaited(self) -> bool:
        """Reports whether a texture that a material asked for has come."""
        self._frames += 1
        has_come = bool(self._awaited and self._frames % RETRY_FRAMES == 0 and hg.IsAssetFile(self._awaited))
        if has_come:
            self._awaited = ""
        return has_come

    def _apply(self, files_seen: int, materials_seen: int) -> None:
        """Applies the programs and textures that are newer than one generation, and the materials newer than another."""
        if any([self._reload_program(p) for p in self._feed.programs if p.generation > files_seen]):
            for node in self._nodes():
                for slot in range(node.GetObject().GetMaterialCount()):
                    hg.UpdateMaterialPipelineProgramVariant(node.GetObject().GetMaterial(slot), self._resources)
        for picture in self._feed.pictures:
            if picture.generation > files_seen:
                self._reload_texture(picture.name)
        for found in self._find([entry for entry in self._feed.materials if entry.generation > materials_seen]):
            self._can_set(found.entry.items)  # the rest still applies
            self._change(material_of(found.node, found.slot), found.entry.items)
        for tracked in self._tracked.values():
            tracked.combination = None

    def _reload_program(self, program: Change) -> bool:
        """Returns True if materials must select their variants again."""
        name, ref = program.name, self._resources.HasProgram(program.name)
        is_loaded = program.kind == "pipeline" and ref != hg.InvalidPipelineProgramRef and hg.IsAssetFile(name)
        if is_loaded:
            info = hg.GetForwardPipelineInfo()
            self._resources.UpdateProgram(ref, hg.LoadPipelineProgramFromAssets(name, self._resources, info))
        elif program.kind == "plain" and name in self._programs and is_plain_program(name):
            hg.DestroyProgram(self._programs[name])
            self._programs[name] = hg.LoadProgramFromAssets(name)
        if self.on_program:
            self.on_program(program.kind, name)
        return bool(is_loaded)

    def _reload_texture(self, name: str) -> None:
        ref = self._resources.HasTexture(name)
        if ref != hg.InvalidTextureRef and hg.IsAssetFile(name):
            texture, _ = hg.LoadTextureFromAssets(name, hg.LoadTextureFlagsFromAssets(name))
            self._resources.UpdateTexture(ref, texture)
        if self.on_texture:
            self.on_texture(name)


def attach(folder: str | None, scene: hg.Scene, resources: hg.PipelineResources, file: str | None = None) -> Live:
    """The folder is the watcher's OUT, or None in a game that needs no hot reload. The file, such as "level.scn", is the scene's.

    Without it, a material outside any instance is known by its own name and its node's.
    """
    return Live(folder, scene, resources, file)
