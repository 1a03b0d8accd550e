package toolchain

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/back/dxbc"
	"github.com/hpsc/hpsc/internal/shader/target"
)

// Microsoft hands the HLSL of each job to d3dcompiler_47.dll, in this process.
type Microsoft struct {
	Limits
	// path is that of the library.
	path string
}

// NewMicrosoft loads the library.
func NewMicrosoft(limits Limits) (*Microsoft, error) {
	path, err := loadD3DCompiler()
	if err != nil {
		return nil, fmt.Errorf("-optimize needs Microsoft's d3dcompiler_47.dll, which is part of Windows (%w); without that flag hpsc makes the code itself", err)
	}
	return &Microsoft{limits, path}, nil
}

// Identity hashes the library.
func (m *Microsoft) Identity() (string, error) { return identify(m.path) }

// Finish compiles each distinct HLSL once. Streams that differ only in dead code have become equal by now.
func (m *Microsoft) Finish(ctx context.Context, session *shader.Session, jobs []*shader.Job, done func(*shader.Job)) error {
	groups := map[string][]*shader.Job{}
	for _, job := range jobs {
		key := string(job.Header.Kind) + string(job.Header.Code)
		groups[key] = append(groups[key], job)
	}
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(m.Jobs)
	for _, group := range groups {
		g.Go(func() error {
			code, err := m.compile(ctx, group[0].Header, session.Target)
			for _, job := range group {
				if finished := job.Header; err != nil {
					fail(job, "Microsoft's compiler refuses the HLSL of this shader; without -optimize hpsc makes the code itself", LastLines(err.Error())...)
				} else {
					finished.Code = code
					job.Binary = finished.Bytes()
				}
				done(job)
			}
			return ctx.Err()
		})
	}
	return g.Wait()
}

// The flags of D3DCompile.
const (
	compileDebug      = 1 << 0
	skipOptimization  = 1 << 2
	optimizationLevel = 1 << 15
)

// compile gives up waiting at the timeout. The library cannot be stopped, so its thread goes on until the process ends.
func (m *Microsoft) compile(ctx context.Context, b bgfx.Binary, t target.Target) ([]byte, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	flags := uint32(optimizationLevel)
	if t.Debug {
		flags = compileDebug | skipOptimization
	}
	type outcome struct {
		code []byte
		err  error
	}
	finished := make(chan outcome, 1)
	go func() {
		code, err := d3dCompile(b.Code, t.ShaderModel().Profile(b.Kind), flags)
		if err == nil && lacksBarrier(code, b.Code) {
			code, err = d3dCompile(b.Code, t.ShaderModel().Profile(b.Kind), flags&compileDebug|skipOptimization)
		}
		finished <- outcome{code, err}
	}()
	select {
	case o := <-finished:
		return o.code, o.err
	case <-time.After(m.Timeout):
		return nil, fmt.Errorf("it met the %w of %v; -timeout allows more", errTimeout, m.Timeout)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// lacksBarrier reports whether bytecode makes threads wait in fewer places than its HLSL does.
// Microsoft's optimizer can lose a barrier that is needed, when it folds a long chain of arithmetic before one.
func lacksBarrier(code, hlsl []byte) bool {
	wanted := bytes.Count(hlsl, []byte("WithGroupSync()"))
	if wanted == 0 {
		return false
	}
	listing, err := dxbc.Disassemble(code)
	if err != nil {
		return true
	}
	for line := range strings.Lines(listing.Text) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "sync") && strings.HasSuffix(line, "_t") {
			wanted--
		}
	}
	return wanted > 0
}
