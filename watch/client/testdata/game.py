"""A game on a stand-in engine, which prints what the client does to it. Each line of input is a frame."""
import itertools
import json
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType, SimpleNamespace as Thing

folder = sys.argv[1]
numbers = itertools.count(100)


def new_node(name, material_name, file=None, uid=0):
    material = Thing(node=name, program="shaders/lit.hps", settings={})
    drawn = Thing(GetMaterialCount=lambda: 1, GetMaterialName=lambda _: material_name, GetMaterial=lambda _: material)
    host = Thing(IsValid=lambda: bool(file), GetUid=lambda: uid, GetInstance=lambda: Thing(GetPath=lambda: file))
    own = next(numbers)
    return Thing(
        IsValid=lambda: True, HasObject=lambda: True, GetName=lambda: name, GetObject=lambda: drawn,
        IsInstantiatedBy=lambda: host, GetUid=lambda: own,
    )


def first(*values):
    return values[0] if values else None


nodes = [new_node("ball", "clay"), new_node("box", "tiled"), new_node("bead", "paint", "game\\Prop.scn", 1)]
pane = new_node("pane", "glass")
scene = Thing(GetAllNodeCount=lambda: len(nodes), GetAllNodes=lambda: Thing(size=lambda: len(nodes), at=nodes.__getitem__))
resources = Thing(
    HasProgram=lambda name: name if name == "shaders/lit.hps" else "",
    UpdateProgram=lambda ref, _: print("reload", ref),
    HasTexture=first,
    UpdateTexture=lambda ref, _: print("reload", ref),
)
sys.modules["harfang"] = Thing(
    InvalidPipelineProgramRef="", InvalidTextureRef="none", BM_Alpha="alpha", BM_Opaque="other",
    BM_Additive="other", DT_Less=0, FC_Clockwise=0, FC_Disabled=0,
    GetForwardPipelineInfo=first, LoadPipelineProgramFromAssets=first, LoadPipelineProgramRefFromAssets=first,
    LoadTextureFlagsFromAssets=first, LoadTextureFromAssets=lambda name, _, cache=None: name if cache else (name, None),
    LoadJsonFromAssets=lambda name: json.loads(Path(folder, "out", name).read_text()),
    GetJsonString=lambda members, key: (True, members[key]),
    IsAssetFile=lambda name: "missing" not in name,
    Vec4=lambda *numbers: "%g,%g,%g,%g" % numbers,
    LoadProgramFromAssets=lambda name: print("load", name),
    DestroyProgram=lambda _: print("destroy"),
    SetMaterialProgram=lambda m, program: setattr(m, "program", program),
    SetMaterialValue=lambda m, name, value: m.settings.update({name: value}),
    SetMaterialTexture=lambda m, name, texture, stage: m.settings.update({name: f"{texture}@{stage}"}),
    SetMaterialAlphaCut=lambda m, on: m.settings.update(cut=1) if on else m.settings.pop("cut", None),
    SetMaterialBlendMode=lambda m, mode: m.settings.update(blend=mode),
    SetMaterialDepthTest=first, SetMaterialFaceCulling=first, SetMaterialWriteZ=first, SetMaterialWriteRGBA=first,
    GetMaterialWriteRGBA=lambda _: [True] * 4,
    UpdateMaterialPipelineProgramVariant=lambda m, _: print(
        "select", m.node, m.program, *sorted(f"{name}={value}" for name, value in m.settings.items())
    ),
)

client = sys.modules["hpsc"] = ModuleType("hpsc")
SourceFileLoader("hpsc", folder + "/client").exec_module(client)
live = client.attach(folder + "/out", scene, resources)
live.record(folder + "/played.txt")
live.program("shaders/blit")
live.bind("materials/copper.mat", new_node("statue", ""))
for command in sys.stdin:
    if command.strip() == "spawn":
        nodes.append(new_node("bead", "paint", "game/prop.scn", 2))
    elif command.strip() == "pane":
        nodes.append(pane)
    elif command.startswith("set "):
        _, axis, value, *node = command.split()
        if not live.set(axis, float(value) if value[0].isdigit() else value, pane if node else None):
            print("refused", live.refusal)
    live.update()
    print("frame", (live.error or "").partition("\n")[0], flush=True)
