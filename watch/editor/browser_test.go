package editor_test

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// driver works one browser.
type driver interface {
	// eval returns the value of a script as JSON, or its exception.
	eval(script string) string
	pressKey(key)
	point(x, y int, action pointerAction)
	resize(width int)
	screenshot() []byte
}

// key has what Chromium needs to know of one, and the character by which WebDriver knows it.
type key struct {
	name      string
	code      int
	text      string
	webDriver string
	withShift bool
}

var (
	space      = key{" ", 32, " ", " ", false}
	arrowDown  = key{"ArrowDown", 40, "", "\ue015", false}
	arrowRight = key{"ArrowRight", 39, "", "\ue014", false}
	shiftTab   = key{"Tab", 9, "", "\ue004", true}
)

type pointerAction int

const (
	move pointerAction = iota
	down
	drag
	up
)

// browser is a page that is open.
type browser struct {
	*testing.T
	driver
}

type opener func(t *testing.T, url string) driver

// inEachBrowser runs a test in Chromium and in Firefox.
func inEachBrowser(t *testing.T, test func(*testing.T, opener)) {
	t.Run("chromium", func(t *testing.T) { test(t, openChromium) })
	t.Run("firefox", func(t *testing.T) { test(t, openFirefox) })
}

func lookFor(t *testing.T, names ...string) (path string) {
	var err error
	for _, name := range names {
		if path, err = exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("HPSC_REQUIRE_TOOLS") == "1" {
		t.Fatal(err)
	}
	t.Skip(err)
	return ""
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

func (b *browser) press(id string, k key) {
	b.Helper()
	b.waitFor(fmt.Sprintf("byId(%q)", id))
	b.eval(fmt.Sprintf("byId(%q).focus()", id))
	b.pressKey(k)
}

// typeText types into the control that has the focus.
func (b *browser) typeText(text string) {
	for _, letter := range strings.Split(text, "") {
		b.pressKey(key{name: letter, text: letter, webDriver: letter})
	}
}

// pointAt works the pointer at some fraction of a control's width.
func (b *browser) pointAt(id string, fraction float64, action pointerAction) {
	var x, y int
	place := fmt.Sprintf(`((r) => [r.x + r.width * %g, r.y + r.height / 2].map(Math.round).join())(byId(%q).getBoundingClientRect())`, fraction, id)
	_, err := fmt.Sscanf(b.eval(place), `"%d,%d"`, &x, &y)
	must(b, err)
	b.point(x, y, action)
}

// choose works a control by keyboard.
func (b *browser) choose(id string) { b.press(id, space) }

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
