// Package toolchain runs other people's programs: bgfx's shaderc, Microsoft's
// compiler, and HARFANG's assetc.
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
	"time"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/phases"
)

// Backend turns jobs into binaries.
type Backend interface {
	// Identity changes whenever the same job could give another binary.
	Identity() (string, error)
	// Finish gives every job a Binary or a Failure, and calls done for each.
	Finish(ctx context.Context, session *phases.Session, jobs []*phases.Job, done func(*phases.Job)) error
}

// Limits bound the processes that a back end starts.
type Limits struct {
	Jobs int
	// Timeout is for one shader.
	Timeout time.Duration
}

// Embedded stands for no outside tool: the compiler has already finished every job.
type Embedded struct{}

// Identity is constant: the compiler's own is in every key.
func (Embedded) Identity() (string, error) { return "embedded", nil }

// Finish has nothing to do.
func (Embedded) Finish(context.Context, *phases.Session, []*phases.Job, func(*phases.Job)) error {
	return nil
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
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, &output, &output, time.Second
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

func fail(job *phases.Job, message string, notes ...string) {
	job.Failure = append(job.Failure, diag.Diagnostic{Severity: diag.Error, File: job.Unit.Path, Message: message, Notes: notes})
}

// inScratch runs work with a temporary folder, and then tries to remove it. On Windows a scanner or
// a tool's child may still hold a file in it, and that must not undo the work.
func inScratch(work func(dir string) error) error {
	dir, err := os.MkdirTemp("", "hpsc-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	return work(dir)
}
