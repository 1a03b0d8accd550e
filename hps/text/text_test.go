package text_test

import (
	"bytes"
	stdjson "encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/hpsc/hpsc/hps/text"
)

func ExampleParseJSON() {
	root, _ := text.ParseJSON("a.hps", []byte(`{"features": ["OptionalNormalMap",], /* off */ "Features": []}`))
	for item := range root.Get("features").Items() {
		fmt.Println(item.Text())
	}
	// Output: OptionalNormalMap
}

func TestEncodingsRoundTrip(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8": "aé", "UTF-8 with a mark": "\xef\xbb\xbfaé", "Latin-1": "a\xe9",
		"UTF-16LE": "\xff\xfea\x00\xe9\x00", "UTF-16BE": "\xfe\xff\x00a\x00\xe9",
		"bare UTF-16LE": "a\x00\xe9\x00", "bare UTF-16BE": "\x00a\x00\xe9", "UTF-32LE": "\xff\xfe\x00\x00a\x00\x00\x00\xe9\x00\x00\x00",
	} {
		decoded := text.Decode([]byte(data))
		again, err := text.EncodeLike([]byte(data), decoded)
		if string(decoded) != "aé" || string(again) != data || err != nil {
			t.Errorf("%s: decoded to %q, encoded to %q, %v", name, decoded, again, err)
		}
	}
}

func TestSyntaxErrorsHaveTheirLine(t *testing.T) {
	for source, want := range map[string]string{
		"{\n\"a\": 1\n\"b\": 2}": "f:3:1:", "{\r\n// c\r\n\"a\": tru}": "f:3:6:", "{\r\"a\": [1,,]}": "f:2:9:", "": "f:1:1:",
		strings.Repeat("[", 2_000_000): "f:1:",
	} {
		if _, err := text.ParseJSON("f", []byte(source)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %s", source, err, want)
		}
	}
}

func count(v text.Value) (n int) {
	for item := range v.Items() {
		n += count(item)
	}
	for _, member := range v.Members() {
		n += count(member)
	}
	if !stdjson.Valid(v.Strict()) {
		panic(fmt.Sprintf("%q is not a whole value", v.Strict()))
	}
	return n + 1
}

func FuzzJSON(f *testing.F) {
	f.Add([]byte(`{"a": [1, 2.5e3, "x\"\\", null,], /* c */ "b": {"c": true}} // end`))
	f.Fuzz(func(t *testing.T, data []byte) {
		before := bytes.Clone(data)
		if root, err := text.ParseJSON("f", data); err == nil && len(data) < 4096 && count(root) < 1 || !bytes.Equal(data, before) {
			t.Fatal("parsing lost the value, or changed its input")
		}
	})
}

func TestSettled(t *testing.T) {
	future, past := time.Now().Add(time.Hour), time.Now().Add(-time.Hour)
	if text.Settled(future) || text.Settled(future.Truncate(time.Second)) || !text.Settled(past) || !text.Settled(past.Truncate(time.Second)) {
		t.Error("only a time that has passed is settled")
	}
	if !text.Settled(time.Now().Truncate(time.Second).Add(-time.Second + 1)) {
		t.Error("a fine clock need not wait two seconds")
	}
}
