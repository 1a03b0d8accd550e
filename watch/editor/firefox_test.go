package editor_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
)

// firefox drives Firefox through WebDriver BiDi, on loopback. It has WebGL only with a display, so it runs on a virtual one.
type firefox struct {
	*testing.T
	connection *websocket.Conn
	tab        string
}

type firefoxReply struct {
	Context          string
	Data             []byte
	Result           struct{ Value json.RawMessage }
	ExceptionDetails json.RawMessage
}

// firefoxSettings let Firefox draw in software, and reach nothing but loopback.
const firefoxSettings = `user_pref("webgl.force-enabled", true);
user_pref("focusmanager.testmode", true);
user_pref("network.dns.disabled", true);
user_pref("network.proxy.type", 0);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
`

func startDisplay(t *testing.T) string {
	cmd := exec.Command(lookFor(t, "Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x1000x24")
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() { _, _ = cmd.Process.Signal(os.Interrupt), cmd.Wait() })
	number, err := bufio.NewReader(out).ReadString('\n')
	must(t, err)
	return ":" + strings.TrimSpace(number)
}

func openFirefox(t *testing.T, url string) driver {
	path := lookFor(t, "firefox-esr", "firefox")
	display := startDisplay(t)
	profile, err := os.MkdirTemp("", "firefox")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(profile, "user.js"), []byte(firefoxSettings), 0o666))
	cmd := exec.Command(path, "--remote-debugging-port=0", "--headless", "--no-remote", "--profile", profile)
	cmd.Env = append(os.Environ(), "DISPLAY="+display, "HOME="+profile)
	must(t, cmd.Start())
	t.Cleanup(func() { _, _, _ = cmd.Process.Kill(), cmd.Wait(), os.RemoveAll(profile) }) // its helpers may still be writing there
	b := &firefox{T: t}
	for deadline := time.Now().Add(2 * time.Minute); b.connection == nil; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("Firefox has not started")
		}
		var server struct {
			Port int `json:"ws_port"`
		}
		if data, _ := os.ReadFile(filepath.Join(profile, "WebDriverBiDiServer.json")); json.Unmarshal(data, &server) == nil {
			b.connection, _, _ = websocket.DefaultDialer.Dial(fmt.Sprintf("ws://127.0.0.1:%d/session", server.Port), nil)
		}
	}
	t.Cleanup(func() { _ = b.connection.Close() })
	must(t, b.connection.SetReadDeadline(time.Now().Add(5*time.Minute)))
	b.call("session.new", object{"capabilities": object{}})
	b.tab = b.call("browsingContext.create", object{"type": "tab"}).Context // in the first tab the keys go to the address bar
	b.resize(1360)
	b.call("browsingContext.navigate", object{"context": b.tab, "url": url, "wait": "complete"})
	b.call("browsingContext.activate", object{"context": b.tab})
	return b
}

// try returns the command's result, or its error. Nothing subscribes to events, so the next message is the answer.
func (b *firefox) try(method string, params object) (result firefoxReply, problem string) {
	must(b, b.connection.WriteJSON(object{"id": 1, "method": method, "params": params}))
	var answer struct {
		Result         firefoxReply
		Error, Message string
	}
	must(b, b.connection.ReadJSON(&answer))
	return answer.Result, answer.Error + answer.Message
}

func (b *firefox) call(method string, params object) firefoxReply {
	b.Helper()
	result, problem := b.try(method, params)
	if problem != "" {
		b.Fatalf("%s: %s", method, problem)
	}
	return result
}

func (b *firefox) eval(script string) string {
	r, problem := b.try("script.evaluate", object{"expression": script, "awaitPromise": true, "target": object{"context": b.tab}})
	return string(r.Result.Value) + string(r.ExceptionDetails) + problem
}

func (b *firefox) resize(width int) {
	b.call("browsingContext.setViewport", object{"context": b.tab, "viewport": object{"width": width, "height": 820}})
}

func (b *firefox) screenshot() []byte {
	return b.call("browsingContext.captureScreenshot", object{"context": b.tab}).Data
}

func (b *firefox) act(device string, actions ...object) {
	b.call("input.performActions", object{"context": b.tab, "actions": []object{{"type": device, "id": device, "actions": actions}}})
}

func (b *firefox) pressKey(k key) {
	const shift = "\ue008"
	if k.withShift {
		b.act("key", object{"type": "keyDown", "value": shift})
		defer b.act("key", object{"type": "keyUp", "value": shift})
	}
	b.act("key", object{"type": "keyDown", "value": k.webDriver}, object{"type": "keyUp", "value": k.webDriver})
}

func (b *firefox) point(x, y int, action pointerAction) {
	b.act("pointer", object{"type": "pointerMove", "x": x, "y": y})
	if kind := map[pointerAction]string{down: "pointerDown", up: "pointerUp"}[action]; kind != "" {
		b.act("pointer", object{"type": kind, "button": 0})
	}
}
