package editor_test

import (
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// These tests change things behind the page's back.

func TestThePageNeverLosesAnEdit(t *testing.T) {
	inEachBrowser(t, func(t *testing.T, open opener) {
		server, in := newServer(t)
		writeScene(t, in, "a:red b:blue")
		page, stop := serve(t, server, "127.0.0.1:0")
		b := &browser{t, open(t, page.String())}
		followsItsMaterial(b, in)
		mergesWithTheFile(b, in)
		outlivesTheFile(b, in)
		keepsWhatIsTyped(b, in)

		b.set("number-uSelfColor-1", "3")
		b.says("unsaved", "1 unsaved")
		stop()
		b.says("status", "Waiting for the server")
		keepsTheTokenFromAStranger(b, page.Host, page.Query().Get("token"))
		serve(t, serverOf(t, in), "127.0.0.1:0")
		b.says("offers", "unsaved edits to tiles")
		b.choose("recover")
		b.waitFor(`byId("number-uSelfColor-1").value === "3" && byId("offers").hidden`)
		contains(t, compact(b.saves(filepath.Join(in, "materials/tiles.mat"))), ",3,")

		b.eval("window.isOld = true; location.reload()")
		b.waitFor(`!window.isOld && view.entry === "materials/tiles.mat"`)
	})
}

func followsItsMaterial(b *browser, in string) {
	b.open(stage + "#1")
	writeScene(b, in, "c:grey a:red b:blue")
	b.waitFor(`view.entry === "game/stage.scn#2"`)
	b.set("number-uSelfColor-0", "2")
	b.says("unsaved", "1 unsaved")
	writeScene(b, in, "c:grey b:blue")
	b.waitFor(`byId("entry-game/stage.scn#1").className === "edited" && byId("title").textContent.startsWith("blue")`)
	b.saves(filepath.Join(in, stage))
	if got := glowing(b, in); len(got) != 1 || got[0] != 1 {
		b.Error("the edit went to", got)
	}
}

func mergesWithTheFile(b *browser, in string) {
	path := filepath.Join(in, copper)
	b.open(copper)
	b.set("number-uBaseOpacityColor-0", "0.25")
	b.says("unsaved", "1 unsaved")
	replaceIn(b, path, "0.55", "0.625")
	b.waitFor(`byId("number-uBaseOpacityColor-1").value === "0.625" && !byId("clash")`)
	replaceIn(b, path, "0.95", "0.5")
	b.says("clash", "is 0.25, 0.625, 0.35, 1 here, and 0.5, 0.625, 0.35, 1 in the file")
	b.choose("keep-mine")
	b.waitFor(`!byId("clash")`)
	contains(b, b.saves(path), "[0.25, 0.625,")
}

func outlivesTheFile(b *browser, in string) {
	const moved = "materials/bronze.mat"
	b.set("number-uSelfColor-0", "2")
	b.says("unsaved", "1 unsaved")
	must(b, os.Rename(filepath.Join(in, copper), filepath.Join(in, moved)))
	b.waitFor(`view.entry === "` + moved + `" && byId("number-uSelfColor-0").value === "2"`)
	must(b, os.Remove(filepath.Join(in, moved)))
	b.says("gone", "has been deleted")
	contains(b, b.saves(filepath.Join(in, moved)), "uSelfColor")
}

func keepsWhatIsTyped(b *browser, in string) {
	rebuilds := func(old, replacement string) {
		replaceIn(b, filepath.Join(in, "shaders/lit_fs.sc"), old, replacement)
		b.waitFor(`preview.code.includes("` + replacement + `")`)
	}
	const red = `view.material.uniforms.find((u) => u.name === "uSelfColor").value[0]`
	b.open("materials/tiles.mat")
	b.eval(`byId("number-uSelfColor-0").focus(); byId("number-uSelfColor-0").select()`)
	b.typeText("0.")
	rebuilds("0.0001", "0.0625")
	b.typeText("25")
	b.waitFor(red + " === 0.25")

	b.eval(`byId("range-uSelfColor-0").scrollIntoView({block: "center"})`)
	b.pointAt("range-uSelfColor-0", 0.3, down)
	rebuilds("0.0625", "0.03125")
	b.pointAt("range-uSelfColor-0", 0.9, drag)
	b.pointAt("range-uSelfColor-0", 0.9, up)
	b.waitFor(red + " > 3")

	// The picker keeps a colour's intensity.
	b.set("colour-uSelfColor", "#00ff00")
	b.waitFor(`byId("number-uSelfColor-1").valueAsNumber > 3`)
	b.choose("undo")
	b.choose("undo")
	b.waitFor(red + " === 0.25")
	for range 3 {
		b.press("range-uSelfColor-0", arrowRight)
	}
	b.waitFor(red + " > 0.29")
	b.choose("undo")
	b.waitFor(red + " === 0.25")
}

// keepsTheTokenFromAStranger lets another server have the port for a while.
func keepsTheTokenFromAStranger(b *browser, address, token string) {
	var asked, leaked atomic.Int32
	stranger := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// A request from before the page knew of its loss may still arrive, so the count starts at the first challenge.
		if asked.Load() > 0 && strings.Contains(r.URL.String()+r.Header.Get("Authorization")+r.Referer(), token) {
			leaked.Add(1)
		}
		if r.URL.Query().Has("challenge") {
			asked.Add(1)
		}
		w.Header().Set("Hpsc-Proof", "00")
	}))
	must(b, stranger.Listener.Close())
	var err error
	stranger.Listener, err = net.Listen("tcp", address)
	must(b, err)
	stranger.Start()
	defer stranger.Close()
	for deadline := time.Now().Add(time.Minute); asked.Load() < 2 && time.Now().Before(deadline); {
		time.Sleep(20 * time.Millisecond)
	}
	if asked.Load() < 2 || leaked.Load() > 0 {
		b.Errorf("%d requests had the token, beside %d challenges", leaked.Load(), asked.Load())
	}
}

func TestTwoPagesSeeEachOther(t *testing.T) {
	inEachBrowser(t, func(t *testing.T, open opener) {
		page, in := servePage(t, "127.0.0.1:0")
		tabs := []*browser{{t, open(t, page.String())}, {t, openChromium(t, page.String())}}
		for _, b := range tabs {
			b.open(copper)
		}
		tabs[0].set("number-uBaseOpacityColor-0", "0.25")
		tabs[1].set("number-uBaseOpacityColor-2", "0.75")
		for _, b := range tabs {
			b.waitFor(`[0, 2].map((i) => byId("number-uBaseOpacityColor-" + i).value).join() === "0.25,0.75"`)
		}
		contains(t, tabs[0].saves(filepath.Join(in, copper)), "[0.25, 0.55, 0.75,")
		tabs[1].waitFor(`byId("unsaved").hidden`)
	})
}

func TestThePageSaysOnlyWhatIsTrue(t *testing.T) {
	b, in := openPage(t, copper, "0")
	good := b.settled()
	for _, fault := range [][3]string{{"lit_fs.sc", "void main", "oops main"}, {"lit.hps", `"features"`, `"features" oops`}} {
		path := filepath.Join(in, "shaders", fault[0])
		replaceIn(t, path, fault[1], fault[2])
		b.says("notice", "shaders/"+fault[0]+":")
		b.waitFor(`byId("uniform-uSelfColor").className === "uniform" && ` + picture + " === " + good)
		replaceIn(t, path, fault[2], fault[1])
		b.waitFor(`byId("notice").hidden`)
	}
	b.open("shaders/blit")
	b.waitFor(`preview.program && !view.material.missing && !byId("problems").textContent.includes("blit")`)
	b.choose("new")
	b.set("new-name", "materials/")
	b.choose("create")
	b.says("new-problem", "needs a name")
}

func TestThePageDrawsAVariable(t *testing.T) {
	inEachBrowser(t, func(t *testing.T, open opener) {
		page, in := servePage(t, "127.0.0.1:0")
		source := `$input vPosition, vNormal, vTangent, vBitangent, vUV
#include "include/forward.sh"
uniform vec4 uSelfColor;
struct Pair { float left; int right; };
float twice(float x) { return 2.0 * x; }
void main() {
	float sum = uSelfColor.w - 8.5;
	for (int i = 0; i < 3; i++)
		sum += twice(float(i));
	Pair pair; pair.left = 0.0; pair.right = 300;
	float bad = uSelfColor.x / uSelfColor.x + vUV.x;
	gl_FragColor = vec4_splat(sum + bad);
	if (sum > 0.0) sum = 9.0;
	else return;
	sum = 1.0;
}`
		path := filepath.Join(in, "shaders/lit_fs.sc")
		must(t, os.WriteFile(path, []byte(source), 0o666))
		b := &browser{t, open(t, page.String())}
		b.open(copper)
		b.choose("tab-source")
		for _, c := range [][3]string{
			{"7", "sum", "sum = -7.5, -7.5, -7.5, 1"}, {"9", "sum", "sum = -1.5,"}, {"8", "i", "i = 2,"}, {"5", "x", "x = 2,"},
			{"10", "pair.right", "pair.right = 300,"}, {"15", "sum", "No pixel reaches"}, {"11", "bad", "bad = NaN"},
		} {
			button := `[...byId("source").querySelectorAll("[id^=probe-` + c[0] + `-]")].find((e) => e.textContent === "` + c[1] + `")`
			b.waitFor(button)
			b.eval(button + ".click()")
			b.waitFor(`view.probe.line === ` + c[0])
			b.pointAt("preview", 0.49, move)
			b.pointAt("preview", 0.5, move)
			b.says("readout", c[2])
		}
		b.waitFor(`((p) => p[0] > 0 && p[1] === 0 && p[2] === p[0])(byId("probe").getContext("2d").getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data)`)
		b.choose("end-probe")
		b.waitFor(`byId("probe").hidden`)
		if after, _ := os.ReadFile(path); string(after) != source {
			t.Error("the source has changed")
		}
	})
}
