"""Hot reload for HARFANG, from the feed that `hpsc watch` and `hpsc serve` write.

    live = hpsc.attach("assets_compiled", scene, resources)
    live.update()  # in each frame; True if anything changed

live.error                   the text of the current errors, or None
live.program(name)           a plain program, always the latest; ask in each frame
live.bind(file, node, slot)  makes a node's material follow a .mat file
live.on_program              if set, is called with the kind and name of each program that changes
"""
from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from typing import Callable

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
MAX_STAGE = 15
RETRY_FRAMES = 15


@dataclass
class Program:
    generation: int
    kind: str
    name: str


@dataclass
class Entry:
    """What has changed in one material, and where that is."""

    generation: int = 0
    extra: int = 0
    file: str = ""
    slot: int = -1
    name: str = ""
    nodes: list[tuple[str, int]] = field(default_factory=list)
    items: list[list[str]] = field(default_factory=list)


@dataclass
class Feed:
    session: str = ""
    generation: int = 0
    programs: list[Program] = field(default_factory=list)
    materials: list[Entry] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


@dataclass
class Drawn:
    """A node that draws, with its file and its number among those of its name there."""

    object: hg.Object
    name: str
    file: str | None
    number: int


def whole(text: str) -> int:
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else -1


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return 0.0


def is_uniform(name: str) -> bool:
    return name.isascii() and name.isidentifier() and name not in PREDEFINED


def same_path(a: str, b: str) -> bool:
    return a.replace("\\", "/").lower() == b.replace("\\", "/").lower()


def parse(text: str) -> Feed | None:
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
            feed.programs.append(Program(whole(a), b, c))
        elif kind == "material":
            entry = Entry(whole(a), whole(b))
            feed.materials.append(entry)
        elif kind == "place":
            entry.file, entry.slot, entry.name = a, whole(b), c
        elif kind == "node":
            entry.nodes.append((a, whole(b)))
        elif kind == "error":
            feed.errors.append(a)
        elif len(fields) > 1:
            entry.items.append(fields)
    return feed


def is_at(entry: Entry, drawn: Drawn) -> bool:
    if not 0 <= entry.slot < drawn.object.GetMaterialCount():
        return False
    if (drawn.name, 0) not in entry.nodes and (drawn.name, drawn.number) not in entry.nodes:
        return False
    if drawn.file:
        return same_path(drawn.file, entry.file)
    return bool(drawn.object.GetMaterialName(entry.slot) == entry.name)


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
    def __init__(self, folder: str, scene: hg.Scene, resources: hg.PipelineResources, file: str | None) -> None:
        self.error: str | None = None
        self.on_program: Callable[[str, str], None] | None = None
        self._path = os.path.join(folder, "hpsc-feed.txt")
        self._scene, self._resources, self._file = scene, resources, file
        self._head = b""
        self._feed = Feed()
        self._programs: dict[str, hg.ProgramHandle] = {}
        self._bound: list[tuple[str, hg.Node, int]] = []
        self._noticed: set[str] = set()
        self._awaited = ""
        self._node_count = self._frames = 0

    def update(self) -> bool:
        try:
            return self._step()
        except Exception as problem:  # the game must go on
            self._notice(repr(problem))
            return False

    def program(self, name: str) -> hg.ProgramHandle | None:
        if name not in self._programs and is_plain_program(name):
            self._programs[name] = hg.LoadProgramFromAssets(name)
        return self._programs.get(name)

    def bind(self, file: str, node: hg.Node, slot: int = 0) -> None:
        self._bound.append((file, node, slot))
        self._node_count = -1

    def _notice(self, text: str) -> None:
        if text not in self._noticed:
            self._noticed.add(text)
            print("hpsc:", text.encode("ascii", "replace").decode())

    def _step(self) -> bool:
        feed, behind, seen = self._read(), self._is_behind(), self._feed.generation
        if feed:
            seen = seen if feed.session == self._feed.session else 0
            self._feed, self.error = feed, "\n".join(feed.errors) or None
        elif not behind:
            return False
        self._apply(seen, 0 if behind else seen)
        return True

    def _read(self) -> Feed | None:
        """Returns the feed if its first line is new."""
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
            return parse((start + os.read(handle, os.fstat(handle).st_size)).decode("utf-8", "replace"))
        finally:
            os.close(handle)

    def _is_behind(self) -> bool:
        """Reports whether there may be materials that the feed has not reached: new nodes, or a texture that has come."""
        count = self._scene.GetAllNodeCount()
        behind = bool(count > self._node_count)
        self._node_count, self._frames = count, self._frames + 1
        if self._awaited and self._frames % RETRY_FRAMES == 0 and hg.IsAssetFile(self._awaited):
            self._awaited, behind = "", True
        return behind and bool(self._feed.materials)

    def _apply(self, programs_seen: int, materials_seen: int) -> None:
        everything = self._drawn()
        if any([self._reload(p) for p in self._feed.programs if p.generation > programs_seen]):
            for drawn in everything:
                for slot in range(drawn.object.GetMaterialCount()):
                    hg.UpdateMaterialPipelineProgramVariant(drawn.object.GetMaterial(slot), self._resources)
        for entry in self._feed.materials:
            if entry.generation > materials_seen:
                self._change_all(entry, everything)

    def _reload(self, program: Program) -> bool:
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

    def _drawn(self) -> list[Drawn]:
        found = []
        counts: dict[tuple[int, str], int] = {}
        nodes = self._scene.GetAllNodes()
        for node in (nodes.at(i) for i in range(nodes.size())):
            if node.HasObject():
                host, name = node.IsInstantiatedBy(), node.GetName()
                file, uid = (host.GetInstance().GetPath(), host.GetUid()) if host.IsValid() else (self._file, -1)
                counts[uid, name] = counts.get((uid, name), 0) + 1
                found.append(Drawn(node.GetObject(), name, file, counts[uid, name]))
        return found

    def _change_all(self, entry: Entry, everything: list[Drawn]) -> None:
        for drawn in everything:
            if is_at(entry, drawn):
                self._change(drawn.object.GetMaterial(entry.slot), entry)
        for file, node, slot in self._bound:
            is_there = node.IsValid() and node.HasObject() and slot < node.GetObject().GetMaterialCount()
            if is_there and same_path(file, entry.file):
                self._change(node.GetObject().GetMaterial(slot), entry)

    def _change(self, material: hg.Material, entry: Entry) -> None:
        for kind, name, *rest in entry.items:
            if kind == "use" and name.endswith(".hps") and hg.IsAssetFile(name):
                info = hg.GetForwardPipelineInfo()
                hg.SetMaterialProgram(material, hg.LoadPipelineProgramRefFromAssets(name, self._resources, info))
            elif kind == "value" and rest and is_uniform(name):
                self._set_value(material, name, rest[0], [number(text) for text in rest[1:]])
            elif kind == "texture" and len(rest) > 1 and is_uniform(name) and 0 <= whole(rest[0]) <= MAX_STAGE:
                self._set_texture(material, name, whole(rest[0]), rest[1])
            elif kind == "flag" and name in FLAG_SETTERS:
                getattr(hg, FLAG_SETTERS[name])(material, rest[:1] == ["1"])
            elif kind == "state" and rest:
                set_state(material, name, rest[0])
        hg.UpdateMaterialPipelineProgramVariant(material, self._resources)
        if entry.extra > 0:
            self._notice(f"the Python binding cannot select by intervals and polymorphics, as {entry.file} asks")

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


def attach(folder: str, scene: hg.Scene, resources: hg.PipelineResources, file: str | None = None) -> Live:
    """The folder is the watcher's OUT. The file, such as "level.scn", is the scene's.

    Without it, a material outside any instance is known by its own name and its node's.
    """
    return Live(folder, scene, resources, file)
