package editor_test

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/watch"
	"github.com/hpsc/hpsc/watch/editor"
)

var update = flag.Bool("update", false, "rewrite the answers in the protocol's page, and the screenshot")

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const secret = "the_secret_word"

// newServer serves a copy of the samples, beside which lie files that it must not reach.
func newServer(t testing.TB) (server *editor.Server, in string) {
	t.Helper()
	root := t.TempDir()
	in = filepath.Join(root, "assets")
	must(t, os.CopyFS(in, os.DirFS("../../samples")))
	must(t, os.CopyFS(filepath.Join(root, "outside"), os.DirFS("../../samples/textures")))
	must(t, os.WriteFile(filepath.Join(root, "outside/secret.sh"), []byte("#error "+secret), 0o666))
	must(t, os.WriteFile(filepath.Join(root, "outside/secret.mat"), []byte(`{"program": "`+secret+`"}`), 0o666))
	return serverOf(t, in), in
}

func serverOf(t testing.TB, in string) *editor.Server {
	t.Helper()
	server, err := editor.New(t.Context(), assetc.Options{In: in, API: assetc.GL, CacheDir: filepath.Join(in, "../cache")}, watch.Options{})
	must(t, err)
	return server
}

func replaceIn(t testing.TB, path, old, replacement string) {
	t.Helper()
	data, err := os.ReadFile(path)
	if must(t, err); !strings.Contains(string(data), old) {
		t.Fatalf("%s has no %q", path, old)
	}
	must(t, os.WriteFile(path, []byte(strings.Replace(string(data), old, replacement, 1)), 0o666))
}

func ExampleServer_ServePipe() {
	scratch, _ := os.MkdirTemp("", "example")
	defer func() { _ = os.RemoveAll(scratch) }()
	ctx := context.Background()
	server, err := editor.New(ctx, assetc.Options{In: "../../samples", Out: scratch + "/out", CacheDir: scratch + "/cache", API: assetc.GL}, watch.Options{})
	if err != nil {
		log.Panic(err)
	}
	var answers strings.Builder
	request := `{"jsonrpc": "2.0", "id": 1, "method": "material.resolve", "params": {"material": "materials/tiles.mat"}}`
	err = server.ServePipe(ctx, strings.NewReader(request), &answers)
	fmt.Println(regexp.MustCompile(`"missing":false,("variant":\d+)`).FindStringSubmatch(answers.String())[1], err)
	// Output: "variant":5 <nil>
}

type client struct {
	*testing.T
	in       string
	requests io.Writer
	lines    *bufio.Reader
	notified []string
	// stop ends the server.
	stop func()
}

func connect(t *testing.T) *client {
	server, in := newServer(t)
	return connectTo(t, server, in)
}

func connectTo(t *testing.T, server *editor.Server, in string) *client {
	fromClient, requests := io.Pipe()
	answers, toClient := io.Pipe()
	done := make(chan error)
	go func() { done <- server.ServePipe(context.Background(), fromClient, toClient) }()
	stop := sync.OnceFunc(func() {
		go func() { _, _ = io.Copy(io.Discard, answers) }()
		must(t, requests.Close())
		must(t, <-done)
		must(t, toClient.Close())
	})
	t.Cleanup(stop)
	return &client{T: t, in: in, requests: requests, lines: bufio.NewReader(answers), stop: stop}
}

func (c *client) send(lines ...string) {
	go func() { _, _ = io.WriteString(c.requests, strings.Join(lines, "\n")+"\n") }() // a failure shows as a missing answer
}

func (c *client) read() (line string, notification bool) {
	c.Helper()
	line, err := c.lines.ReadString('\n')
	if must(c, err); !json.Valid([]byte(line)) {
		c.Fatalf("not protocol: %q", line)
	}
	if notification = strings.HasPrefix(line, `{"jsonrpc":"2.0","method":"project.rebuilt"`); notification {
		c.notified = append(c.notified, line)
	}
	return strings.TrimSpace(line), notification
}

func (c *client) answer() string {
	c.Helper()
	for {
		if line, notification := c.read(); !notification {
			return line
		}
	}
}

func request(id int, method, params string) string {
	return fmt.Sprintf(`{"jsonrpc":"2.0","id":%d,"method":%q,"params":%s}`, id, method, params)
}

func contains(t testing.TB, got string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) || strings.Contains(got, secret) {
			t.Fatalf("want %s, and no secret, in %.1500s", want, got)
		}
	}
}

func (c *client) expect(method, params string, wanted ...string) {
	c.Helper()
	c.send(request(1, method, params))
	contains(c, c.answer(), wanted...)
}

// The page shortens long answers with "…", which stands for any text.
func TestTheExchangesInTheDocsAreReal(t *testing.T) {
	const page = "../../docs/protocol.md"
	data, err := os.ReadFile(page)
	must(t, err)
	c := connect(t)
	c.read() // the first build
	var last string
	exchanges := 0
	for line := range strings.Lines(strings.ReplaceAll(string(data), "\r", "")) {
		if sent, ok := strings.CutPrefix(line, "→ "); ok {
			c.send(strings.TrimSpace(sent))
		} else if want, ok := strings.CutPrefix(strings.TrimSpace(line), "← "); ok {
			if exchanges++; strings.Contains(want, `"method"`) {
				last = strings.TrimSpace(c.notified[0])
			} else {
				last = c.answer()
			}
			if !regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(want), "…", ".*") + "$").MatchString(last) {
				t.Errorf("the page has\n%s\nand the server says\n%.1500s", want, last)
			}
		}
	}
	if exchanges < 12 {
		t.Errorf("only %d exchanges", exchanges)
	}
}

func TestBadRequestsGetErrorsAndTheServerGoesOn(t *testing.T) {
	c := connect(t)
	for line, want := range map[string]string{
		"{not json": "-32700", `{"id": 1}`: "-32600", "[]": "-32600", request(1, "nothing", "{}"): "-32601", request(1, "material.nothing", "{}"): "-32601",
		request(1, "program.describe", `{"program": 7}`):                                                "-32602",
		request(1, "program.describe", `{"program": "shaders/lti.hps"}`):                                "did you mean",
		request(1, "variant.compile", `{"program": "shaders/lit.hps", "variant": 32}`):                  "variants 0 to 31",
		request(1, "material.resolve", `{"material": "materials/room.scn", "index": 3}`):                "the file has 3",
		request(1, "material.edit", `{"material": "materials/toon.mat", "flag": {}}`):                   "-32602",
		request(1, "material.edit", `{"material": "materials/toon.mat", "bindings": {"GetAlbedo": 5}}`): "GetAlbedo has no value 5",
		strings.Repeat("x", 9<<20): "larger than the limit",
	} {
		c.send(line)
		contains(t, c.answer(), `"error"`, want)
	}
	c.expect("material.resolve", `{"material": "materials/toon.mat"}`, `"variant":2`, `"unsaved":false`)
}

func TestRequestsOnMaterialsKeepTheirOrder(t *testing.T) {
	c := connect(t)
	var lines []string
	for i := range 40 {
		lines = append(lines, request(i, "material.edit", fmt.Sprintf(`{"material": "materials/copper.mat", "values": {"n": [%d, 0, 0, 0]}}`, i)))
	}
	c.send(append(lines, request(99, "material.save", `{"material": "materials/copper.mat"}`))...)
	for range 41 {
		contains(t, c.answer(), `"result"`)
	}
	data, err := os.ReadFile(filepath.Join(c.in, "materials/copper.mat"))
	must(t, err)
	contains(t, string(data), "39,")
}

func TestASaveIsFollowedByABuild(t *testing.T) {
	c := connect(t)
	const copper = `"material": "materials/copper.mat"`
	c.expect("material.edit", `{`+copper+`, "flags": {"EnableAlphaCut": true}}`, `"variant":16`, `"unsaved":true`)
	c.expect("material.save", "{"+copper+"}", `"unsaved":false`)
	for !strings.Contains(strings.Join(c.notified, ""), `"file":"materials/copper.mat","index":0,"program":"shaders/lit.hps","variant":16`) {
		c.read()
	}
}

func TestUnsavedText(t *testing.T) {
	c := connect(t)
	c.expect("variant.compile", `{"program": "shaders/blit", "sources": {"shaders/blit_fs.sc": "$input vUV\nvoid main() {\n  gl_FragColor = nope;\n}"}}`,
		`"ok":false`, `blit_fs.sc","line":3,"column":18,"message":"nope is not declared"`)
	c.expect("variant.compile", `{"program": "shaders/blit", "sources": {"shaders/blit_fs.sc": "void main() {}"}}`, `"ok":false`, "the varyings of the pair differ")
	c.expect("variant.compile", `{"program": "simple/tinted.hps", "variant": 1, "stage": 1, "api": "GLES", "sources": {"simple/tinted.hps": "{\"features\": [\"OptionalSkinning\"]}"}}`,
		`"ok":true`, "#version 300 es", "uniform vec4 uDiffuseColor")
}

func TestCancellation(t *testing.T) {
	c := connect(t)
	c.read()
	// Another build holds the output folder, so ours waits until it is cancelled.
	holding, release, done := make(chan struct{}, 200), make(chan struct{}), make(chan error)
	go func() {
		_, err := assetc.Build(t.Context(), assetc.Options{In: c.in, API: assetc.GL, NoDedupe: true, Include: []string{"simple"}, Progress: func(int, string) { holding <- struct{}{}; <-release }})
		done <- err
	}()
	<-holding
	c.send(request(7, "project.build", "{}"), request(8, "programs.list", "{}"))
	contains(t, c.answer(), `"id":8,"result"`)
	c.send(`{"jsonrpc":"2.0","method":"$/cancelRequest","params":{"id":7}}`)
	contains(t, c.answer(), `"id":7,"error"`, "cancel")
	close(release)
	must(t, <-done)
	c.expect("project.build", "{}", `"failed":0`)
}

// link reports whether it made one. On Windows a folder gets a junction, a file needs a privilege, and Wine has neither.
func link(t *testing.T, target, name string) bool {
	if runtime.GOOS != "windows" {
		must(t, os.Symlink(target, name))
	} else if info, err := os.Stat(target); err == nil && info.IsDir() {
		t.Log(exec.Command("cmd", "/c", "mklink", "/J", name, target).Run())
	} else {
		t.Log(os.Symlink(target, name))
	}
	_, err := os.Readlink(name)
	return err == nil
}

func TestNoPathLeavesTheProject(t *testing.T) {
	c := connect(t)
	outside := filepath.Join(filepath.Dir(c.in), "outside")
	if link(t, outside, filepath.Join(c.in, "door")) {
		c.expect("project.build", "{}", "outside the project")
	}
	if link(t, filepath.Join(outside, "secret.mat"), filepath.Join(c.in, "link.mat")) && link(t, filepath.Join(outside, "secret.sh"), filepath.Join(c.in, "link.sc")) {
		c.expect("project.build", "{}", "outside the project")
		c.expect("variant.compile", `{"program": "link.sc"}`, "outside the project")
	}
	c.expect("materials.list", "{}", "copper")
	for _, path := range []string{"../outside/secret.mat", `..\outside\secret.mat`, "door/secret.mat", "link.mat", outside + "/secret.mat", "shaders/lit.hps"} {
		for _, method := range []string{"material.resolve", "material.edit", "material.save"} {
			c.expect(method, fmt.Sprintf(`{"material": %q}`, path), "there is no .mat or .scn file")
		}
	}
	for _, path := range []string{"../../outside/secret.sh", "../door/secret.sh", "../DOOR/SECRET.sh", "../link.sc", "../door/../outside/secret.sh", outside + "/secret.sh"} {
		c.expect("variant.compile", fmt.Sprintf(`{"program": "shaders/blit", "sources": {"shaders/blit_fs.sc": %q}}`, `#include "`+path+`"`), `"ok":false`, "include")
	}
	c.expect("variant.compile", `{"program": "shaders/blit", "sources": {"../outside/a.sh": ""}}`, "outside the project")
}
