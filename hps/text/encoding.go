// Package text reads files as people save them: in any common encoding, and
// JSON with comments and trailing commas. It keeps byte offsets, so that errors
// have a line and edits leave the rest of a file alone.
package text

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns data as UTF-8 without a byte-order mark. It knows UTF-8,
// UTF-16 and UTF-32, and Shift-JIS, GBK and Big5. It reads anything else as Windows-1252.
func Decode(data []byte) []byte {
	enc := detect(data)
	if enc == nil {
		return data
	}
	decoded, err := enc.NewDecoder().Bytes(data)
	if err != nil {
		return bytes.ToValidUTF8(data, []byte("\ufffd"))
	}
	return bytes.TrimLeft(decoded, "\ufeff")
}

// detect returns nil for plain UTF-8.
func detect(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8BOM
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case starts("\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	// Every file we read starts with an ASCII character, so a zero beside it means UTF-16.
	case len(data) >= 2 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(data) >= 2 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return nil
	}
	return legacyEncoding(data)
}

// EncodeLike returns UTF-8 text in the encoding of original. It fails if that
// encoding lacks a character.
func EncodeLike(original, text []byte) ([]byte, error) {
	enc := detect(original)
	if enc == nil {
		return text, nil
	}
	return enc.NewEncoder().Bytes(text)
}
