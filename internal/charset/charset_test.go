package charset_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/hpsc/hpsc/internal/charset"
)

func TestEncodingsRoundTrip(t *testing.T) {
	for _, c := range []struct {
		encoding.Encoding
		word      string
		isGuessed bool
	}{
		{unicode.UTF8, "é表", false},
		{unicode.UTF8BOM, "é表", false},
		{unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "é表", false},
		{unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "é表", false},
		{utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "é表", false},
		{unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "é", true},
		{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "é", true},
		{charmap.Windows1252, "matériau éclairé", true},
		{charmap.Windows1251, "Камень", true},
		{japanese.ShiftJIS, "テクスチャ", true},
		{simplifiedchinese.GBK, "这是计算光照强度的函数", true},
		{traditionalchinese.Big5, "這是計算光照強度的函數", true},
	} {
		want := `{"program": "shaders/lit.hps", "name": "` + c.word + `"}`
		stored, err := c.NewEncoder().Bytes([]byte(want))
		if err != nil {
			t.Fatal(err)
		}
		got, e := charset.Decode(stored)
		again, err := charset.EncodeLike(stored, got)
		if string(got) != want || string(again) != string(stored) || err != nil {
			t.Errorf("%v: decoded to %q, and encoded to %q, %v", c.Encoding, got, again, err)
		}
		if hasNote := e.Notes(got) != nil; hasNote != c.isGuessed || e.Notes([]byte("plain")) != nil {
			t.Errorf("%v: the notes are %q", c.Encoding, e.Notes(got))
		}
	}
}

func TestAnEditNeverChangesBytesThatWereMisread(t *testing.T) {
	stored := []byte("\ufeff{\"name\": \"\xe9\"}")
	text, _ := charset.Decode(stored)
	if _, err := charset.EncodeLike(stored, append(text, ' ')); err == nil || !strings.Contains(err.Error(), "save it as UTF-8") {
		t.Error(err)
	}
}
