// Package harfang runs HARFANG's own assetc for everything that is not a shader.
//
// That assetc gets a mirror of the input folder which lacks the shaders and the
// output folder. So it neither reads, copies nor removes any file of ours.
package harfang

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/scan"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// Cook converts one folder again and again. It serves one goroutine.
type Cook struct {
	// path is the executable, and tools its toolchain folder or "".
	path, tools string
	// done describes the files that it last converted without error.
	done string
}

// New takes the executable or its folder. The toolchain may be "", for the one beside it.
func New(path, tools, platform string) (*Cook, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, toolchain.Executable("assetc"))
	}
	found, err := exec.LookPath(path)
	if err == nil {
		found, err = filepath.Abs(found)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot run HARFANG's assetc, which comes in its assetc package: %w", err)
	}
	if tools == "" {
		tools = filepath.Dir(found)
	}
	c := &Cook{path: found, tools: toolchain.FindTools(tools, platform)}
	if c.tools != "" {
		return c, nil
	}
	c.tools = tools
	if folders, _ := filepath.Glob(filepath.Join(tools, "toolchains", "host-*")); len(folders) > 0 {
		c.tools = folders[0]
	}
	return c, nil
}

// Run converts a project's other files, unless none has changed since it last did.
func (c *Cook) Run(ctx context.Context, project *scan.Project, out string, flags []string) ([]diag.Diagnostic, error) {
	names := assets(project)
	state := describe(project, names)
	if _, err := os.Stat(filepath.Join(out, databaseFile)); state == c.done && (err == nil || len(names) == 0) {
		return nil, nil
	}
	unlock, err := lock(ctx, out)
	if err != nil {
		return nil, err
	}
	defer unlock()
	mirror := filepath.Join(out, mirrorDir)
	defer func() { _ = os.RemoveAll(mirror) }() // the next run tries again
	if err = makeMirror(project, names, mirror); err != nil {
		return nil, fmt.Errorf("cannot prepare the files for HARFANG's assetc: %w", err)
	}
	if err = forgetShaders(filepath.Join(out, databaseFile)); err != nil {
		return nil, err
	}
	diags := c.execute(ctx, mirror, project.Root, out, flags)
	if c.done = ""; len(diags) == 0 && ctx.Err() == nil {
		c.done = state
	}
	return diags, ctx.Err()
}

// describe changes when a file does.
func describe(project *scan.Project, names []string) string {
	var state strings.Builder
	state.WriteString("files:")
	for _, name := range names {
		if info, err := os.Stat(project.File(name)); err == nil {
			fmt.Fprintln(&state, name, info.Size(), info.ModTime().UnixNano())
		}
	}
	return state.String()
}

// lock keeps two processes from cooking into one folder. It is not the lock of a build, which must not wait.
func lock(ctx context.Context, out string) (unlock func(), err error) {
	if out, err = filepath.Abs(out); err != nil {
		return nil, err
	}
	file := flock.New(filepath.Join(os.TempDir(), fmt.Sprintf("hpsc-cook-%x.lock", xxh3.HashString(out))))
	_, _ = file.TryLockContext(ctx, 20*time.Millisecond) // a system with no locks has to do without
	return func() { _ = file.Unlock() }, ctx.Err()
}
