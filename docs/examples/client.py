#!/usr/bin/env python3
"""What a material editor's plugin does: switch a feature on, and get the compiled variant.

usage: client.py HPSC ASSETS OUT MATERIAL
"""
import base64
import json
import subprocess
import sys
from typing import Any


class Hpsc:
    def __init__(self, executable: str, assets: str, out: str) -> None:
        command = [executable, "serve", assets, out, "-api", "GL"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
        self.last_id = 0

    def call(self, method: str, **params: object) -> Any:
        self.last_id += 1
        request = {"jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params}
        print(json.dumps(request), file=self.process.stdin, flush=True)
        for line in self.process.stdout or []:
            reply = json.loads(line)
            if reply.get("id") != self.last_id:
                continue  # project.rebuilt, on which a plugin would redraw
            if "error" in reply:
                raise RuntimeError(reply["error"]["message"])
            return reply["result"]
        raise RuntimeError("hpsc has ended")

    def close(self) -> int:
        self.process.communicate()
        return self.process.returncode


def main(executable: str, assets: str, out: str, material: str) -> int:
    hpsc = Hpsc(executable, assets, out)
    before = hpsc.call("material.resolve", material=material)
    after = hpsc.call("material.edit", material=material, flags={"EnableSkinning": True})
    print(f"variant {before['variant']} -> {after['variant']}")
    compiled = hpsc.call("variant.compile", program=after["program"], variant=after["variant"], stage=1)
    for shader in compiled["shaders"]:
        print(shader["kind"], base64.b64decode(shader["binary"])[:3].decode())
    return hpsc.close()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 5 else __doc__)
