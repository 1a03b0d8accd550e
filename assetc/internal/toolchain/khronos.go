package toolchain

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/hpsc/hpsc/assetc/internal/compiler"
	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/spirv"
)

// Khronos compiles Vulkan GLSL with glslc, and for Metal goes on through spirv-cross.
type Khronos struct {
	Limits
	// tools holds glslc, and for Metal spirv-cross.
	tools []string
}

// NewKhronos finds the tools on the PATH or in the Vulkan SDK.
func NewKhronos(metal bool, limits Limits) (*Khronos, error) {
	k := &Khronos{Limits: limits}
	for _, name := range []string{"glslc", "spirv-cross"} {
		path, err := exec.LookPath(name)
		if sdk := os.Getenv("VULKAN_SDK"); err != nil && sdk != "" {
			path, err = exec.LookPath(filepath.Join(sdk, "bin", executable(name)))
		}
		if err == nil {
			path, err = filepath.Abs(path)
		}
		if err != nil {
			return nil, fmt.Errorf("this API needs %s, which is not on the PATH; install the Debian package %[1]s, or the Vulkan SDK", name)
		}
		if k.tools = append(k.tools, path); !metal {
			break
		}
	}
	return k, nil
}

// Identity hashes the tools.
func (k *Khronos) Identity() (string, error) { return identify(k.tools...) }

// maxBatch keeps command lines short enough for Windows.
const maxBatch = 500

// Finish gives each process many shaders, because starting glslc costs far more than compiling one.
func (k *Khronos) Finish(ctx context.Context, session *compiler.Session, jobs []*compiler.Job, done func(*compiler.Job)) error {
	// Streams that differ only in dead code have become equal by now.
	var groups [][]*compiler.Job
	index := map[string]int{}
	for _, job := range jobs {
		key := string(job.Header.Kind) + string(job.Code)
		if _, ok := index[key]; !ok {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], job)
	}
	slices.SortFunc(groups, func(a, b []*compiler.Job) int { return len(b[0].Code) - len(a[0].Code) })
	rounds := (len(groups) + k.Jobs*maxBatch - 1) / (k.Jobs * maxBatch)
	batches := make([][][]*compiler.Job, min(len(groups), k.Jobs*rounds))
	for i, group := range groups {
		batches[i%len(batches)] = append(batches[i%len(batches)], group)
	}
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(k.Jobs)
	for _, batch := range batches {
		g.Go(func() error {
			return inScratch(func(dir string) error { return k.batch(ctx, dir, session.Debug, batch, done) })
		})
	}
	return g.Wait()
}

var extensions = map[container.Kind]string{container.Vertex: ".vert", container.Fragment: ".frag", container.Compute: ".comp"}

func (k *Khronos) batch(ctx context.Context, dir string, debug bool, groups [][]*compiler.Job, done func(*compiler.Job)) error {
	flags := []string{"-c", "-w", "--target-env=vulkan1.0"}
	if debug {
		flags = append(flags, "-g")
	}
	var names []string
	for i, group := range groups {
		names = append(names, strconv.Itoa(i)+extensions[group[0].Header.Kind])
		if err := os.WriteFile(filepath.Join(dir, names[i]), group[0].Code, 0o600); err != nil {
			return err
		}
	}
	allowance := k.Timeout + time.Duration(len(groups)-1)*k.Timeout/100
	_, batchErr := run(ctx, allowance, dir, k.tools[0], slices.Concat(flags, names)...)
	for i, group := range groups {
		path := filepath.Join(dir, names[i]+".spv")
		module, err := os.ReadFile(path)
		output := ""
		if err != nil && errors.Is(batchErr, errTimeout) {
			err = batchErr
		} else if err != nil {
			// Alone, a shader gets its own messages, and is not blamed for a crash on another.
			if output, err = run(ctx, k.Timeout, dir, k.tools[0], append(flags, names[i])...); err == nil {
				module, _ = os.ReadFile(path) // a missing module fails to parse
			}
		}
		var b container.Binary
		if err == nil {
			b, output, err = k.describe(ctx, path, group[0].Header.Kind, module)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		for _, job := range group {
			if b.HashIn, b.HashOut = job.Header.HashIn, job.Header.HashOut; err == nil {
				job.Binary = b.Bytes()
			} else {
				fail(job, err.Error(), generatedNotes(output, names[i], job.Code)...)
			}
			done(job)
		}
	}
	return nil
}

func (k *Khronos) describe(ctx context.Context, path string, kind container.Kind, code []byte) (container.Binary, string, error) {
	b, metal := container.Binary{Kind: kind, Code: code}, len(k.tools) > 1
	module, err := spirv.Parse(code)
	if err != nil {
		return b, "", fmt.Errorf("glslc wrote no usable output: %w", err)
	}
	if err = module.Describe(&b, metal); err != nil || !metal {
		return b, "", err
	}
	if err = os.WriteFile(path, module.ForMetal(), 0o600); err != nil {
		return b, "", err
	}
	output, err := run(ctx, k.Timeout, "", k.tools[1], path, "--msl", "--msl-decoration-binding",
		"--rename-entry-point", "main", "xlatMtlMain", extensions[kind][1:], "--output", path+".metal")
	if b.Code, _ = os.ReadFile(path + ".metal"); err == nil && len(b.Code) == 0 {
		err = errors.New("spirv-cross wrote no output")
	}
	return b, output, err
}

// generatedNotes quotes a tool's first message, with the generated line that it is about.
func generatedNotes(output, name string, code []byte) []string {
	first, _, _ := strings.Cut(strings.TrimSpace(output), "\n")
	if first == "" {
		return nil
	}
	number, message, _ := strings.Cut(strings.TrimPrefix(first, name+":"), ":")
	lines := strings.Split(string(code), "\n")
	if n, err := strconv.Atoi(number); err == nil && n >= 1 && n <= len(lines) {
		return []string{strings.TrimSpace(message), "in the generated line: " + strings.TrimSpace(lines[n-1])}
	}
	return []string{first}
}
