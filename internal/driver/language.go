package driver

import (
	"context"
	"io"
	"path/filepath"

	"github.com/hpsc/hpsc/internal/lsp"
	"github.com/hpsc/hpsc/internal/lsp/workspace"
)

// ServeLanguage speaks the Language Server Protocol until the editor says exit, the input ends, or the context does.
// It finds the programs under the editor's folders, and under In if that is set.
// Of the options it reads those that say what to compile. It writes no file.
func ServeLanguage(ctx context.Context, opts Options, in io.Reader, out io.Writer) (err error) {
	opts.useOwnCompiler()
	opts.Out = ""
	opts.setDefaults()
	err = opts.checkSettings()
	if err != nil {
		return err
	}
	// The editor's paths are absolute, and must equal those that the compiler finds.
	for i, dir := range opts.IncludeDirs {
		opts.IncludeDirs[i], err = filepath.Abs(dir)
		if err != nil {
			return err
		}
	}
	compiler, err := opts.compilerConfig()
	if err != nil {
		return err
	}
	w := workspace.New(workspace.Config{
		Walk: opts.walkConfig(), Programs: opts.programConfig(), Loader: opts.loaderConfig(compiler.Target), Compiler: compiler,
	})
	if dir, err := filepath.Abs(opts.In); err == nil && opts.In != "" {
		w.AddFolder(dir)
	}
	return lsp.Serve(ctx, w, in, out)
}
