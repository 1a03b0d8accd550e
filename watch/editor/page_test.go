package editor_test

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func openPage(t *testing.T, entry, variant string) (b *browser, in string) {
	t.Helper()
	page, in := servePage(t, "127.0.0.1:0")
	b = &browser{t, openChromium(t, page.String())}
	b.open(entry)
	b.shows(variant)
	return b, in
}

func (b *browser) open(entry string) {
	b.Helper()
	b.choose("entry-" + entry)
	b.waitFor(`view.entry === "` + entry + `"`)
}

// saves saves the material, and returns its file.
func (b *browser) saves(path string) string {
	b.Helper()
	b.waitFor(`!byId("save").disabled`)
	b.choose("save")
	b.waitFor(`byId("save").disabled && byId("unsaved").hidden`)
	saved, err := os.ReadFile(path)
	must(b, err)
	return string(saved)
}

func TestThePageFollowsTheSources(t *testing.T) {
	b, in := openPage(t, "shaders/lit.hps", "0")
	b.eval("window.neverReloaded = true")
	b.waitFor(pixel + "(-0.2, 0.2)[0] > " + pixel + "(0.05, -0.3)[0] + 60") // lit from the upper left

	source := filepath.Join(in, "shaders/lit_fs.sc")
	replaceIn(t, source, "vec4(colour, base.a)", "vec4(0.0, 1.0, 0.0, 1.0)")
	b.waitFor(pixel + `(0, 0).join() === "0,255,0,255"`)
	replaceIn(t, source, "vec4(0.0, 1.0, 0.0, 1.0)", "oops /* <img id=injected src=x> */")
	b.waitFor(`byId("notice").textContent.startsWith("shaders/lit_fs.sc:") && byId("problems").querySelector("mark")?.textContent === "oops"`)
	b.waitFor(`byId("slot-0-1").className === "fails" && byId("slot-0-0").className === "" && byId("status").className === "failed"`)
	b.waitFor(`byId("problems").textContent.includes("<img id=injected") && !byId("injected") && ` + pixel + `(0, 0)[1] === 255`)
	replaceIn(t, source, "oops /* <img id=injected src=x> */", "vec4(colour, base.a)")
	b.waitFor(`byId("notice").hidden && byId("status").className === ""`)

	const name = "<b id=bold>"
	must(t, os.WriteFile(filepath.Join(in, name+".mat"), []byte(`{"program": "shaders/lit.hps"}`), 0o666))
	b.waitFor(`byId("materials").textContent.includes("` + name + `") && !byId("bold") && window.neverReloaded`)
}

func TestThePageShowsWhatAFeatureCosts(t *testing.T) {
	b, _ := openPage(t, "shaders/lit.hps", "0")
	b.press("slot-0-1", arrowDown)
	b.shows("1, not the material's")
	b.says("stand-ins", "Stand-in for Base Opacity Map: no texture is set")
	b.choose("tab-code")
	for language, word := range map[string]string{"GL": "#version 140", "VK": "#version 450", "MTL": "metal_stdlib", "DX11": "SamplerState", "DXBC": "dcl_sampler"} {
		b.set("code-language", language)
		b.says("code", word)
	}
	b.set("code-language", "DX11")
	b.choose("tab-difference")
	b.waitFor(`byId("difference").querySelector(".added") && /fragment shader: \d+ DXBC instructions \(\+[1-9]/.test(byId("difference").textContent)`)
	b.set("stages", "3")
	b.waitFor(`byId("other-stage").value === "3"`)

	b.choose("tab-matrix")
	b.set("colour-by", "samples")
	b.waitFor(`byId("slot-0-1").textContent === "0" && byId("slot-7-1").textContent === "3"`)
	b.waitFor(`byId("slot-0-1").style.background !== byId("slot-7-1").style.background`)
}

func TestThePageEditsAMaterialOfAScene(t *testing.T) {
	b, in := openPage(t, "materials/copper.mat", "0")
	b.set("filter", "STAGE ball")
	b.waitFor(`[...byId("materials").querySelectorAll("summary, button")].map((e) => e.textContent).join() === "game/stage.scn1,clayball"`)
	b.choose("entry-game/stage.scn#0")
	b.says("inspector", "Used byball")
	b.says("uniform-uOcclusionRoughnessMetalnessColor", "Roughness")
	b.waitFor(`byId("range-uSelfColor-0").max === "4" && byId("uniform-uSelfColor").textContent.startsWith("Glow")`)
	const mayLeave = `dispatchEvent(new Event("beforeunload", {cancelable: true}))`
	b.waitFor(mayLeave)

	// A drag is one step to undo, and a running game sees it.
	plain := b.settled()
	b.changes(func() {
		b.eval(`for (const n of [0.3, 0.6, 1]) Object.assign(byId("range-uBaseOpacityColor-2"), {value: n}).oninput()`)
	})
	b.waitFor(`!` + mayLeave + ` && byId("entry-game/stage.scn#0").className === "edited"`)
	feed, err := os.ReadFile(in + "_compiled/hpsc-feed.txt")
	must(t, err)
	contains(t, string(feed), "value\tuBaseOpacityColor\tvec4\t0.8\t0.35\t1\t1\n")
	b.choose("undo")
	b.waitFor(picture + " === " + plain + ` && byId("undo").disabled && ` + mayLeave)
	b.changes(func() { b.choose("redo") })

	b.changes(func() { b.set("state-blend_mode", "add") })
	b.changes(func() { b.set("state-face_culling", "ccw") })
	b.changes(func() { b.choose("state-write_r") })
	b.changes(func() { b.set("program", "language/toon.hps") })
	saved := b.saves(filepath.Join(in, "game/stage.scn"))
	contains(t, saved, "[0.8, 0.35, 1, 1]", `"blend_mode": "add"`, `"face_culling": "ccw"`, `"write_r": false`, `"program": "language/toon.hps"`)

	for _, mesh := range []string{"cube", "plane", "torus", "sphere"} {
		b.set("state-face_culling", "cw")
		b.changes(func() { b.set("mesh", mesh) })
	}
	b.changes(func() { b.choose("zoom-in") })
	b.choose("revert")
	b.waitFor(`byId("state-face_culling").value === "ccw" && ` + mayLeave)
}

func writePicture(t *testing.T, path string, c color.RGBA) {
	t.Helper()
	picture := image.NewRGBA(image.Rect(0, 0, 1, 1))
	picture.Set(0, 0, c)
	var data bytes.Buffer
	must(t, png.Encode(&data, picture))
	must(t, os.WriteFile(path, data.Bytes(), 0o666))
}

func TestThePageTellsTheTruthAboutTextures(t *testing.T) {
	b, in := openPage(t, "materials/copper.mat", "0")
	b.choose("new")
	b.set("new-name", "materials/copper")
	b.choose("create")
	b.says("new-problem", "is there already")
	b.set("new-name", "materials/paint")
	b.choose("create")
	b.waitFor(`view.entry === "materials/paint.mat"`)

	file := filepath.Join(in, "textures/paint.png")
	writePicture(t, file, color.RGBA{255, 0, 0, 255})
	const thumbnail = `byId("%s")?.querySelector("canvas")?.getContext("2d").getImageData(9, 9, 1, 1).data.join()`
	b.choose("texture-uBaseOpacityMap")
	b.waitFor(strings.Replace(thumbnail, "%s", "pick-textures/paint.png", 1) + ` === "255,0,0,255"`)
	b.choose("pick-textures/paint.png")
	b.shows("1")
	const lit = pixel + "(-0.15, 0.05)"
	b.waitFor(lit + "[0] > " + lit + `[2] + 60 && !byId("stand-ins").querySelector(".own")`)
	contains(t, b.saves(filepath.Join(in, "materials/paint.mat")), `"uBaseOpacityMap"`, `"textures/paint.png"`)

	writePicture(t, file, color.RGBA{0, 0, 250, 255})
	b.waitFor(lit + "[2] > " + lit + "[0] + 60 && " + strings.Replace(thumbnail, "%s", "texture-uBaseOpacityMap", 1) + ` === "0,0,250,255"`)
	must(t, os.WriteFile(file, []byte("half written"), 0o666))
	b.says("stand-ins", "Stand-in for Base Opacity Map: the file cannot be shown")
	must(t, os.Remove(file))
	b.says("stand-ins", "Stand-in for Base Opacity Map: the file is missing")

	// The .hps file's own sampler has a default, which a material can replace.
	b.choose("entry-materials/toon.mat")
	b.says("texture-uDiffuseMap", "tiles.png (default)")
	b.set("axis-GetAlbedo", "AlbedoFromMap")
	b.shows("3")
	b.choose("texture-uDiffuseMap")
	b.changes(func() { b.choose("pick-textures/tiles_normal.png") })
	contains(t, b.saves(filepath.Join(in, "materials/toon.mat")), `"textures/tiles_normal.png"`)
}

func TestThePageFitsANarrowWindow(t *testing.T) {
	b, _ := openPage(t, "materials/tiles.mat", "5")
	if b.settled(); *update {
		time.Sleep(time.Second) // for the thumbnails
		must(t, os.WriteFile("../../docs/page.png", b.screenshot(), 0o666))
	}
	b.resize(400)
	b.waitFor(`innerWidth === 400 && document.documentElement.scrollWidth <= 400 && canvas.width > 350`)
	b.eval(`byId("state-write_z").focus()`)
	for range 20 {
		b.pressKey(shiftTab)
		b.waitFor(`document.activeElement.getBoundingClientRect().top >= byId("stage").getBoundingClientRect().bottom`)
	}
}

func TestPolymorphicsDrawLikeTheirPlainTwin(t *testing.T) {
	b, in := openPage(t, "materials/toon.mat", "2")
	composed := b.eval(picture)
	must(t, os.WriteFile(filepath.Join(in, "language/toon_fs.sc"), []byte(`$input vPosition, vNormal, vUV
#include "../shaders/include/forward.sh"
uniform vec4 uDiffuseColor;
void main() {
	vec3 plainNormal = normalize(vNormal);
	vec3 colour = uDiffuseColor.rgb * (uAmbientColor.rgb + ceil(saturate(dot(plainNormal, -uLightDir[0].xyz)) * 3.0) / 3.0);
	colour += step(0.97, dot(reflect(uLightDir[0].xyz, plainNormal), normalize(eyePosition() - vPosition)));
	gl_FragColor = vec4(toDisplay(colour), 1.0);
}`), 0o666))
	b.waitFor(`preview.code.includes("plainNormal")`)
	if b.eval(picture) != composed || b.eval(pixel+"(0, 0)[0] > 100") != "true" {
		t.Error("the pictures differ, or show nothing")
	}
}
