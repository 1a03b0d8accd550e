// Package harfang runs HARFANG's own assetc for everything that is not a shader.
//
// That assetc gets a mirror of the input folder which lacks the shaders and the output folder, so it neither reads,
// copies nor removes any file of ours. It writes into the output folder itself, keeps its own database there,
// and can take a minute. So it is not one of a build's actions, but runs after a build or beside it.
package harfang

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// Config says how to run assetc.
type Config struct {
	// Path is the executable or its folder. Toolchain may be "", for the one beside it.
	Path, Toolchain string
	Out             string
	// CacheDir is "" for no cache. A new Converter must then start assetc to learn that nothing has changed.
	CacheDir string
	Jobs     int

	// FastCheck trusts an input whose size and time have not changed. assetc is not told, since its database would then hold times.
	FastCheck bool

	// These are handed on as assetc's flags.
	API, Platform      string
	Debug, KeepRemoved bool
}

// Converter converts one folder again and again. It serves one goroutine.
type Converter struct {
	config Config
	// executable and tools are absolute.
	executable, tools string
	// toolStamps tells those of this run from any others.
	toolStamps string
	hashes     disk.Hashes
	// last is nil until the first run.
	last *state
	// failure is that of the last run, which stands until something changes.
	failure []diag.Diagnostic
}

// New finds assetc and its tools.
func New(config Config) (*Converter, error) {
	path := config.Path
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, toolchain.Executable("assetc"))
	}
	executable, err := exec.LookPath(path)
	if err == nil {
		executable, err = filepath.Abs(executable)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot run HARFANG's assetc, which comes in its assetc package: %w", err)
	}
	c := &Converter{config: config, executable: executable}
	c.config.Out, err = filepath.Abs(config.Out)
	if err != nil {
		return nil, err
	}
	c.tools, err = filepath.Abs(c.findTools())
	return c, err
}

// findTools prefers a folder with shaderc, which tells the platforms apart, but assetc is of use without that tool too.
func (c *Converter) findTools() string {
	dir := c.config.Toolchain
	if dir == "" {
		dir = filepath.Dir(c.executable)
	}
	if found := toolchain.FindTools(dir, c.config.Platform); found != "" {
		return found
	}
	if folders, _ := filepath.Glob(filepath.Join(dir, "toolchains", "host-*")); len(folders) > 0 {
		return folders[0]
	}
	return dir
}

// keepFlag stops assetc from removing outputs.
const keepFlag = "-no_clean_removed_inputs"

// Run converts some sources. It does not start assetc if those, the tools, the flags and the outputs are all as its last run left them.
func (c *Converter) Run(ctx context.Context, sources Sources) ([]diag.Diagnostic, error) {
	inputs, diags := listInputs(sources)
	flags := c.flags()
	// assetc would take a file that we cannot see for one that is gone, and remove its outputs.
	if c.config.KeepRemoved || sources.Tree.Blind || len(diags) > 0 {
		flags = append(flags, keepFlag)
	}
	stored := cache.Open(c.config.CacheDir)
	if c.last == nil {
		c.last = c.loadState(stored)
	}
	c.toolStamps = c.stampTools()
	digest, hashes := c.digestInputs(ctx, inputs, flags)
	damaged := c.last.findDamaged(c.config.Out)
	hasNothingToDo := len(inputs) == 0 && !c.hasDatabase()
	if hasNothingToDo || ctx.Err() != nil {
		return diags, ctx.Err()
	}
	if len(damaged) == 0 && c.last.Digest == c.digestOfFailure(digest, inputs) {
		return append(diags, c.failure...), nil
	}

	r := &reuse{Converter: c, cache: stored, sources: sources, hashes: hashes, inputs: map[string]input{}}
	for _, in := range inputs {
		r.inputs[in.name] = in
	}
	failure, err := r.convert(ctx, inputs, flags, damaged)
	if err != nil {
		return nil, err
	}
	c.failure = failure
	c.last = c.last.next(ctx, c.config.Out, c.config.Jobs)
	// What assetc has read of a file that was saved meanwhile is anyone's guess.
	if !slices.ContainsFunc(inputs, input.wasSaved) {
		c.last.Digest = c.digestOfFailure(digest, inputs)
		c.last.Versions = r.versions()
	}
	if len(failure) > 0 {
		for _, name := range r.missed {
			delete(c.last.Versions, name) // it is not always plain which input has failed
		}
	}
	c.saveState(stored)
	return append(diags, failure...), nil
}

// flags returns those that can change an output.
func (c *Converter) flags() []string {
	flags := []string{"-toolchain", c.tools, "-api", c.config.API, "-platform", c.config.Platform}
	if c.config.Debug {
		flags = append(flags, "-debug")
	}
	return flags
}

// convert brings the outputs up to date, the damaged ones too: from the cache, and what that lacks by starting assetc.
func (r *reuse) convert(ctx context.Context, inputs []input, flags, damaged []string) ([]diag.Diagnostic, error) {
	out := r.config.Out
	workspace, err := lockWorkspace(ctx, out)
	if err != nil {
		return nil, err
	}
	defer workspace.remove()

	r.loadDatabase(inputs)
	r.db.dropShaders()
	for _, name := range r.sources.Withheld {
		r.db.drop(name) // or assetc would delete the output, for want of its input
	}
	r.db.distrust(damaged)
	r.missed = r.restore(ctx, damaged)
	r.db.dropMissing(out)
	if err := cmp.Or(r.db.save(out), ctx.Err()); err != nil {
		return nil, err
	}
	if r.missed == nil && (!r.hasOrphans() || slices.Contains(flags, keepFlag)) {
		return nil, nil
	}

	err = makeMirror(inputs, workspace.mirror())
	if err != nil {
		return nil, fmt.Errorf("cannot prepare the files for HARFANG's assetc: %w", err)
	}
	before := r.stampsOf()
	diags, failed := r.execute(ctx, workspace.mirror(), r.sources.Tree.Root, flags)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	r.loadDatabase(inputs)
	// assetc notes an output as done even if its tool has failed, and never tries again if that left a file.
	r.db.distrust(failed)
	// Only a failure that names its output leaves the others above suspicion.
	if len(diags) <= len(failed) && !slices.ContainsFunc(inputs, input.wasSaved) {
		r.store(ctx, r.missed, before)
	}
	return diags, r.db.save(out)
}

func (r *reuse) loadDatabase(inputs []input) {
	r.db = cmp.Or(readDatabase(r.config.Out), newDatabase())
	r.db.dropTemporaries(inputs)
}
