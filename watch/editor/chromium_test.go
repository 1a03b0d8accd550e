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

// chromium drives headless Chromium through its DevTools protocol, on a pipe.
type chromium struct {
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

func openChromium(t *testing.T, url string) driver {
	path := lookFor(t, "chromium")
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
	b := &chromium{T: t, commands: commands, replies: bufio.NewReader(replies)}
	target := b.call("Target.createTarget", `{"url": "about:blank"}`).TargetID
	b.session = b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId": %q, "flatten": true}`, target)).SessionID
	b.resize(1360)
	b.call("Page.navigate", fmt.Sprintf(`{"url": %q}`, url))
	return b
}

func (b *chromium) call(method, params string) reply {
	b.Helper()
	result, problem := b.try(method, params)
	if problem != "" {
		b.Fatalf("%s: %s", method, problem)
	}
	return result
}

func (b *chromium) try(method, params string) (result reply, problem string) {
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
		if must(b, json.Unmarshal(data[:len(data)-1], &message)); message.ID == b.id {
			return message.Result, string(message.Error)
		}
	}
}

// eval returns the value of a script as JSON, or its exception.
func (b *chromium) eval(script string) string {
	b.Helper()
	quoted, _ := json.Marshal(script)
	r, problem := b.try("Runtime.evaluate", fmt.Sprintf(`{"expression": %s, "returnByValue": true, "awaitPromise": true}`, quoted))
	return string(r.Result.Value) + string(r.ExceptionDetails) + problem // such as that the page is reloading
}

func (b *chromium) resize(width int) {
	b.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width": %d, "height": 820, "deviceScaleFactor": 1, "mobile": false}`, width))
}

func (b *chromium) screenshot() []byte { return b.call("Page.captureScreenshot", "{}").Data }

func (b *chromium) pressKey(k key) {
	modifiers := 0
	if k.withShift {
		modifiers = 8
	}
	for _, kind := range []string{"keyDown", "keyUp"} {
		b.call("Input.dispatchKeyEvent", fmt.Sprintf(`{"type": %q, "key": %q, "windowsVirtualKeyCode": %d, "text": %q, "modifiers": %d}`, kind, k.name, k.code, k.text, modifiers))
	}
}

func (b *chromium) point(x, y int, action pointerAction) {
	kind := [...]string{move: "mouseMoved", drag: "mouseMoved", down: "mousePressed", up: "mouseReleased"}[action]
	button := [...]string{move: "none", drag: "left", down: "left", up: "left"}[action]
	held := [...]int{move: 0, drag: 1, down: 1, up: 0}[action]
	b.call("Input.dispatchMouseEvent", fmt.Sprintf(`{"type": %q, "x": %d, "y": %d, "button": %q, "buttons": %d, "clickCount": 1}`, kind, x, y, button, held))
}
