package harfang

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// execute runs assetc on the mirror, and reports as if it had run on the input folder.
func (c *Cook) execute(ctx context.Context, mirror, in, out string, flags []string) []diag.Diagnostic {
	var stdout, stderr bytes.Buffer
	// Only with -verbose does it tell of every file that it skips.
	args := append([]string{mirror, out, "-toolchain", c.tools, "-log_errors_to_stderr", "-verbose"}, flags...)
	cmd := exec.CommandContext(ctx, c.path, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	toolchain.KillChildrenToo(cmd)
	ended := cmd.Run()
	// It exits with 0 whatever fails, so what it prints is the only sign.
	diags := append(errorsIn(in, mirror, stderr.String()), c.skipped(in, stdout.String())...)
	if ended != nil {
		notes := toolchain.LastLines(stdout.String() + stderr.String())
		diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: c.path, Message: fmt.Sprintf("HARFANG's assetc failed (%v)", ended), Notes: notes})
	}
	return diags
}

func errorsIn(in, mirror, stderr string) (diags []diag.Diagnostic) {
	unmirror := strings.NewReplacer(mirror, in, strings.ReplaceAll(mirror, `\`, "/"), in).Replace
	for at := range len(stderr) {
		if stderr[at] != '{' || at > 0 && stderr[at-1] != '\n' {
			continue
		}
		var e struct{ Type, Src, Path, Name, Cmd, Out, Err string }
		err := json.NewDecoder(strings.NewReader(stderr[at:])).Decode(&e)
		if err != nil && !errors.Is(err, io.EOF) || e.Type == "" {
			continue
		}
		message := strings.TrimSpace("HARFANG's assetc: " + e.Type + " " + unmirror(e.Src+e.Path+e.Name+e.Cmd))
		diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: in, Message: message, Notes: toolchain.LastLines(unmirror(e.Out + "\n" + e.Err))})
	}
	return diags
}

// toolFor names the tool for each kind of file, as assetc calls the kinds.
var toolFor = map[string]string{
	"texture": "texturec", "radiance probe": "cmft", "irradiance probe": "cmft", "Lua script": "luac", "physics bullet": "bulletc", "pathfinding": "recastc",
}

// skipped returns an error for each kind of file that assetc had no tool for.
func (c *Cook) skipped(in, stdout string) (diags []diag.Diagnostic) {
	started := regexp.MustCompile(`  (?:Texture|Lua script|Physics resource|Pathfinding resource) '(.*)'`)
	skips := regexp.MustCompile(`Skipping, no compiler found for (.*) resource`)
	var kinds []string
	names, last := map[string][]string{}, ""
	for line := range strings.Lines(stdout) {
		if match := started.FindStringSubmatch(line); match != nil {
			last = match[1]
		} else if match = skips.FindStringSubmatch(line); match != nil {
			kind := match[1]
			if names[kind] = append(names[kind], last); len(names[kind]) == 1 {
				kinds = append(kinds, kind)
			}
		}
	}
	for _, kind := range kinds {
		message := fmt.Sprintf("HARFANG's assetc skipped every %s: %d, such as %s", kind, len(names[kind]), names[kind][0])
		note := fmt.Sprintf("it needs %s in %s; -toolchain names another folder", cmp.Or(toolFor[kind], "a tool"), c.tools)
		diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: in, Message: message, Notes: []string{note}})
	}
	return diags
}
