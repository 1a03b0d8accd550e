package assetc_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

// waysToSet are statements that give a place, the first argument, a value made from the float that is the second.
var waysToSet = []string{
	"%[1]s = 1.0;",
	"%[1]s = %[2]s;",
	"%[1]s = -%[2]s;",
	"%[1]s = %[2]s * %[2]s;",
	"%[1]s = saturate(%[2]s + 1.0);",
	"%[1]s = sin(%[2]s);",
	"%[1]s = dot(vec2(%[2]s, 1.0), vec2(2.0, %[2]s));",
	"%[1]s = 0.0; for (int i = 0; i < int(%[2]s); i++) %[1]s += %[2]s;",
}

func TestBuiltInOutputsAreValidHoweverTheyAreSet(t *testing.T) {
	for _, api := range languages {
		t.Run(string(api), func(t *testing.T) {
			p := newProject(t, nil)
			p.API = api
			for i, way := range waysToSet {
				write(t, fmt.Sprint(p.In, "/size", i), vertexWith("", fmt.Sprintf(way, "gl_PointSize", "a_position.y")))
				write(t, fmt.Sprint(p.In, "/depth", i), pairWith("", "gl_FragColor = uIn[0];"+fmt.Sprintf(way, "gl_FragDepth", "vUV.x")))
				if api != assetc.GLES && api != assetc.WGSL {
					write(t, fmt.Sprint(p.In, "/clip", i), vertexWith("", fmt.Sprintf(way, "gl_ClipDistance[1]", "a_position.y")))
				}
			}
			validate(t, slices.Collect(maps.Values(p.outputs())))
		})
	}
}

func TestPointSizeLeavesNoTraceOnDirect3D(t *testing.T) {
	build := func(code string) files {
		p := newProject(t, vertexWith("", code))
		p.API = assetc.DX11
		outputs := p.outputs()
		delete(outputs, "hpsc-manifest.json")
		return outputs
	}
	want := build("")
	for _, way := range waysToSet {
		code := fmt.Sprintf(way, "gl_PointSize", "a_position.y")
		if got := build(code); len(got) == 0 || !maps.Equal(got, want) {
			t.Errorf("%s changes the binary", code)
		}
	}
}
