// Package harfang runs HARFANG's own assetc for everything that is not a shader.
//
// That assetc gets a mirror of the input folder which lacks the shaders and the output folder, so it neither reads,
// copies nor removes any file of ours. It writes into the output folder itself, keeps its own database there,
// and can take a minute. So it is not one of a build's actions, but runs after a build or beside it.
package harfang

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/cache"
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

	// These are handed on as assetc's flags.
	API, Platform                 string
	Debug, FastCheck, KeepRemoved bool
}

// Converter converts one folder again and again. It serves one goroutine.
type Converter struct {
	config Config
	// executable and tools are absolute.
	executable, tools string
	// hashes holds those of the inputs, by name, so that a watcher need not read them all for each run.
	hashes map[string]versionedHash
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

// Run converts some sources. It does not start assetc if those, the tools, the flags and the outputs are all as its last run left them.
func (c *Converter) Run(ctx context.Context, sources Sources) ([]diag.Diagnostic, error) {
	inputs, diags := listInputs(sources)
	flags := c.flags()
	// assetc would take a file that we cannot see for one that is gone, and remove its outputs.
	if c.config.KeepRemoved || sources.Tree.Blind || len(diags) > 0 {
		flags = append(flags, "-no_clean_removed_inputs")
	}
	stored := cache.Open(c.config.CacheDir)
	if c.last == nil {
		c.last = c.loadState(stored)
	}
	digest := c.digestInputs(ctx, inputs, flags)
	damaged := c.last.findDamaged(c.config.Out)
	hasNothingToDo := len(inputs) == 0 && !c.hasDatabase()
	if hasNothingToDo || ctx.Err() != nil {
		return diags, ctx.Err()
	}
	if len(damaged) == 0 && c.last.Digest == c.digestOfFailure(digest, inputs) {
		return append(diags, c.failure...), nil
	}

	failure, err := c.convert(ctx, sources, inputs, flags, damaged)
	if err != nil {
		return nil, err
	}
	c.failure = failure
	c.last = c.last.next(ctx, c.config.Out, c.config.Jobs)
	// What assetc has read of a file that was saved meanwhile is anyone's guess.
	if !slices.ContainsFunc(inputs, input.wasSaved) {
		c.last.Digest = c.digestOfFailure(digest, inputs)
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
	if c.config.FastCheck {
		flags = append(flags, "-fast_check")
	}
	return flags
}

// convert starts assetc, and makes it convert the damaged outputs again too.
func (c *Converter) convert(ctx context.Context, sources Sources, inputs []input, flags, damaged []string) ([]diag.Diagnostic, error) {
	workspace, err := lockWorkspace(ctx, c.config.Out)
	if err != nil {
		return nil, err
	}
	defer workspace.remove()
	err = makeMirror(inputs, workspace.mirror())
	if err != nil {
		return nil, fmt.Errorf("cannot prepare the files for HARFANG's assetc: %w", err)
	}
	err = editDatabase(c.config.Out, func(db *database) {
		db.dropShaders()
		for _, name := range sources.Withheld {
			db.drop(name) // or assetc would delete the output, for want of its input
		}
		db.dropMissing(c.config.Out)
		db.dropTemporaries(inputs)
		db.distrust(damaged)
	})
	if err != nil {
		return nil, err
	}

	diags, failed := c.execute(ctx, workspace.mirror(), sources.Tree.Root, flags)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	// assetc notes an output as done even if its tool has failed, and never tries again if that left a file.
	return diags, editDatabase(c.config.Out, func(db *database) { db.distrust(failed) })
}
