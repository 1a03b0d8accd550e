package toolchain

import (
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
	"github.com/hpsc/hpsc/internal/shader/phases"
)

// Toolchain runs bgfx's shaderc, with the arguments that HARFANG's assetc gives it.
type Toolchain struct {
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

// NewToolchain finds shaderc under a folder.
func NewToolchain(dir, platform string, limits Limits) (*Toolchain, error) {
	folder := FindTools(dir, platform)
	if folder == "" {
		return nil, fmt.Errorf("there is no shaderc in %s, nor in its toolchains/host-*-target-* folders; it comes with HARFANG's assetc package, and with bgfx's tools", dir)
	}
	path, err := filepath.Abs(filepath.Join(folder, Executable("shaderc")))
	if err == nil {
		_, err = exec.LookPath(path)
	}
	return &Toolchain{limits, path}, err
}

// Identity hashes shaderc.
func (t *Toolchain) Identity() (string, error) { return identify(t.shaderc) }

// Finish starts one process per job.
func (t *Toolchain) Finish(ctx context.Context, session *phases.Session, jobs []*phases.Job, done func(*phases.Job)) error {
	return inScratch(func(dir string) error {
		var hung sync.Map // *phases.Unit -> error
		g, ctx := errgroup.WithContext(ctx)
		g.SetLimit(t.Jobs)
		for i, job := range jobs {
			g.Go(func() error {
				defer done(job)
				// A source that hangs the tool once would cost a timeout for each of its variants.
				if err, ok := hung.Load(job.Unit); ok {
					fail(job, err.(error).Error())
				} else if err := t.compile(ctx, session, job, filepath.Join(dir, strconv.Itoa(i))); errors.Is(err, errTimeout) {
					hung.Store(job.Unit, err)
				}
				return ctx.Err()
			})
		}
		return g.Wait()
	})
}

func (t *Toolchain) compile(ctx context.Context, session *phases.Session, job *phases.Job, stem string) error {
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
	if err == nil && !job.Foreign && slices.ContainsFunc(job.Read, session.Files.Modified) {
		job.Foreign = true
		return t.compile(ctx, session, job, stem)
	}
	if err != nil {
		job.Binary, job.Failure = nil, locateMessages(session.Files.Set, job, output)
		if len(job.Failure) == 0 {
			fail(job, err.Error(), LastLines(output)...)
		}
	}
	return err
}

// arguments writes the flattened source if shaderc could not read the user's own.
func arguments(session *phases.Session, job *phases.Job, stem string) ([]string, error) {
	source, varyings := job.Unit.Path, job.Unit.Varyings
	if job.Foreign {
		source = stem + "-" + filepath.Base(source)
		if err := os.WriteFile(source, job.Flat, 0o600); err != nil {
			return nil, err
		}
	}
	args := []string{"-f", source, "-o", stem + ".bin"}
	if job.Unit.Kind != bgfx.Compute {
		if job.Foreign || job.ForeignVaryings {
			varyings = stem + "-varying.def"
			if err := os.WriteFile(varyings, job.FlatVaryings, 0o600); err != nil {
				return nil, err
			}
		}
		args = append(args, "--varyingdef", varyings)
	}
	kind := map[bgfx.Kind][2]string{bgfx.Vertex: {"v", "vs"}, bgfx.Fragment: {"f", "ps"}, bgfx.Compute: {"compute", "cs"}}[job.Unit.Kind]
	args = append(args, "--type", kind[0], "--platform", session.Platform)
	if profile := map[phases.Language]string{phases.GLSL: "130", phases.SPIRV: "spirv", phases.Metal: "metal", phases.HLSL: kind[1] + "_5_0"}[session.Language]; profile != "" {
		args = append(args, "-p", profile)
	}
	switch {
	case !session.Debug:
		args = append(args, "-O", "3")
	case job.Unit.Kind == bgfx.Compute:
		args = append(args, "-O", "0", "--debug")
	default:
		args = append(args, "--debug")
	}
	if dirs := session.Files.IncludeDirs; len(dirs) > 0 {
		for _, dir := range slices.Concat([]string{filepath.Dir(job.Unit.Path)}, dirs) {
			args = append(args, "-i", dir)
		}
	}
	var defines []string
	for _, d := range job.Defines {
		defines = append(defines, d.Name+"="+d.Value)
	}
	return append(args, "--define", strings.Join(defines, ";")), nil
}
