package driver

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/asset/harfang"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/asset/texture"
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/shader/target"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// This file turns Options, with their defaults filled in, into the settings of the internal packages.

func (o *Options) target() (target.Target, error) {
	api := target.Named(string(o.API))
	if api == nil {
		return target.Target{}, unknown("API", string(o.API), slices.Sorted(slices.Values(target.Names())))
	}
	if !slices.Contains(target.Platforms, o.Platform) {
		return target.Target{}, unknown("platform", o.Platform, target.Platforms)
	}
	t := api.Target()
	t.Platform = o.Platform
	t.Debug = o.Debug
	t.Verify = o.Verify
	t.External = o.UsesShaderc()
	t.Readable = o.Optimize
	t.Binary = bgfx.Version(o.Binary)
	if o.Binary != 0 && o.Binary != int(bgfx.Version11) && o.Binary != int(bgfx.Version12) {
		return t, usagef("-binary must be 11 or 12; a bgfx that writes a later version reads 12 too")
	}
	if o.Binary != 0 && t.External {
		return t, usagef("-binary does not go with -toolchain, whose shaderc writes its own version")
	}
	if o.Optimize && (!t.IsDirect3D || t.External) {
		return t, usagef("-optimize is for the APIs DX11 and DX12, and does not go with -toolchain")
	}
	return t, nil
}

func unknown(what, name string, known []string) error {
	return usagef("unknown %s %q, not one of %s%s", what, name, strings.Join(known, ", "), diag.Suggest(name, known))
}

func (o *Options) policy() report.Policy {
	return report.Policy{Root: cmp.Or(o.LintRoot, o.In), Rules: o.Lint, Strict: o.Strict}
}

// compilerConfig has no Tool.
func (o *Options) compilerConfig() (shader.Config, error) {
	t, err := o.target()
	return shader.Config{Target: t, Defines: o.Defines, Jobs: o.Jobs, Policy: o.policy(), NoDedupe: o.NoDedupe}, err
}

// tool returns nil if our own back ends do all the work.
func (o *Options) tool() (tool shader.Tool, err error) {
	limits := toolchain.Limits{Jobs: o.Jobs, Timeout: o.Timeout}
	switch {
	case o.UsesShaderc():
		tool, err = toolchain.NewShaderc(o.Toolchain, o.Platform, limits)
	case o.Optimize:
		tool, err = toolchain.NewMicrosoft(limits)
	}
	if err != nil {
		return nil, usageError{err}
	}
	return tool, nil
}

func (o *Options) loaderConfig(t target.Target) sources.Config {
	return sources.Config{IncludeDirs: o.IncludeDirs, OwnCompiler: !t.External, ReadAsHLSL: !t.IsGL}
}

// newFiles returns files of which nothing has been read yet. The overlay may be nil.
func (o *Options) newFiles(overlay map[string][]byte) (*input.Files, error) {
	config := input.Config{Overlay: overlay}
	if o.Confine {
		for _, dir := range slices.Concat([]string{o.In}, o.IncludeDirs) {
			root, err := disk.Resolve(dir)
			if err != nil {
				return nil, err
			}
			config.Roots = append(config.Roots, root)
		}
	}
	return input.New(config), nil
}

func (o *Options) walkConfig() asset.Config {
	return asset.Config{Root: o.In, Skip: []string{cmp.Or(o.outOfAll, o.Out), cache.Dir(o.CacheDir)}, Exclude: o.Exclude}
}

func (o *Options) programConfig() program.Config {
	return program.Config{
		Include: o.Include, Exclude: o.Exclude, Bgfx: o.Bgfx,
		Settings: program.Settings{
			PipelineFile: o.PipelineFile, AssumeFiles: o.AssumeFiles, Assumes: o.Assumes, Defines: o.Defines, Policy: o.policy(),
		},
	}
}

func (o *Options) keeps() (keeps []program.Keep) {
	for _, keep := range o.Keep {
		keeps = append(keeps, program.ParseKeep(keep))
	}
	return keeps
}

// cacheDir returns "" for no cache.
func (o *Options) cacheDir() string {
	if o.NoDedupe {
		return ""
	}
	return cache.Dir(o.CacheDir)
}

func (o *Options) engineConfig() build.Config {
	return build.Config{
		In: o.In, Out: o.Out, CacheDir: o.cacheDir(), Jobs: o.Jobs, Progress: o.Progress,
		FastCheck: o.FastCheck, KeepRemoved: o.KeepRemoved, Link: o.Link,
	}
}

func (o *Options) harfangConfig() harfang.Config {
	return harfang.Config{
		Path: o.Harfang, Toolchain: o.Toolchain, Out: o.Out, CacheDir: o.cacheDir(), Jobs: o.Jobs,
		API: string(o.API), Platform: o.Platform, Debug: o.Debug, FastCheck: o.FastCheck, KeepRemoved: o.KeepRemoved,
	}
}

func (o *Options) textureConfig() texture.Config {
	cooks := o.Harfang != ""
	return texture.Config{Converts: o.Textures || cooks && !o.AssetcTextures, Cooks: cooks, PrefersBGRA: o.API == DX11, Jobs: o.Jobs}
}
