package assetc

import (
	"maps"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/plan"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/phases"
	"github.com/hpsc/hpsc/internal/shader/sources"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// This file turns Options into the settings of each step.

func (o *Options) target() (phases.Target, error) {
	t, ok := targets[o.API]
	if !ok {
		known := []string{"DX11", "DX12", "GL", "GLES", "VK", "MTL"}
		return t, usagef("unknown API %q, not one of %s%s", o.API, strings.Join(known, ", "), diag.Suggest(string(o.API), known))
	}
	if known := slices.Sorted(maps.Keys(phases.Platforms)); !slices.Contains(known, o.Platform) {
		return t, usagef("unknown platform %q, not one of %s%s", o.Platform, strings.Join(known, ", "), diag.Suggest(o.Platform, known))
	}
	t.Platform, t.Debug, t.External = o.Platform, o.Debug, o.Toolchain != ""
	if o.Optimize && (t.Language != phases.HLSL || t.External) {
		return t, usagef("-optimize is for the APIs DX11 and DX12, and does not go with -toolchain")
	}
	t.Readable = o.Optimize
	return t, nil
}

func (o *Options) backend() (b toolchain.Backend, err error) {
	limits := toolchain.Limits{Jobs: o.Jobs, Timeout: o.Timeout}
	switch {
	case o.Toolchain != "":
		b, err = toolchain.NewToolchain(o.Toolchain, o.Platform, limits)
	case o.Optimize:
		b, err = toolchain.NewMicrosoft(limits)
	default:
		b = toolchain.Embedded{}
	}
	if err != nil {
		return nil, usageError{err}
	}
	return b, nil
}

func (o *Options) fileConfig() (sources.Config, error) {
	config := sources.Config{IncludeDirs: o.IncludeDirs, OwnCompiler: o.Toolchain == "", ReadAsHLSL: !o.API.isGL()}
	for _, dir := range slices.Concat([]string{o.In}, o.IncludeDirs) {
		if !o.Confine {
			break
		}
		root, err := sources.RealPath(dir)
		if err != nil {
			return config, err
		}
		config.Roots = append(config.Roots, root)
	}
	return config, nil
}

func (o *Options) scanConfig() scan.Config {
	return scan.Config{
		Root: o.In, Skip: []string{o.Out, cache.Dir(o.CacheDir)}, Include: o.Include, Exclude: o.Exclude, Materials: o.Materials, Bgfx: o.Bgfx,
		Settings: scan.Settings{PipelineFile: o.PipelineFile, AssumeFiles: o.AssumeFiles, Assumes: o.Assumes, Defines: o.Defines, Strict: o.Strict},
	}
}

func (o *Options) planConfig() plan.Config {
	config := plan.Config{API: string(o.API), Used: o.Used}
	for _, keep := range o.Keep {
		config.Keep = append(config.Keep, plan.ParseKeep(keep))
	}
	return config
}

// compileConfig has no Backend.
func (o *Options) compileConfig() (compile.Config, error) {
	target, err := o.target()
	return compile.Config{Target: target, Defines: o.Defines, Jobs: o.Jobs, Strict: o.Strict, NoDedupe: o.NoDedupe, Views: o.API == DX12}, err
}
