package editor_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// browser drives headless Chromium through its DevTools protocol, on a pipe.
type browser struct {
	*testing.T
	commands io.Writer
	replies  *bufio.Reader
	id       int
	session  string
}

type reply struct {
	SessionID, TargetID string
	Data                []byte
	Result              struct{ Value json.RawMessage }
	ExceptionDetails    json.RawMessage
}

func openBrowser(t *testing.T, url string) *browser {
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("HPSC_REQUIRE_TOOLS") == "1" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	profile, err := os.MkdirTemp("", "chromium")
	must(t, err)
	args := strings.Fields(`--headless --remote-debugging-pipe --use-angle=swiftshader --enable-unsafe-swiftshader --disable-quic --no-first-run
		--disable-background-networking --disable-component-update --disable-sync --disable-dev-shm-usage`)
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	in, commands, err := os.Pipe()
	must(t, err)
	replies, out, err := os.Pipe()
	must(t, err)
	cmd := exec.Command(path, append(args, "--user-data-dir="+profile, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")...)
	cmd.ExtraFiles = []*os.File{in, out}
	must(t, cmd.Start())
	must(t, out.Close())
	t.Cleanup(func() {
		// It ends when its pipe closes, and its helpers may still be writing to the profile.
		_, _, _, _ = commands.Close(), in.Close(), cmd.Wait(), os.RemoveAll(profile)
	})
	must(t, replies.SetReadDeadline(time.Now().Add(5*time.Minute)))
	b := &browser{T: t, commands: commands, replies: bufio.NewReader(replies)}
	target := b.call("Target.createTarget", `{"url": "about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId": %q, "flatten": true}`, target)).SessionID
	b.call("Emulation.setDeviceMetricsOverride", `{"width": 1360, "height": 820, "deviceScaleFactor": 1, "mobile": false}`)
	b.call("Page.navigate", fmt.Sprintf(`{"url": %q}`, url))
	return b
}

func (b *browser) call(method, params string) reply {
	b.Helper()
	b.id++
	_, err := fmt.Fprintf(b.commands, `{"id": %d, "sessionId": %q, "method": %q, "params": %s}`+"\x00", b.id, b.session, method, params)
	for must(b, err); ; {
		data, err := b.replies.ReadBytes(0)
		must(b, err)
		var message struct {
			ID     int
			Result reply
			Error  json.RawMessage
		}
		if must(b, json.Unmarshal(data[:len(data)-1], &message)); message.ID == b.id && message.Error != nil {
			b.Fatalf("%s: %s", method, message.Error)
		} else if message.ID == b.id {
			return message.Result
		}
	}
}

// eval returns the value of a script as JSON, or its exception.
func (b *browser) eval(script string) string {
	b.Helper()
	quoted, _ := json.Marshal(script)
	r := b.call("Runtime.evaluate", fmt.Sprintf(`{"expression": %s, "returnByValue": true, "awaitPromise": true}`, quoted))
	return string(r.Result.Value) + string(r.ExceptionDetails)
}

// waitFor waits until a script is true and the page has nothing queued.
func (b *browser) waitFor(script string) {
	b.Helper()
	for deadline := time.Now().Add(2 * time.Minute); b.eval("queue.then(() => Boolean("+script+"))") != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("%s is still %s; the notice is %s", script, b.eval(script), b.eval(`byId("notice").textContent`))
		}
	}
}

func (b *browser) press(id, key string, code int, text string) {
	b.Helper()
	b.waitFor(fmt.Sprintf("byId(%q)", id))
	b.eval(fmt.Sprintf("byId(%q).focus()", id))
	for _, kind := range []string{"keyDown", "keyUp"} {
		b.call("Input.dispatchKeyEvent", fmt.Sprintf(`{"type": %q, "key": %q, "windowsVirtualKeyCode": %d, "text": %q}`, kind, key, code, text))
	}
}

// choose works a control by keyboard.
func (b *browser) choose(id string) { b.press(id, " ", 32, " ") }

func (b *browser) shows(variant string) {
	b.waitFor(`byId("variant").textContent === "Variant ` + variant + `"`)
}

const (
	picture = `canvas.toDataURL()`
	// pixel reads the preview at an offset from its centre, in heights.
	pixel = `((x, y) => { const p = new Uint8Array(4); context.readPixels(canvas.width / 2 + x * canvas.height, canvas.height * (0.5 + y), 1, 1, context.RGBA, context.UNSIGNED_BYTE, p); return [...p]; })`
)

func TestThePage(t *testing.T) {
	page, in := servePage(t, "127.0.0.1:0")
	b := openBrowser(t, page.String())
	b.shows("0")
	b.eval("window.neverReloaded = true")
	b.waitFor(pixel + "(-0.2, 0.2)[0] > " + pixel + "(0.05, -0.3)[0] + 60") // lit from the upper left

	before := b.eval(picture)
	b.choose("axis-OptionalNormalMap")
	if b.shows("4"); b.eval(picture) == before {
		t.Error("switching a feature changed no pixel")
	}
	b.press("slot-4-1", "ArrowDown", 40, "")
	b.shows("5")
	b.choose("tab-difference")
	b.waitFor(`byId("difference").querySelector(".added") && byId("difference").textContent.includes("uNormalMap")`)

	source := filepath.Join(in, "shaders/lit_fs.sc")
	replaceIn(t, source, "vec4(colour, base.a)", "vec4(0.0, 1.0, 0.0, 1.0)")
	b.waitFor(pixel + `(0, 0).join() === "0,255,0,255"`)

	replaceIn(t, source, "vec4(0.0, 1.0, 0.0, 1.0)", "oops /* <img id=injected src=x> */")
	b.waitFor(`byId("notice").textContent.includes("oops is not declared") && byId("problems").querySelector("mark")?.textContent === "oops"`)
	b.waitFor(`byId("slot-0-1").className === "fails" && byId("slot-0-0").className === "" && byId("status").className === "failed"`)
	b.waitFor(`byId("problems").textContent.includes("<img id=injected") && !byId("injected") && ` + pixel + `(0, 0)[1] === 255`)
	replaceIn(t, source, "oops /* <img id=injected src=x> */", "vec4(colour, base.a)")
	b.waitFor(`byId("notice").hidden && byId("status").className === ""`)

	b.choose("entry-materials/copper.mat")
	b.shows("0")
	before = b.eval(picture)
	b.press("range-uBaseOpacityColor-2", "End", 35, "")
	b.waitFor(picture + " !== " + before + ` && !byId("save").disabled`)
	b.choose("save")
	b.waitFor(`byId("save").disabled`)
	saved, err := os.ReadFile(filepath.Join(in, "materials/copper.mat"))
	must(t, err)
	contains(t, string(saved), "[0.95, 0.55, 1, 1.0]")

	if *update {
		b.choose("entry-materials/tiles.mat")
		b.choose("tab-matrix")
		b.shows("5")
		time.Sleep(2 * time.Second) // for the textures
		must(t, os.WriteFile("../../docs/page.png", b.call("Page.captureScreenshot", "{}").Data, 0o666))
	}
	const name = "<b id=bold>.mat"
	must(t, os.WriteFile(filepath.Join(in, name), saved, 0o666))
	b.waitFor(`byId("materials").textContent.includes("` + name + `") && !byId("bold") && window.neverReloaded`)
}

func TestPolymorphicsDrawLikeTheirPlainTwin(t *testing.T) {
	page, in := servePage(t, "127.0.0.1:0")
	b := openBrowser(t, page.String())
	b.choose("entry-materials/toon.mat")
	b.shows("2")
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
