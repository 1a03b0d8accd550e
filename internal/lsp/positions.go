package lsp

import (
	"bytes"
	"net/url"
	"path/filepath"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

// pathOf returns "" for a document that is no file.
func pathOf(uri string) string {
	u, err := url.Parse(uri)
	if err != nil || u.Scheme != "file" || u.Path == "" {
		return ""
	}
	path := filepath.FromSlash(u.Path)
	if u.Host != "" && u.Host != "localhost" {
		path = filepath.FromSlash("//"+u.Host) + path
	} else if volume := filepath.VolumeName(path[1:]); volume != "" {
		path = strings.ToUpper(volume) + path[1+len(volume):]
	}
	return filepath.Clean(path)
}

func uriOf(path string) string {
	u := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	if share, isShare := strings.CutPrefix(u.Path, "//"); isShare {
		host, rest, _ := strings.Cut(share, "/")
		u.Host = host
		u.Path = "/" + rest
	}
	return u.String()
}

// nextLine returns where the line that holds an offset ends, and where the next starts.
func nextLine(text []byte, offset int) (end, next int) {
	n := bytes.IndexAny(text[offset:], "\r\n")
	if n < 0 {
		return len(text), len(text)
	}
	end = offset + n
	if bytes.HasPrefix(text[end:], []byte("\r\n")) {
		return end, end + 2
	}
	return end, end + 1
}

// offsetOf converts a position, whose column counts the units of UTF-16. One past the end of its line stands for that end.
func offsetOf(text []byte, p protocol.Position) (offset int) {
	for line := p.Line; line > 0 && offset < len(text); line-- {
		_, offset = nextLine(text, offset)
	}
	end, _ := nextLine(text, offset)
	for units := int64(p.Character); units > 0 && offset < end; {
		r, size := utf8.DecodeRune(text[offset:])
		offset += size
		units -= int64(utf16.RuneLen(r))
	}
	return offset
}

func positionOf(text []byte, offset int) (p protocol.Position) {
	start := 0
	offset = min(offset, len(text))
	for end, next := nextLine(text, 0); next <= offset && end < next; end, next = nextLine(text, start) {
		p.Line++
		start = next
	}
	for _, r := range string(text[start:offset]) {
		p.Character += protocol.UInteger(utf16.RuneLen(r))
	}
	return p
}
