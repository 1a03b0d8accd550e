// Package toolchain runs the two outside compilers that can take the place of our back ends: bgfx's shaderc, and
// Microsoft's d3dcompiler_47.dll. Each is a shader.Tool. It also has the helpers for running any outside program.
package toolchain

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/shader"
)

// Limits bound the processes that a back end starts.
type Limits struct {
	Jobs int
	// Timeout is for one shader.
	Timeout time.Duration
}

// identify hashes executables. Their times are included, for the libraries that an update replaces with them.
func identify(paths ...string) (identity string, err error) {
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		info, err := os.Stat(path)
		if err != nil {
			return "", err
		}
		identity += fmt.Sprintf("%x %d\n", xxh3.Hash128(data).Bytes(), info.ModTime().UnixNano())
	}
	return identity, nil
}

// Executable returns the file name of a tool on this system.
func Executable(name string) string {
	if runtime.GOOS == "windows" {
		return name + ".exe"
	}
	return name
}

var errTimeout = errors.New("timeout")

// capped keeps the start of a tool's output, however much it prints.
type capped struct{ text bytes.Buffer }

func (c *capped) Write(p []byte) (int, error) {
	const limit = 4 << 20
	c.text.Write(p[:min(len(p), max(0, limit-c.text.Len()))])
	return len(p), nil
}

// run returns all that a tool printed. The error says, in words, how it ended.
func run(ctx context.Context, timeout time.Duration, dir, tool string, args ...string) (string, error) {
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	var output capped
	cmd := exec.CommandContext(limited, tool, args...)
	cmd.Dir = dir
	cmd.Stdout = &output
	cmd.Stderr = &output
	cmd.WaitDelay = time.Second
	KillChildrenToo(cmd)
	err := cmd.Run()
	name := filepath.Base(tool)
	switch exit := (*exec.ExitError)(nil); {
	case err == nil:
	case errors.Is(err, exec.ErrWaitDelay):
		err = nil // it has ended well, and something that it started still holds its output open
	case ctx.Err() != nil:
		err = ctx.Err()
	case limited.Err() != nil:
		err = fmt.Errorf("%s met the %w of %v, and was stopped; -timeout allows more", name, errTimeout, timeout)
	case errors.As(err, &exit) && (!exit.Exited() || exit.ExitCode() > 128):
		err = fmt.Errorf("%s crashed (%w)", name, err)
	default:
		err = fmt.Errorf("%s failed (%w)", name, err)
	}
	return output.text.String(), err
}

func fail(job *shader.Job, message string, notes ...string) {
	job.Failure = append(job.Failure, diag.Diagnostic{Severity: diag.Error, File: job.Path, Message: message, Notes: notes})
}

// inScratch runs work with a temporary folder, and then tries to remove it. On Windows a scanner or
// a tool's child may still hold a file in it, and that must not undo the work.
func inScratch(work func(dir string) error) error {
	removeOldScratch()
	dir, err := os.MkdirTemp("", scratchPrefix)
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	return work(dir)
}

const scratchPrefix = "hpsc-shaderc-"

// removeOldScratch removes the folders that killed builds have left. One in use gets new files all the time.
func removeOldScratch() {
	const idle = 24 * time.Hour
	for entry := range disk.Entries(os.TempDir()) {
		if !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > idle {
			_ = os.RemoveAll(filepath.Join(os.TempDir(), entry.Name())) // it may be another user's
		}
	}
}
