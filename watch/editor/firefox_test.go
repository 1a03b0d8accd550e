package editor_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// firefox drives Firefox through its Marionette protocol, on loopback. It has WebGL only with a display, so it runs on a virtual one.
type firefox struct {
	*testing.T
	connection net.Conn
	replies    *bufio.Reader
}

// firefoxSettings let Firefox choose its port, draw in software, and reach nothing but loopback.
const firefoxSettings = `user_pref("marionette.port", 0);
user_pref("webgl.force-enabled", true);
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
	cmd := exec.Command(path, "--marionette", "--no-remote", "--profile", profile)
	cmd.Env = append(os.Environ(), "DISPLAY="+display, "HOME="+profile)
	must(t, cmd.Start())
	t.Cleanup(func() { _, _, _ = cmd.Process.Kill(), cmd.Wait(), os.RemoveAll(profile) }) // its helpers may still be writing there
	b := &firefox{T: t}
	for deadline := time.Now().Add(2 * time.Minute); b.connection == nil; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("Firefox has not started")
		}
		if port, _ := os.ReadFile(filepath.Join(profile, "MarionetteActivePort")); len(port) > 0 {
			b.connection, _ = net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(string(port)))
		}
	}
	t.Cleanup(func() { _ = b.connection.Close() })
	must(t, b.connection.SetDeadline(time.Now().Add(5*time.Minute)))
	b.replies = bufio.NewReader(b.connection)
	b.read() // the greeting
	b.call("NewSession", object{})
	b.resize(1360)
	b.call("Navigate", object{"url": url})
	return b
}

func (b *firefox) read() []byte {
	var length int
	_, err := fmt.Fscanf(b.replies, "%d:", &length)
	must(b, err)
	data := make([]byte, length)
	_, err = io.ReadFull(b.replies, data)
	must(b, err)
	return data
}

// try returns the command's value, or its error.
func (b *firefox) try(command string, params object) (value json.RawMessage, ok bool) {
	data, err := json.Marshal([]any{0, 1, "WebDriver:" + command, params})
	must(b, err)
	_, err = fmt.Fprintf(b.connection, "%d:%s", len(data), data)
	must(b, err)
	var problem json.RawMessage
	var result struct{ Value json.RawMessage }
	must(b, json.Unmarshal(b.read(), &[]any{new(int), new(int), &problem, &result}))
	if problem != nil && string(problem) != "null" {
		return problem, false
	}
	return result.Value, true
}

func (b *firefox) call(command string, params object) json.RawMessage {
	b.Helper()
	value, ok := b.try(command, params)
	if !ok {
		b.Fatalf("%s: %s", command, value)
	}
	return value
}

func (b *firefox) eval(script string) string {
	for _, form := range []string{"return (" + script + ")", script} { // an expression, else statements
		value, ok := b.try("ExecuteScript", object{"script": form, "args": []any{}})
		if ok || !strings.Contains(string(value), "SyntaxError") {
			return string(value)
		}
	}
	return "a syntax error"
}

func (b *firefox) resize(width int) { b.call("SetWindowRect", object{"width": width, "height": 920}) }

func (b *firefox) screenshot() (picture []byte) {
	must(b, json.Unmarshal(b.call("TakeScreenshot", object{"full": false}), &picture))
	return picture
}

func (b *firefox) act(device string, actions ...object) {
	b.call("PerformActions", object{"actions": []object{{"type": device, "id": device, "actions": actions}}})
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
