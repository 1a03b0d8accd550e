// Package charset turns a text file into UTF-8, and back. Detecting the encoding is left to the chardet library.
package charset

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/wlynxg/chardet"
	"github.com/wlynxg/chardet/consts"
	"github.com/wlynxg/chardet/lookup"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

var byteOrderMark = []byte("\ufeff")

// Encoding is how a file was stored. The zero value is plain UTF-8.
type Encoding struct {
	codec   encoding.Encoding
	hasMark bool
	// guess is the name of an encoding that no byte-order mark has confirmed, or "".
	guess string
}

// Decode returns the text of a file in UTF-8, without a byte-order mark.
func Decode(data []byte) ([]byte, Encoding) {
	var e Encoding
	// UTF-16 with no mark can pass for UTF-8 that is full of zeros.
	if !utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 {
		e = detect(data)
		data, _ = e.codec.NewDecoder().Bytes(data) // what cannot be decoded becomes U+FFFD
	}
	data, e.hasMark = bytes.CutPrefix(data, byteOrderMark)
	if e.hasMark {
		e.guess = ""
	}
	return data, e
}

func detect(data []byte) Encoding {
	found := chardet.Detect(data)
	if found.Encoding == consts.UTF8SIG {
		return Encoding{codec: unicode.UTF8}
	}
	codec, _ := lookup.LookupEncoding(found.Charset) // nil if it has no decoder for that
	if codec == nil {
		return Encoding{codec: charmap.Windows1252, guess: consts.Windows1252}
	}
	return Encoding{codec: codec, guess: found.Charset}
}

// Notes returns what a message about some of the decoded text should add. A few letters
// are too little to tell the old encodings apart, so any of them in the text may have been misread.
func (e Encoding) Notes(about []byte) []string {
	isASCII := !bytes.ContainsFunc(about, func(r rune) bool { return r >= utf8.RuneSelf })
	if e.guess == "" || isASCII {
		return nil
	}
	return []string{fmt.Sprintf("the file is not in UTF-8, and its encoding was guessed to be %s; save it as UTF-8", e.guess)}
}

// Encode is the inverse of Decode.
func (e Encoding) Encode(text []byte) ([]byte, error) {
	if e.hasMark {
		text = append(bytes.Clone(byteOrderMark), text...)
	}
	if e.codec == nil {
		return text, nil
	}
	return e.codec.NewEncoder().Bytes(text)
}

// EncodeLike returns the edited text of a file in that file's own encoding. It fails if the encoding
// lacks a character, or if a wrong guess at it would change the bytes that were not edited.
func EncodeLike(original, edited []byte) ([]byte, error) {
	text, e := Decode(original)
	if again, err := e.Encode(text); err != nil || !bytes.Equal(again, original) {
		return nil, errors.New("the file is not in UTF-8, and its encoding cannot be told; save it as UTF-8")
	}
	return e.Encode(edited)
}
