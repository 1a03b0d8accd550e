package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/driver"
)

func runShaderc(ctx context.Context, args []string) error {
	a, err := parseShaderc(args)
	switch {
	case err != nil:
		return err
	case a.has("-h") || a.has("--help"):
		return runHelp([]string{"shaderc"})
	case a.has("-v") || a.has("--version"):
		fmt.Printf("shaderc (hpsc %s), for bgfx shader binaries of versions 11 and 12\n", versionString())
		return nil
	}
	opts, file, err := shadercRequest(a)
	if err != nil {
		return err
	}
	shader, diags, err := driver.CompileFile(ctx, opts, file)
	err = cmp.Or(err, new(settings).report(slices.Concat(a.idleFlags(), debugNotice(opts), diags)))
	if err != nil {
		return err
	}
	out := a.value("-o")
	data := shader.Binary
	if file.Preprocess {
		data = []byte(shader.Code)
	}
	if a.has("--stdout") {
		_, err = os.Stdout.Write(data)
		return err
	}
	if a.has("--disasm") && !file.Preprocess {
		err = writeDisassembly(out+".disasm", data)
		if err != nil {
			return err
		}
	}
	if a.has("--bin2c") {
		data = cArray(cmp.Or(a.value("--bin2c"), cName(out)), data)
	}
	if a.has("--depends") {
		escape := strings.NewReplacer(" ", `\ `, "#", `\#`, "$", "$$").Replace
		rule := escape(out) + " :"
		for _, path := range shader.Files {
			rule += " \\\n " + escape(filepath.ToSlash(path))
		}
		err = writeWhole(out+".d", []byte(rule+"\n"))
	}
	return cmp.Or(err, writeWhole(out, data))
}

// writeDisassembly writes a binary's code as hpsc inspect shows it.
func writeDisassembly(path string, data []byte) error {
	b, err := driver.Inspect(data)
	if err != nil {
		return err
	}
	if b.Disassembly == "" && b.Code == "" {
		return new(settings).report([]diag.Diagnostic{{Severity: diag.Warning, Code: diag.NoEffect, Message: "--disasm has no effect on " + b.Format + "; spirv-dis can show it"}})
	}
	return writeWhole(path, []byte(cmp.Or(b.Disassembly, b.Code)))
}

// writeWhole replaces a file in one step. A device such as /dev/stdout is written to instead.
func writeWhole(path string, data []byte) (err error) {
	if info, statErr := os.Lstat(path); statErr == nil && !disk.IsFile(info) {
		err = os.WriteFile(path, data, 0o666)
	} else {
		disk.SweepOld(filepath.Dir(path))
		err = new(disk.Writer).Replace(path, data)
	}
	if err != nil {
		return diag.Diagnostic{Severity: diag.Error, File: path, Message: fmt.Sprintf("cannot write the file: %v", disk.Cause(err))}
	}
	return nil
}

func cName(path string) string {
	stem, _, _ := strings.Cut(filepath.Base(path), ".")
	return strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' || r|0x20 >= 'a' && r|0x20 <= 'z' {
			return r
		}
		return '_'
	}, stem)
}

// cArray has shaderc's layout: sixteen bytes to a line, and then the same as text.
func cArray(name string, data []byte) []byte {
	const perLine = 16
	text := fmt.Appendf(nil, "static const uint8_t %s[%d] =\n{\n", name, len(data))
	for row := range slices.Chunk(data, perLine) {
		var numbers, letters []byte
		for _, b := range row {
			numbers = fmt.Appendf(numbers, "0x%02x, ", b)
			if b < ' ' || b > '~' || b == '\\' {
				b = '.'
			}
			letters = append(letters, b)
		}
		text = fmt.Appendf(text, "\t%-*s// %s\n", perLine*len("0x00, "), numbers, letters)
	}
	return append(text, "};\n"...)
}
