package shader

import (
	"bytes"
	"context"
	"encoding/binary"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/charset"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// CompileRaw is CompileSlot for one source in the target's own language. As in shaderc, GLSL goes into the binary
// unread, HLSL is compiled, and the hashes are those of the $input and $output lines at the top.
func CompileRaw(ctx context.Context, config Config, loader *sources.Loader, request Request) ([]Compiled, []diag.Diagnostic, error) {
	source := request.Shaders[0]
	data, _, err := loader.FS.Read(source.Path)
	if err != nil {
		return nil, []diag.Diagnostic{{Severity: diag.Error, File: source.Path, Message: err.Error()}}, nil
	}
	text, _ := charset.Decode(data)
	b := rawBinary(text)
	b.Kind = source.Kind
	if config.Target.IsGL {
		session := &Session{Target: config.Target, Loader: loader}
		b.Version = session.binaryVersion(session.newUnit(source, request.Matrix, nil, true), 0)
		return []Compiled{{Binary: b.Bytes(), Code: string(b.Code), Files: []string{source.Path}}}, nil, nil
	}
	request.Shaders[0].Varyings = ""
	shaders, diags, err := CompileSlot(ctx, config, loader, request)
	if len(shaders) > 0 && shaders[0].Binary != nil {
		binary.LittleEndian.PutUint32(shaders[0].Binary[4:], b.HashIn)
		binary.LittleEndian.PutUint32(shaders[0].Binary[8:], b.HashOut)
	}
	return shaders, diags, err
}

func rawBinary(source []byte) (b bgfx.Binary) {
	const space = " \t\n\v\f"
	// shaderc rewrites line ends in place, and so pads the longer kind.
	source = []byte(strings.NewReplacer("\r\n", "\n ", "\r", "\n").Replace(string(source) + "\n"))
	b.Code = bytes.TrimLeft(source, space)
	for bytes.HasPrefix(b.Code, []byte("$")) {
		line, rest, _ := bytes.Cut(b.Code[1:], []byte("\n"))
		line, _, _ = bytes.Cut(line, []byte("//"))
		words := strings.Fields(strings.ReplaceAll(string(line), ",", " "))
		if len(words) > 0 && words[0] == "input" {
			b.HashIn = bgfx.HashVaryings(words[1:])
		} else if len(words) > 0 && words[0] == "output" {
			b.HashOut = bgfx.HashVaryings(words[1:])
		}
		b.Code = bytes.TrimLeft(rest, space)
	}
	return b
}
