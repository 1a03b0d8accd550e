package editor

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
)

//go:embed page/*.html page/*.css page/*.js
var pageFiles embed.FS

// page returns the page as one document, so that it needs no second request
// without the token, and the policy that allows its own script and style alone.
var page = sync.OnceValues(func() (html, policy string) {
	read := func(names ...string) string {
		var b strings.Builder
		for _, name := range names {
			data, _ := pageFiles.ReadFile("page/" + name) // embedded
			b.Write(data)
		}
		// A browser hashes the text after making its line ends LF.
		return strings.ReplaceAll(b.String(), "\r\n", "\n")
	}
	hash := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	style := read("style.css")
	script := read(
		"client.js", "connection.js", "textures.js", "scene.js", "probe.js", "preview.js", "code.js", "matrix.js",
		"values.js", "alerts.js", "inspector.js", "lists.js", "panels.js", "actions.js", "follow.js", "app.js",
	)
	html = strings.NewReplacer("/* style */", style, "/* script */", script).Replace(read("index.html"))
	policy = fmt.Sprintf("default-src 'none'; script-src %s; style-src %s; connect-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'", hash(script), hash(style))
	return html, policy
})

func servePage(w http.ResponseWriter, _ *http.Request) {
	html, policy := page()
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", policy)
	_, _ = io.WriteString(w, html) // the client has gone
}
