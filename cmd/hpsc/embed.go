package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// embeddedArrays lists the endings that BGFX_EMBEDDED_SHADER looks for, of any age, with the API that each holds.
var embeddedArrays = []struct {
	ending   string
	api      assetc.API
	platform string
}{
	{"glsl", assetc.GL, "linux"}, {"essl", assetc.GLES, "android"}, {"spv", assetc.VK, "linux"},
	{"dxbc", assetc.DX11, "windows"}, {"mtl", assetc.MTL, "ios"}, {"wgsl", assetc.WGSL, "linux"},
	{"dxil", assetc.DX11, "windows"}, // Direct3D 12 takes DXBC too
	{ending: "dx9"},
}

// embedded is one shader on its way to a header.
type embedded struct {
	file   driver.File
	header string
}

func runEmbed(ctx context.Context, s *settings) error {
	for i, api := range s.apis {
		s.apis[i] = assetc.API(strings.Replace(strings.ToUpper(string(api)), "DX12", "DX11", 1))
		if target.Named(string(s.apis[i])) == nil {
			return usagef("unknown API %q", api)
		}
	}
	shaders, diags, err := s.findEmbedded(ctx)
	if err != nil {
		return err
	}
	written := 0
	for _, shader := range shaders {
		text, more, err := s.embed(ctx, shader.file)
		diags = append(diags, more...)
		if err == nil && !diag.HasErrors(more) {
			err = writeIfChanged(shader.header, text)
			written++
		}
		if err != nil {
			return err
		}
	}
	if !s.quiet {
		fmt.Printf("%d of %s up to date\n", written, plural(len(shaders), "header"))
	}
	return s.report(diags)
}

// findEmbedded lists the single shaders under IN, or IN itself if it is a file.
func (s *settings) findEmbedded(ctx context.Context) (list []embedded, diags []diag.Diagnostic, err error) {
	opts := s.Options
	only := ""
	if info, err := os.Stat(opts.In); err == nil && !info.IsDir() {
		only = filepath.Base(opts.In)
		opts.In = filepath.Dir(opts.In)
	}
	opts.Bgfx = true
	opts.Out = ""
	project, err := driver.Load(ctx, opts)
	if err != nil {
		return nil, nil, err
	}
	for _, p := range project.Programs {
		if only != "" && !slices.Contains(p.Sources, only) {
			continue
		}
		if p.Kind == assetc.PipelineProgram {
			const message = "this program has variants, which BGFX_EMBEDDED_SHADER cannot hold; hpsc header -embed takes them"
			diags = append(diags, diag.Diagnostic{Severity: diag.Warning, Code: diag.Skipped, File: filepath.Join(opts.In, p.Path), Message: message})
		}
		if p.Kind != assetc.SingleProgram {
			continue
		}
		header := filepath.Join(cmp.Or(s.Out, opts.In), p.Path+".bin.h")
		if only != "" && strings.HasSuffix(s.Out, ".h") {
			header = s.Out
		}
		list = append(list, embedded{project.Files(p)[0], header})
	}
	if list == nil && diags != nil {
		return nil, nil, usagef("%s: %s", diags[0].File, diags[0].Message)
	}
	if list == nil {
		return nil, nil, usagef("%s has no vs_N.sc, fs_N.sc or cs_N.sc to embed", s.In)
	}
	if only != "" {
		return list, nil, nil
	}
	return list, append(diags, project.Diagnostics...), nil
}

// embed returns the header for one shader.
func (s *settings) embed(ctx context.Context, file driver.File) (text []byte, diags []diag.Diagnostic, err error) {
	name := cName(file.Path)
	for _, array := range embeddedArrays {
		empty := fmt.Sprintf("static const uint8_t %s_%s[4] = {0}; // not made: bgfx refuses it\n", name, array.ending)
		if array.api == "" || s.apis != nil && !slices.Contains(s.apis, array.api) {
			text = append(text, empty...)
			continue
		}
		opts := s.Options
		opts.API = array.api
		opts.Platform = cmp.Or(s.Platform, array.platform)
		shader, more, err := driver.CompileFile(ctx, opts, file)
		if err != nil {
			return nil, nil, err
		}
		// WebGPU lacks more than the others do, and most programs that name no API never run on it.
		isOptional := array.api == assetc.WGSL && s.apis == nil && !s.Strict && !diag.HasErrors(diags)
		for _, d := range more {
			if isOptional && d.Severity == diag.Error {
				d = d.AsWarning(diag.APILimit)
				d.Notes = append(d.Notes, "the array for WebGPU is left empty")
			}
			if !slices.ContainsFunc(diags, func(old diag.Diagnostic) bool { return old.Detail() == d.Detail() }) {
				diags = append(diags, d)
			}
		}
		if shader.Binary == nil {
			text = append(text, empty...)
		} else {
			text = append(text, cArray(name+"_"+array.ending, shader.Binary)...)
		}
	}
	const rest = "#define %s_dx11 %[1]s_dxbc\nextern const uint8_t* %[1]s_pssl;\nextern const uint32_t %[1]s_pssl_size;\n"
	return fmt.Appendf(text, rest, name), diags, nil
}

// writeIfChanged spares what includes a header from being compiled again.
func writeIfChanged(path string, data []byte) error {
	if old, err := os.ReadFile(path); err == nil && slices.Equal(old, data) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return writeWhole(path, data)
}
