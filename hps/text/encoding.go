// Package text reads files as people save them: in any common encoding, and
// JSON with comments and trailing commas. It keeps byte offsets, so that errors
// have a line and edits leave the rest of a file alone.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ReadFile reads a regular file of at most limit bytes. It refuses pipes and
// devices, on which a read could wait for ever.
func ReadFile(path string, limit int64) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, &fs.PathError{Op: "read", Path: path, Err: errors.New("not a regular file")}
	case info.Size() > limit:
		return nil, &fs.PathError{Op: "read", Path: path, Err: fmt.Errorf("the file has %d bytes, and the limit is %d MiB", info.Size(), limit>>20)}
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	buf := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	_, err = buf.ReadFrom(io.LimitReader(f, limit))
	return buf.Bytes(), errors.Join(err, f.Close())
}

// Decode returns data as UTF-8 without a byte-order mark. It knows UTF-8,
// UTF-16 and UTF-32, and reads anything else as Windows-1252.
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
	return charmap.Windows1252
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
