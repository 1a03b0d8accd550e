package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/pack"
	"github.com/hpsc/hpsc/internal/report"
)

// packed says what a zip holds, and is pack's line of JSON.
type packed struct {
	File string `json:"file"`
	room
	// Kinds and Largest are in falling order of Packed.
	Kinds   []room `json:"kinds"`
	Largest []room `json:"largest"`
}

// room is what some files take, in bytes.
type room struct {
	Name   string `json:"name,omitempty"`
	Files  int    `json:"files"`
	Size   int64  `json:"size"`
	Packed int64  `json:"packed"`
}

// runPack builds into a new folder, which can hold nothing stale. The cache makes that quick.
func runPack(ctx context.Context, s *settings) error {
	if !strings.EqualFold(filepath.Ext(s.Out), ".zip") {
		return usagef("%s is not the name of a zip, which ends in .zip", s.Out)
	}
	scratch, err := os.MkdirTemp("", "hpsc-pack-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // it holds nothing of the user's
	opts := s.Options
	opts.Out = scratch
	opts.Materials = true
	opts.Lint = slices.Insert(opts.Lint, 0, report.Rule{Code: diag.MissingProgram, Level: report.Fail})
	results, err := s.buildEach(ctx, opts)
	if err != nil {
		return err
	}

	diags := diagnosticsOf(results)
	for _, d := range results[0].Project.Lint() {
		if d.Code == diag.MissingProgram || d.Code == diag.MissingTexture {
			diags = append(diags, d)
		}
	}
	contents := make([][]string, len(results))
	for i, result := range results {
		var lacking []diag.Diagnostic
		contents[i], lacking, err = result.Project.Shipped()
		if err != nil {
			return err
		}
		diags = append(diags, lacking...)
	}
	if err := s.report(report.Distinct(diags)); err != nil {
		return err
	}

	out := newOutput(os.Stdout)
	for i, result := range results {
		file := s.zipFor(result.API)
		// An earlier package may lie among the sources.
		names := slices.DeleteFunc(contents[i], func(name string) bool { return s.isOwnZip(filepath.Join(s.In, name), results) })
		entries, err := writeZip(ctx, file, result.Project.Options(), names)
		if err != nil {
			return err
		}
		if err := s.printPacked(out, summarizeZip(file, entries), result); err != nil {
			return err
		}
	}
	return out.Flush()
}

// zipFor takes "" for the only API.
func (s *settings) zipFor(api assetc.API) string {
	if api == "" {
		return s.Out
	}
	ending := filepath.Ext(s.Out)
	return strings.TrimSuffix(s.Out, ending) + "-" + string(api) + ending
}

func (s *settings) isOwnZip(path string, results []*assetc.Result) bool {
	return strings.EqualFold(filepath.Ext(path), ".zip") && slices.ContainsFunc(results, func(r *assetc.Result) bool {
		a, errA := os.Stat(path)
		b, errB := os.Stat(s.zipFor(r.API))
		return errA == nil && errB == nil && os.SameFile(a, b)
	})
}

// writeZip replaces the file only with a whole one.
func writeZip(ctx context.Context, path string, opts assetc.Options, names []string) (entries []pack.Entry, err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, err
	}
	disk.SweepOld(filepath.Dir(path))
	err = new(disk.Writer).ReplaceWith(path, func(temp string) error {
		file, err := os.Create(temp)
		if err != nil {
			return err
		}
		buffered := bufio.NewWriterSize(file, 1<<20)
		entries, err = pack.Write(ctx, buffered, os.DirFS(opts.Out), names, opts.Jobs)
		return errors.Join(err, buffered.Flush(), file.Close())
	})
	return entries, err
}

func kindOf(name string) string {
	switch ending := strings.ToLower(path.Ext(name)); {
	case slices.Contains([]string{".vsb", ".fsb", ".sc", ".bin", ".hps"}, ending):
		return "shaders"
	case asset.IsPicture(name) || ending == ".radiance" || ending == ".irradiance" || ending == ".meta":
		return "textures"
	default:
		return cmp.Or(map[string]string{".geo": "geometry", ".scn": "scenes", ".wav": "sounds", ".ogg": "sounds"}[ending], "other")
	}
}

func summarizeZip(file string, entries []pack.Entry) packed {
	const largest = 5
	p := packed{File: file, Largest: []room{}}
	kinds := map[string]room{}
	plus := func(r room, e pack.Entry) room {
		return room{r.Name, r.Files + 1, r.Size + e.Size, r.Packed + e.Packed}
	}
	for _, e := range entries {
		kind := kindOf(e.Name)
		kinds[kind] = plus(cmp.Or(kinds[kind], room{Name: kind}), e)
		p.room = plus(p.room, e)
		p.Largest = append(p.Largest, plus(room{Name: e.Name}, e))
	}
	byRoom := func(a, b room) int { return cmp.Or(cmp.Compare(b.Packed, a.Packed), cmp.Compare(a.Name, b.Name)) }
	p.Kinds = append([]room{}, slices.SortedFunc(maps.Values(kinds), byRoom)...)
	slices.SortFunc(p.Largest, byRoom)
	p.Largest = p.Largest[:min(largest, len(p.Largest))]
	return p
}

func (s *settings) printPacked(out output, p packed, result *assetc.Result) error {
	if s.json {
		return printJSON(out, p)
	}
	if s.quiet {
		return nil
	}
	megabytes := func(size int64) string { return fmt.Sprintf("%.2f MB", float64(size)/1e6) }
	out.printf("%s: %s, %s, packed to %s\n", p.File, plural(p.Files, "file"), megabytes(p.Size), megabytes(p.Packed))
	for _, kind := range p.Kinds {
		out.printf("  %10s  %s, in %s\n", megabytes(kind.Packed), kind.Name, plural(kind.Files, "file"))
	}
	out.printf("the largest:\n")
	for _, file := range p.Largest {
		out.printf("  %10s  %s\n", megabytes(file.Packed), file.Name)
	}
	if result.Others > 0 && s.Harfang == "" {
		out.printf("%s left out; -harfang converts and packs the rest\n", plural(result.Others, "other file"))
	}
	return nil
}
