package driver

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/header"
	"github.com/hpsc/hpsc/internal/shader"
)

// HeaderOptions describe a C++ header for a bgfx game.
type HeaderOptions struct {
	// APIs defaults to all but WGSL.
	APIs      []API
	Namespace string
	// Embed puts the binaries into the header.
	Embed bool
}

// Header is a C++ header, with the builds that it describes.
type Header struct {
	// Text is nil if a build has failed.
	Text []byte
	// APIs are without repeats, and Builds has one for each.
	APIs   []API
	Builds []*Result
}

// BuildHeader builds a project for each API, into a folder of that name under Options.Out, and makes its header.
func BuildHeader(ctx context.Context, opts Options, own HeaderOptions) (*Header, error) {
	if !header.IsIdentifier(own.Namespace) {
		return nil, usagef("%q cannot be a C++ namespace; give another with -namespace", own.Namespace)
	}
	h := &Header{APIs: distinctAPIs(own.APIs)}
	project := &header.Project{Namespace: own.Namespace}
	each, err := opts.inFolders(h.APIs)
	if err != nil {
		return nil, err
	}
	h.Builds, err = BuildEach(ctx, each)
	if err != nil {
		return nil, err
	}
	for _, api := range h.APIs {
		project.APIs = append(project.APIs, string(api))
	}
	if slices.ContainsFunc(h.Builds, func(r *Result) bool { return r.Failed > 0 }) {
		return h, nil
	}

	for _, p := range h.Builds[0].Project.programs.Programs {
		if !p.Excluded {
			project.Programs = append(project.Programs, h.describe(p))
		}
	}
	if own.Embed {
		project.Read = h.read
	}
	h.Text, err = project.Text()
	return h, err
}

// distinctAPIs spells the APIs as the header's runtime does, which has DX11 for both versions of Direct3D.
func distinctAPIs(apis []API) (distinct []API) {
	if apis == nil {
		return []API{GL, GLES, VK, MTL, DX11}
	}
	for _, api := range apis {
		api = API(strings.ToUpper(string(api)))
		if api == DX12 {
			api = DX11
		}
		if !slices.Contains(distinct, api) {
			distinct = append(distinct, api)
		}
	}
	return distinct
}

// describe joins what the builds have found of a program.
func (h *Header) describe(p *program.Program) header.Program {
	described := header.Program{
		Path: p.Path, IsSingle: p.Kind == program.Single, HasVariants: p.Kind == program.Pipeline, Matrix: p.Matrix, OutputName: p.OutputName,
	}
	for _, source := range p.Shaders {
		described.Kinds = append(described.Kinds, source.Kind)
	}
	for _, build := range h.Builds {
		found := build.Project.interfaceOf(programID{p.Path, p.Kind})
		described.Signatures = append(described.Signatures, found.Signature)
		described.Declarations = shader.Join(described.Declarations, found.Declarations)
	}
	return described
}

// read returns a binary, or nil for one that Options.Used has left out.
func (h *Header) read(api int, name string) ([]byte, error) {
	opts := h.Builds[api].Project.opts
	data, err := os.ReadFile(filepath.Join(opts.Out, filepath.FromSlash(name)))
	if opts.Used && errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}
