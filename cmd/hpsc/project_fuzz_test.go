package main

import (
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps/text"
)

// FuzzProjectFile requires every complaint to name the file.
func FuzzProjectFile(f *testing.F) {
	f.Add(`{"api": ["GL", "VK"], "out": "../o", "defines": ["A=1"], "strict": true, "job": 2, "keep": ["a:1"], "timeout": "1m", "I": ["x"]}`, uint8(0))
	f.Add(`{"lint": {"core/**": "off", "conversion": "error"}, "budget": {"samples": 1, "a*": {"instructions": 2}}}`, uint8(2))
	f.Fuzz(func(t *testing.T, content string, which uint8) {
		root, err := text.ParseJSON("hpsc.json", []byte(content))
		if err != nil {
			return
		}
		c := commands()[int(which)%len(commands())]
		set, s := newFlagSet(c)
		err = projectReader{s, "in"}.read(root, c, set)
		if err != nil && !strings.HasPrefix(err.Error(), "hpsc.json:") {
			t.Fatal(err)
		}
	})
}
