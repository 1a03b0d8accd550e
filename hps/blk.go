package hps

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
)

// blkScanner reads Dagor's block format: name { key:type = value; include other.blk }.
type blkScanner struct {
	data []byte
	at   int
}

// skip passes blanks and comments, and line ends too if lines is set.
func (s *blkScanner) skip(lines bool) {
	for s.at < len(s.data) {
		rest := s.data[s.at:]
		n := 1
		switch {
		case bytes.HasPrefix(rest, []byte("//")):
			n = bytes.IndexAny(rest, "\r\n")
			if n < 0 {
				n = len(rest)
			}
		case bytes.HasPrefix(rest, []byte("/*")):
			n = bytes.Index(rest[2:], []byte("*/")) + 4
			if n < 4 {
				return
			}
		case rest[0] == ' ' || rest[0] == '\t' || lines && (rest[0] < ' ' || rest[0] == ';'):
		default:
			return
		}
		s.at += n
	}
}

func (s *blkScanner) accept(c byte) bool {
	if s.at == len(s.data) || s.data[s.at] != c {
		return false
	}
	s.at++
	return true
}

// word reads a quoted string, or else up to one of the stop bytes or a comment.
func (s *blkScanner) word(stops string) string {
	s.skip(false)
	rest := s.data[s.at:]
	if len(rest) > 0 && (rest[0] == '"' || rest[0] == '\'') {
		if n := bytes.IndexByte(rest[1:], rest[0]); n >= 0 {
			s.at += n + 2
			return string(rest[1 : n+1])
		}
	}
	n := 0
	for n < len(rest) && strings.IndexByte(stops, rest[n]) < 0 && !startsComment(rest[n:]) {
		n++
	}
	s.at += n
	return strings.TrimSpace(string(rest[:n]))
}

const (
	nameStops  = " \t\r\n:={};"
	valueStops = "\r\n;}"
)

// readBlk takes the values in every assume_vars block. Its text stands inside the given blocks.
func (l *assumeLoader) readBlk(path string, data []byte, blocks []string) {
	l.open = append(l.open, path)
	defer func() { l.open = l.open[:len(l.open)-1] }()
	s := &blkScanner{data: data}
	outer := len(blocks)
	blocks = slices.Clip(blocks)
	fail := func(at int, format string, args ...any) {
		l.diags = append(l.diags, diag.At(diag.Error, path, data, at, fmt.Sprintf(format, args...)))
	}
	line := 1
	counted := 0
	for s.skip(true); s.at < len(data) && !l.failed(); s.skip(true) {
		start := s.at
		if len(blocks) > outer && s.accept('}') {
			blocks = blocks[:len(blocks)-1]
			continue
		}
		name := s.word(nameStops)
		if name == "include" {
			other := filepath.Join(filepath.Dir(path), filepath.FromSlash(strings.ReplaceAll(s.word(valueStops), `\`, "/")))
			if included, err := l.read(other); err != nil {
				fail(start, "cannot include: %v", err)
			} else {
				l.readBlk(other, included, blocks)
			}
			continue
		}
		s.skip(true)
		if name != "" && s.accept('{') {
			blocks = append(blocks, name)
			continue
		}
		if s.accept(':') {
			s.word(nameStops)
		}
		s.skip(false)
		if name == "" || !s.accept('=') {
			fail(start, "expected name { ... } or name:type = value")
		} else if len(blocks) == 0 || blocks[len(blocks)-1] != "assume_vars" {
			s.word(valueStops)
		} else if value := s.word(" \t" + valueStops); value == "" {
			fail(start, "%s has no value", name)
		} else {
			line = line + diag.At(diag.Error, "", data[counted:start], start, "").Line - 1
			counted = start
			l.add(name, value, path, line)
		}
	}
	if len(blocks) > outer && !l.failed() {
		fail(len(data), "the block %s has no closing }", blocks[len(blocks)-1])
	}
}

func startsComment(text []byte) bool {
	return bytes.HasPrefix(text, []byte("//")) || bytes.HasPrefix(text, []byte("/*"))
}
