package toolchain

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
)

// Harfang runs HARFANG's own assetc for everything but shaders.
type Harfang struct {
	// Path is the executable, and Tools its toolchain folder or "".
	Path, Tools string
}

// NewHarfang takes the executable or its folder. The toolchain may be "", for the one beside it.
func NewHarfang(path, toolchain, platform string) (*Harfang, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, executable("assetc"))
	}
	found, err := exec.LookPath(path)
	if err == nil {
		found, err = filepath.Abs(found)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot run HARFANG's assetc, which comes in its assetc package: %w", err)
	}
	h := &Harfang{Path: found}
	if toolchain == "" {
		toolchain = filepath.Dir(found)
	}
	if h.Tools = FindTools(toolchain, platform); h.Tools == "" {
		if folders, _ := filepath.Glob(filepath.Join(toolchain, "toolchains", "host-*")); len(folders) > 0 {
			h.Tools = folders[0]
		}
	}
	return h, nil
}

// Run converts a folder. It hands assetc its toolchain less shaderc, which makes it skip shaders.
func (h *Harfang) Run(ctx context.Context, in, out string, flags []string) (diags []diag.Diagnostic, err error) {
	err = inScratch(func(tools string) error {
		if err := h.lendTools(tools); err != nil {
			return err
		}
		var stdout, stderr capped
		cmd := exec.CommandContext(ctx, h.Path, append([]string{in, out, "-toolchain", tools, "-log_errors_to_stderr"}, flags...)...)
		cmd.Stdout, cmd.Stderr = &stdout, &stderr
		killChildrenToo(cmd)
		ended := cmd.Run()
		// It exits with 0 whatever fails, so its JSON errors are the only sign.
		diags = harfangErrors(in, stderr.text.String())
		if ended != nil {
			diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: h.Path, Message: fmt.Sprintf("HARFANG's assetc failed (%v)", ended),
				Notes: lastLines(stdout.text.String() + stderr.text.String())})
		}
		return ctx.Err()
	})
	return diags, err
}

func (h *Harfang) lendTools(dir string) error {
	if h.Tools == "" {
		return nil
	}
	source, err := filepath.Abs(h.Tools)
	if err != nil {
		return err
	}
	entries, err := os.ReadDir(source)
	for _, entry := range entries {
		from, to := filepath.Join(source, entry.Name()), filepath.Join(dir, entry.Name())
		// Windows lets few users make symbolic links.
		if entry.Name() != executable("shaderc") && !entry.IsDir() && os.Symlink(from, to) != nil && os.Link(from, to) != nil {
			data, readErr := os.ReadFile(from)
			err = errors.Join(err, readErr, os.WriteFile(to, data, 0o700))
		}
	}
	return err
}

func harfangErrors(in, stderr string) (diags []diag.Diagnostic) {
	for at := 0; at < len(stderr); at++ {
		if stderr[at] != '{' || at > 0 && stderr[at-1] != '\n' {
			continue
		}
		var e struct{ Type, Src, Path, Name, Cmd, Out, Err string }
		if err := json.NewDecoder(strings.NewReader(stderr[at:])).Decode(&e); (err == nil || errors.Is(err, io.EOF)) && e.Type != "" {
			message := strings.TrimSpace("HARFANG's assetc: " + e.Type + " " + e.Src + e.Path + e.Name + e.Cmd)
			diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: in, Message: message, Notes: lastLines(e.Out + "\n" + e.Err)})
		}
	}
	return diags
}
