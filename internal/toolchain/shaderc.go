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
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/input"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// Shaderc runs bgfx's shaderc, with the arguments that HARFANG's assetc gives it.
type Shaderc struct {
	Limits
	shaderc string
}

// FindTools returns the folder under dir that has shaderc: dir itself, or
// HARFANG's toolchains/host-SYSTEM-target-SYSTEM. It returns "" if there is none.
func FindTools(dir, platform string) string {
	host := strings.Replace(runtime.GOOS, "darwin", "osx", 1)
	folders := []string{dir}
	for _, parent := range []string{dir, filepath.Join(dir, "toolchains"), filepath.Join(dir, "assetc", "toolchains")} {
		entries, _ := os.ReadDir(parent) // a layout that is not there
		for _, entry := range entries {
			name := strings.ReplaceAll(entry.Name(), "darwin", "osx")
			if strings.HasPrefix(name, "host-"+host) && strings.Contains(name, "-target-"+platform) {
				folders = slices.Insert(folders, 1, filepath.Join(parent, entry.Name()))
			} else if strings.HasPrefix(name, "host-"+host) {
				folders = append(folders, filepath.Join(parent, entry.Name()))
			}
		}
	}
	for _, folder := range folders {
		if info, err := os.Stat(filepath.Join(folder, Executable("shaderc"))); err == nil && !info.IsDir() {
			return folder
		}
	}
	return ""
}

// NewShaderc finds shaderc under a folder.
func NewShaderc(dir, platform string, limits Limits) (*Shaderc, error) {
	folder := FindTools(dir, platform)
	if folder == "" {
		return nil, fmt.Errorf("there is no shaderc in %s, nor in its toolchains/host-*-target-* folders; it comes with HARFANG's assetc package, and with bgfx's tools", dir)
	}
	path, err := filepath.Abs(filepath.Join(folder, Executable("shaderc")))
	if err == nil {
		_, err = exec.LookPath(path)
	}
	return &Shaderc{limits, path}, err
}

// Identity hashes shaderc.
func (t *Shaderc) Identity() (string, error) { return identify(t.shaderc) }

// Finish starts one process per job.
func (t *Shaderc) Finish(ctx context.Context, session *shader.Session, jobs []*shader.Job, done func(*shader.Job)) error {
	return inScratch(func(dir string) error {
		var hung sync.Map // source -> error
		g, ctx := errgroup.WithContext(ctx)
		g.SetLimit(t.Jobs)
		for i, job := range jobs {
			g.Go(func() error {
				defer done(job)
				// A source that hangs the tool once would cost a timeout for each of its variants.
				if err, ok := hung.Load(job.Path); ok {
					fail(job, err.(error).Error())
				} else if err := t.compile(ctx, session, job, filepath.Join(dir, strconv.Itoa(i))); errors.Is(err, errTimeout) {
					hung.Store(job.Path, err)
				}
				return ctx.Err()
			})
		}
		return g.Wait()
	})
}

func (t *Shaderc) compile(ctx context.Context, session *shader.Session, job *shader.Job, stem string) error {
	args, err := arguments(session, job, stem)
	output := ""
	if err == nil {
		output, err = run(ctx, t.Timeout, "", t.shaderc, args...)
	}
	if err == nil {
		job.Binary, _ = os.ReadFile(stem + ".bin") // a missing output is an empty one
		if len(job.Binary) == 0 {
			err = errors.New("shaderc wrote an empty output")
		} else if _, broken := bgfx.Parse(job.Binary); broken != nil && strings.HasPrefix(string(job.Binary[1:]), "SH\x0b") {
			err = fmt.Errorf("shaderc wrote a broken output: %w", broken)
		}
	}
	// shaderc reads the files itself. If one was saved meanwhile, the binary does not belong to its key.
	if err == nil && !job.Foreign && slices.ContainsFunc(job.Read, isModified) {
		job.Foreign = true
		return t.compile(ctx, session, job, stem)
	}
	if err != nil {
		job.Failure = locateMessages(session.Loader.Set, job, output)
		job.Binary = nil
		if len(job.Failure) == 0 {
			fail(job, err.Error(), LastLines(output)...)
		}
	}
	return err
}

// isModified reports whether a file on disk is no longer what we have read.
func isModified(f *sources.File) bool {
	now, err := disk.ReadFile(f.Path, input.MaxSize)
	return err != nil || !bytes.Equal(now, f.Data)
}

// shadercKinds holds the values of --type.
var shadercKinds = map[bgfx.Kind]string{bgfx.Vertex: "v", bgfx.Fragment: "f", bgfx.Compute: "compute"}

// arguments writes the flattened source if shaderc could not read the user's own.
func arguments(session *shader.Session, job *shader.Job, stem string) ([]string, error) {
	source := job.Path
	varyings := job.Varyings
	if job.Foreign {
		source = stem + "-" + filepath.Base(source)
		if err := os.WriteFile(source, job.Flat, 0o600); err != nil {
			return nil, err
		}
	}
	args := []string{"-f", source, "-o", stem + ".bin"}
	if job.Kind != bgfx.Compute {
		if job.Foreign || job.ForeignVaryings {
			varyings = stem + "-varying.def"
			if err := os.WriteFile(varyings, job.FlatVaryings, 0o600); err != nil {
				return nil, err
			}
		}
		args = append(args, "--varyingdef", varyings)
	}
	args = append(args, "--type", shadercKinds[job.Kind], "--platform", session.Platform)
	if profile := session.ShadercProfile(job.Kind); profile != "" {
		args = append(args, "-p", profile)
	}
	switch {
	case !session.Debug:
		args = append(args, "-O", "3")
	case job.Kind == bgfx.Compute:
		args = append(args, "-O", "0", "--debug")
	default:
		args = append(args, "--debug")
	}
	if dirs := session.Loader.IncludeDirs; len(dirs) > 0 {
		for _, dir := range slices.Concat([]string{filepath.Dir(job.Path)}, dirs) {
			args = append(args, "-i", dir)
		}
	}
	var defines []string
	for _, d := range job.Defines {
		defines = append(defines, d.Name+"="+d.Value)
	}
	return append(args, "--define", strings.Join(defines, ";")), nil
}
