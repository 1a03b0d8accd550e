"""A game on the real engine. Each line of input is a command, after which it draws and answers."""
import json
import os
import sys
from importlib.machinery import SourceFileLoader
from types import ModuleType

import harfang as hg

folder, assets, size = sys.argv[1], sys.argv[2], 64
hg.InputInit()
hg.WindowSystemInit()
window = hg.RenderInit("game", size, size, hg.RF_None)
(hg.AddAssetsPackage if assets.endswith(".zip") else hg.AddAssetsFolder)(assets)

pipeline, resources, scene = hg.CreateForwardPipeline(), hg.PipelineResources(), hg.Scene()
resources.AddModel("box", hg.CreateCubeModel(hg.VertexLayoutPosFloatNormUInt8TexCoord0UInt8(), 1, 1, 1))
assert hg.LoadSceneFromAssets("a.scn", scene, resources, hg.GetForwardPipelineInfo())
scene.SetCurrentCamera(hg.CreateCamera(scene, hg.TranslationMat4(hg.Vec3(0, 0, -6)), 0.1, 100))
scene.canvas.color = hg.Color(0, 0, 0.4)
client = sys.modules["hpsc"] = ModuleType("hpsc")
SourceFileLoader("hpsc", folder + "/client").exec_module(client)
live = client.attach(assets, scene, resources, "a.scn")


def value_of(word):
    try:
        return json.loads(word)
    except ValueError:
        return word


def run(command="", name="", second="", *rest):
    if command == "set":
        return live.set(name, value_of(second), scene.GetNode(rest[0]) if rest else None)
    if command == "release":
        live.release(scene.GetNode(name))
    if command == "spawn":
        place = hg.TranslationMat4(hg.Vec3(0, 0, -2))
        hg.CreateInstanceFromAssets(scene, place, name, resources, hg.GetForwardPipelineInfo())[0].SetName("spawned")
    bindings = {rest[0]: value_of(rest[1])} if rest else None
    if command == "bind":
        return live.bind(name, scene.GetNode(second), 0, bindings)
    if command in ("material", "program"):
        made = getattr(live, command)(name, bindings)
        if made is None:
            return False
        scene.GetNode(second).GetObject().SetMaterial(0, made if command == "material" else hg.CreateMaterial(made))
    return True


for line in sys.stdin:
    is_done = run(*line.split())
    for _ in range(3):
        live.update()
        scene.Update(0)
        hg.SubmitSceneToPipeline(0, scene, hg.IntRect(0, 0, size, size), True, pipeline, resources)
        hg.Frame()
        hg.UpdateWindow(window)
    print("frame", "" if is_done else live.refusal, flush=True)
os._exit(0)
