package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/internal/header"
)

// headerSettings are the flags that only the header command has.
type headerSettings struct {
	driver.HeaderOptions
	out, depfile string
}

func headerFlags(s *settings, f *flag.FlagSet) {
	f.BoolVar(&s.quiet, "quiet", false, "Print only errors.")
	f.BoolVar(&s.verbose, "verbose", false, "Print every warning of a kind.")
	apiListFlag(s, f, "Build for a `LIST` of APIs, such as GL,DX11. May be repeated. Default: all but WGSL.")
	sourceFlags(s, f)
	compileFlags(s, f)
	f.BoolVar(&s.header.Embed, "embed", false, "Put the binaries into the header.")
	f.StringVar(&s.header.out, "out", "", "Write the binaries too, into a folder for each API under `DIR`.")
	f.StringVar(&s.header.Namespace, "namespace", "", "Put all into the C++ namespace `NAME`. Default: the header's name.")
	f.StringVar(&s.header.depfile, "depfile", "", "Write the inputs to `FILE`, for Make or Ninja, as those of FILE without its ending.")
}

func runHeader(ctx context.Context, s *settings) error {
	start := time.Now()
	tuneHeap(100)
	file := s.Out
	if ending := strings.ToLower(filepath.Ext(file)); !strings.HasPrefix(ending, ".h") || strings.HasPrefix(ending, ".hps") {
		return usagef("%s is not the name of a C++ header, which ends in .h or .hpp", file)
	}
	own := s.header.HeaderOptions
	own.APIs = s.apis
	own.Namespace = cmp.Or(own.Namespace, header.Identifier(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))))
	opts := s.Options
	opts.Out = s.header.out
	if opts.Out == "" {
		scratch, err := os.MkdirTemp("", "hpsc-header-")
		if err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(scratch) }() // it holds nothing of the user's
		opts.Out = scratch
	}
	made, err := driver.BuildHeader(ctx, opts, own)
	if err != nil {
		return err
	}

	if err := s.report(diagnosticsOf(made.Builds)); err != nil || made.Text == nil {
		return cmp.Or(err, errFailed)
	}
	if err := writeIfChanged(file, made.Text); err != nil {
		return err
	}
	if s.header.depfile != "" {
		if err := writeIfChanged(s.header.depfile, s.header.dependencies(made, s.projectFile)); err != nil {
			return err
		}
	}
	if !s.quiet {
		for i, result := range made.Builds {
			fmt.Printf("%s: %s\n", made.APIs[i], summary(result))
		}
		fmt.Printf("%s is up to date, in %v\n", file, time.Since(start).Round(time.Millisecond))
	}
	return nil
}

// dependencies returns a depfile. It has the folders too, whose times change when a file is added. The
// manifests stand for the binaries, so that a build notices when the output folder has been removed.
func (h *headerSettings) dependencies(made *driver.Header, projectFile string) []byte {
	paths := []string{projectFile}
	for i, result := range made.Builds {
		paths = slices.Concat(paths, result.Files, result.Folders)
		if h.out != "" {
			paths = append(paths, filepath.Join(h.out, string(made.APIs[i]), build.ManifestName))
		}
	}
	slices.Sort(paths)
	var names []string
	for _, path := range slices.Compact(paths) {
		// A header that was looked for in vain may yet appear in its folder.
		for _, candidate := range []string{path, filepath.Dir(path)} {
			if _, err := os.Stat(candidate); err == nil {
				names = append(names, absoluteForMake(candidate))
				break
			}
		}
	}
	slices.Sort(names)
	target := absoluteForMake(strings.TrimSuffix(h.depfile, filepath.Ext(h.depfile)))
	return fmt.Appendf(nil, "%s: \\\n %s\n", target, strings.Join(slices.Compact(names), " \\\n "))
}

func absoluteForMake(path string) string {
	absolute, _ := filepath.Abs(path) // without a working folder, the build has failed already
	return strings.NewReplacer(" ", `\ `, "#", `\#`, "$", "$$").Replace(filepath.ToSlash(absolute))
}
