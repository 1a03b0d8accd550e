package main

import (
	"cmp"
	"context"
	"os"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/driver"
)

func runInspect(_ context.Context, s *settings) error {
	const maxSize = 256 << 20
	data, err := disk.ReadFile(s.In, maxSize)
	if err != nil {
		return usagef("%v", err)
	}
	b, err := driver.Inspect(data)
	if err != nil {
		return diag.Diagnostic{Severity: diag.Error, File: s.In, Message: err.Error()}
	}
	out := newOutput(os.Stdout)
	if s.json {
		return cmp.Or(printJSON(out, b), out.Flush())
	}
	out.printf("%s shader, version %d\ninput hash 0x%08x, output hash 0x%08x\n", b.Kind, b.Version, b.HashIn, b.HashOut)
	if b.RawReadOnly != 0 || b.RawWritable != 0 {
		out.printf("masks of raw buffers: read-only 0x%04x, writable 0x%04x\n", b.RawReadOnly, b.RawWritable)
	}
	out.printf("%s\n", plural(len(b.Uniforms), "uniform"))
	for _, u := range b.Uniforms {
		out.printf("  %-8s %-36s num %-3d index %-5d count %d", u.Type, u.Name, u.Num, u.RegIndex, u.RegCount)
		if u.TexDimension != 0 {
			out.printf(", dimension %d, component %d, format %d", u.TexDimension, u.TexComponent, u.TexFormat)
		}
		out.printf("%s\n", strings.Join(append([]string{""}, u.Flags...), ", "))
	}
	if b.Format != "GLSL" {
		out.printf("uniform block of %d bytes\nattributes: %s\n", b.BlockSize, cmp.Or(strings.Join(b.Attributes, ", "), "none"))
	}
	if b.GroupSize != nil {
		out.printf("group size %v\n", b.GroupSize)
	}
	out.printf("%d bytes of %s", b.CodeSize, b.Format)
	if b.Instructions > 0 {
		out.printf(", with %s and %s", plural(b.Instructions, "instruction"), plural(b.Temporaries, "temporary register"))
	}
	out.printf("\n\n%s%s", b.Code, b.Disassembly)
	return out.Flush()
}
