package editor_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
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

// set gives a control a value, as a user would.
func (b *browser) set(id, value string) {
	b.Helper()
	b.waitFor(fmt.Sprintf("byId(%q)", id))
	b.eval(fmt.Sprintf(`byId(%q).value = %q; for (const kind of ["input", "change"]) byId(%[1]q).dispatchEvent(new Event(kind, {bubbles: true}))`, id, value))
}

func (b *browser) says(id, text string) {
	b.Helper()
	b.waitFor(fmt.Sprintf("byId(%q)?.textContent.includes(%q)", id, text))
}

// settled returns the picture once its textures have loaded.
func (b *browser) settled() string {
	b.waitFor(`!byId("stand-ins").textContent.includes("loading")`)
	return b.eval(picture)
}

// changes does something, and waits for another picture.
func (b *browser) changes(action func()) {
	b.Helper()
	before := b.settled()
	action()
	b.waitFor(picture + " !== " + before)
}
