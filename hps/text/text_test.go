package text_test

import (
	"bytes"
	stdjson "encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

func ExampleParseJSON() {
	root, _ := text.ParseJSON("a.hps", []byte(`{"features": ["OptionalNormalMap",], /* off */ "Features": []}`))
	for item := range root.Get("features").Items() {
		fmt.Println(item.Text())
	}
	// Output: OptionalNormalMap
}

func TestSyntaxErrorsHaveTheirLine(t *testing.T) {
	for source, want := range map[string]string{
		"{\n\"a\": 1\n\"b\": 2}": "f:3:1:", "{\r\n// c\r\n\"a\": tru}": "f:3:6:", "{\r\"a\": [1,,]}": "f:2:9:", "": "f:1:1:",
		`[1, {"a": [2, {"b" 3}]}]`: "f:1:20:", `{"a": {1: 2}}`: "f:1:8:", `{"a": 1} x`: "f:1:10:", `{"é": [1 2]}`: "f:1:10:", `{"a": }`: "f:1:7:",
		strings.Repeat("[", 2_000_000): "f:1:1001:", strings.Repeat(`["]",`, 3_000_000): "f:1:5001:",
		"[" + strings.Repeat(`"é",`, 1000) + "\r\n" + strings.Repeat("1,", 2000) + "?]": "f:2:4001:",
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

func TestAnErrorInAFileOfAGuessedEncodingNamesThat(t *testing.T) {
	_, err := text.ParseJSON("f", []byte("{\"program\": \"shaders/lit.hps\", \"path\": \"\x95\x5c.png\"}")) // 表 in Shift-JIS
	if d, _ := errors.AsType[diag.Diagnostic](err); !strings.Contains(d.Detail(), "its encoding was guessed") {
		t.Error(d.Detail())
	}
}
