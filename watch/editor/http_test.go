package editor_test

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/hpsc/hpsc/watch/editor"
)

func servePage(t *testing.T, address string) (page *url.URL, in string) {
	t.Helper()
	server, in := newServer(t)
	page, _ = serve(t, server, address)
	return page, in
}

func serve(t *testing.T, server *editor.Server, address string) (page *url.URL, stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	ready, done := make(chan string), make(chan error, 1)
	go func() { done <- server.ServePage(ctx, address, func(url string) { ready <- url }) }()
	t.Cleanup(cancel)
	select {
	case err := <-done:
		t.Fatal(err)
	case text := <-ready:
		page, _ = url.Parse(text)
	}
	stop = sync.OnceFunc(func() {
		cancel()
		must(t, <-done)
	})
	t.Cleanup(stop)
	return page, stop
}

func TestGuards(t *testing.T) {
	page, in := servePage(t, ":0")
	if page.Hostname() != "127.0.0.1" {
		t.Fatal("with no host it must bind to loopback:", page)
	}
	link(t, filepath.Join(filepath.Dir(in), "outside"), filepath.Join(in, "door"))
	token, list := "?"+page.RawQuery, request(1, "programs.list", "{}")
	for _, c := range []struct {
		why, path, host, origin, body string
		want                          int
	}{
		{why: "the page", path: "/" + token, want: 200},
		{why: "by the name localhost", path: "/" + token, host: "localhost:" + page.Port(), want: 200},
		{why: "a call from the page", path: "/rpc" + token, origin: "http://" + page.Host, body: list, want: 200},
		{why: "a call that is not JSON gets a JSON-RPC error", path: "/rpc" + token, body: "{", want: 200},
		{why: "a texture", path: "/texture" + token + "&path=textures/tiles.png", want: 200},
		{why: "no token", path: "/", want: 401},
		{why: "no token for events", path: "/events", want: 401},
		{why: "a wrong token", path: "/rpc" + token + "x", body: list, want: 401},
		{why: "another host name", path: "/" + token, host: "rebound.example:" + page.Port(), want: 403},
		{why: "another origin", path: "/rpc" + token, origin: "http://other.example", body: list, want: 403},
		{why: "another port's origin", path: "/rpc" + token, origin: "http://127.0.0.1:1", body: list, want: 403},
		{why: "too large", path: "/rpc" + token, body: strings.Repeat(" ", 8<<20+1), want: 413},
		{why: "a texture by ..", path: "/texture" + token + "&path=../outside/tiles.png", want: 404},
		{why: "a texture by a link", path: "/texture" + token + "&path=door/tiles.png", want: 404},
		{why: "a file that is no picture", path: "/texture" + token + "&path=shaders/lit.hps", want: 404},
	} {
		method := map[bool]string{false: http.MethodGet, true: http.MethodPost}[c.body != ""]
		r, err := http.NewRequestWithContext(t.Context(), method, "http://"+page.Host+c.path, strings.NewReader(c.body))
		must(t, err)
		r.Host = c.host
		r.Header.Set("Content-Type", "application/json")
		r.Header.Set("Origin", c.origin)
		response, err := http.DefaultClient.Do(r)
		must(t, err)
		body, _ := io.ReadAll(response.Body)
		if must(t, response.Body.Close()); response.StatusCode != c.want {
			t.Errorf("%s: status %d, want %d: %.200s", c.why, response.StatusCode, c.want, body)
		}
	}
}
