package harfang

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/toolchain"
)

// execute runs assetc on the mirror, and reports as if it had run on the input folder. It also lists the outputs that failed.
func (c *Converter) execute(ctx context.Context, mirror, in string, flags []string) (diags []diag.Diagnostic, failed []string) {
	var stdout, stderr bytes.Buffer
	// Only with -verbose does it tell of every file that it skips.
	args := []string{mirror, c.config.Out, "-job", strconv.Itoa(c.config.Jobs), "-log_errors_to_stderr", "-verbose"}
	cmd := exec.CommandContext(ctx, c.executable, append(args, flags...)...)
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	toolchain.KillChildrenToo(cmd)
	ended := cmd.Run()

	// It exits with 0 whatever fails, so what it prints is the only sign.
	failures := parseFailures(stderr.String())
	unmirror := regexp.MustCompile(pathPattern(mirror))
	for _, f := range failures {
		subject := cmp.Or(f.Src, f.Path, f.Name, f.Cmd, f.Dst)
		d := report.Errorf(in, "%s", strings.TrimSpace("HARFANG's assetc: "+f.Type+" "+unmirror.ReplaceAllLiteralString(subject, in)))
		d.Notes = toolchain.LastLines(unmirror.ReplaceAllLiteralString(f.Out+"\n"+f.Err, in))
		if subject == "" {
			d.Notes = loggedErrors(stdout.String())
		}
		diags = append(diags, d)
	}
	diags = append(diags, c.skipped(in, stdout.String())...)
	if ended != nil {
		d := report.Errorf(c.executable, "HARFANG's assetc failed (%v)", ended)
		d.Notes = toolchain.LastLines(stdout.String() + stderr.String())
		diags = append(diags, d)
	}
	return diags, outputsNamedBy(failures, c.config.Out)
}

// pathPattern matches a path as assetc prints it: with slashes, and with the letter of a drive in lower case.
func pathPattern(path string) string { return "(?i:" + regexp.QuoteMeta(filepath.ToSlash(path)) + ")" }

// failure is an error as assetc prints it. Each type has only some of the other keys.
type failure struct {
	Type, Src, Dst, Path, Name, Cmd, Out, Err string
}

// parseFailures reads the JSON objects that start a line.
func parseFailures(stderr string) (failures []failure) {
	at := 0
	for line := range strings.Lines(stderr) {
		var f failure
		if strings.HasPrefix(line, "{") && json.NewDecoder(strings.NewReader(stderr[at:])).Decode(&f) == nil && f.Type != "" {
			failures = append(failures, f)
		}
		at += len(line)
	}
	return failures
}

// outputsNamedBy returns the names of the outputs that some failures have as their destination, or in quotes in their command.
func outputsNamedBy(failures []failure, out string) (names []string) {
	quoted := regexp.MustCompile(`"` + pathPattern(out) + `/([^"]+)"`)
	for _, f := range failures {
		for _, match := range quoted.FindAllStringSubmatch(f.Cmd+` "`+f.Dst+`"`, -1) {
			names = append(names, match[1])
		}
	}
	return names
}

// loggedErrors returns the last errors of assetc's log, which alone say why a texture could not be constructed.
func loggedErrors(stdout string) []string {
	var errors strings.Builder
	for line := range strings.Lines(stdout) {
		if _, message, isError := strings.Cut(line, ") ERROR: "); isError {
			errors.WriteString(message)
		}
	}
	return toolchain.LastLines(errors.String())
}

// toolFor names the tool for each kind of file, as assetc calls the kinds.
var toolFor = map[string]string{
	"texture":          "texturec",
	"radiance probe":   "cmft",
	"irradiance probe": "cmft",
	"Lua script":       "luac",
	"physics bullet":   "bulletc",
	"pathfinding":      pathfindingTool(),
}

func pathfindingTool() string {
	if runtime.GOOS == "windows" {
		return "recastc"
	}
	return "recast" // assetc looks for that, although its package calls the tool recastc here too
}

// skipped returns an error for each kind of file that assetc had no tool for.
func (c *Converter) skipped(in, stdout string) (diags []diag.Diagnostic) {
	starts := regexp.MustCompile(`  (?:Texture|Lua script|Physics resource|Pathfinding resource) '(.*)'`)
	skips := regexp.MustCompile(`Skipping, no compiler found for (.*) resource`)
	var kinds []string
	names := map[string][]string{}
	current := ""
	for line := range strings.Lines(stdout) {
		if match := starts.FindStringSubmatch(line); match != nil {
			current = match[1]
		} else if match := skips.FindStringSubmatch(line); match != nil {
			kind := match[1]
			names[kind] = append(names[kind], current)
			if !slices.Contains(kinds, kind) {
				kinds = append(kinds, kind)
			}
		}
	}
	for _, kind := range kinds {
		d := report.Errorf(in, "HARFANG's assetc skipped every %s: %d, such as %s", kind, len(names[kind]), names[kind][0])
		d.Notes = []string{fmt.Sprintf("it needs %s in %s; -toolchain names another folder", cmp.Or(toolFor[kind], "a tool"), c.tools)}
		diags = append(diags, d)
	}
	return diags
}
