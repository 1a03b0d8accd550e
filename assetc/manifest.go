package assetc

import (
	"bytes"
	stdjson "encoding/json"
	"fmt"
	"iter"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc/internal/container"
	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/text"
)

const manifestVersion = 1

// manifest is OUT/hpsc-manifest.json. It depends on the sources and options
// alone, so two builds of one project give the same bytes.
type manifest struct {
	Version int `json:"version"`
	// Programs holds a manifestProgram for each pipeline program. One whose source has stopped compiling is carried over unread.
	Programs []json.RawMessage `json:"programs"`
	Written  []claim           `json:"written"`
}

type manifestProgram struct {
	Program string `json:"program"`
	API     API    `json:"api"`
	hps.Description
}

// claim names the files that we wrote for one program, and so may delete.
type claim struct {
	Program string      `json:"program"`
	Kind    ProgramKind `json:"kind"`
	// Input is the stem of its sources.
	Input    string `json:"input"`
	Pipeline string `json:"pipeline,omitempty"`
	Stages   int    `json:"stages"`
	Variants int    `json:"variants"`
	// Only lists the variants, in order, if not all were built.
	Only []int `json:"only,omitempty"`
	Some bool  `json:"some,omitempty"`
	// Layout changes whenever a variant's number changes its meaning.
	Layout string `json:"layout"`
}

func (c *claim) count() int {
	if c.Some {
		return len(c.Only)
	}
	return c.Variants
}

// variant returns the number of the i-th variant claimed.
func (c *claim) variant(i int) int {
	if c.Some {
		return c.Only[i]
	}
	return i
}

// index is the inverse of variant.
func (c *claim) index(variant int) (int, bool) {
	if c.Some {
		return slices.BinarySearch(c.Only, variant)
	}
	return variant, variant < c.Variants
}

var outputEndings = map[container.Kind]string{container.Vertex: ".vsb", container.Fragment: ".fsb"}

func (c *claim) output(variant, stage int, kind container.Kind) string {
	if c.Kind != PipelineProgram {
		return c.Program + outputEndings[kind]
	}
	return strings.TrimSuffix(c.Program, scan.HPS) + "_var-" + strconv.Itoa(variant) + "_pipe-" + c.Pipeline + "-cfg-" + strconv.Itoa(stage) + outputEndings[kind]
}

func (c *claim) equal(other *claim) bool {
	return c.Program == other.Program && c.Kind == other.Kind && c.Input == other.Input && c.Pipeline == other.Pipeline && c.Stages == other.Stages &&
		c.Variants == other.Variants && c.Some == other.Some && c.Layout == other.Layout && slices.Equal(c.Only, other.Only)
}

// stale yields the files of c that none of the others claims. They are for the same program.
func (c *claim) stale(others []claim) iter.Seq[string] {
	others = slices.DeleteFunc(slices.Clone(others), func(o claim) bool { return o.Kind != c.Kind })
	return func(yield func(string) bool) {
		if c.Kind == PipelineProgram && len(others) == 0 && !yield(c.Program) {
			return
		}
		for slot := range c.count() * c.Stages {
			variant, stage := c.variant(slot/c.Stages), slot%c.Stages
			if slices.ContainsFunc(others, func(o claim) bool {
				_, has := o.index(variant)
				return has && o.Pipeline == c.Pipeline && stage < o.Stages
			}) {
				continue
			}
			for _, kind := range c.Kind.kinds() {
				if !yield(c.output(variant, stage, kind)) {
					return
				}
			}
		}
	}
}

// valid keeps a damaged manifest from naming files that cannot be ours.
func (c *claim) valid() bool {
	const maxSlots = 1 << 22
	ending, known := map[ProgramKind]string{PipelineProgram: scan.HPS, PlainProgram: "", ComputeProgram: scan.Compute}[c.Kind]
	return known && filepath.IsLocal(filepath.FromSlash(c.Program)) && path.Clean(c.Program) == c.Program && strings.HasSuffix(strings.ToLower(c.Program), ending) &&
		!strings.ContainsAny(c.Pipeline, `/\`) && c.Stages > 0 && c.Variants > 0 && c.Stages <= maxSlots/c.Variants && slices.IsSorted(c.Only)
}

// readManifest returns false if the file is missing or damaged.
func readManifest(out string) (m manifest, ok bool, err error) {
	const maxSize = 256 << 20
	file := filepath.Join(out, scan.Manifest)
	data, readErr := text.ReadFile(file, maxSize)
	if readErr != nil || !stdjson.Valid(data) || json.Unmarshal(data, &m) != nil || m.Version < 1 {
		return manifest{}, false, nil
	}
	if m.Version > manifestVersion {
		return m, false, usagef("%s has version %d, from a later hpsc; this one writes version %d, so upgrade it or use another output folder", file, m.Version, manifestVersion)
	}
	if m.Written == nil || slices.ContainsFunc(m.Written, func(c claim) bool { return !c.valid() }) {
		return manifest{}, false, nil
	}
	return m, true, nil
}

// entry returns the description of a program, or nil.
func (m *manifest) entry(program string) json.RawMessage {
	for _, raw := range m.Programs {
		if root, err := text.ParseJSON("", raw); err == nil && root.Get("program").Text() == program {
			return raw
		}
	}
	return nil
}

// encode puts each program and each claim on a line of its own.
func (m *manifest) encode() ([]byte, error) {
	var claims []json.RawMessage
	for _, c := range m.Written {
		line, err := json.Marshal(c)
		if err != nil {
			return nil, err
		}
		claims = append(claims, line)
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, `{"version": %d`, manifestVersion)
	for i, list := range [][]json.RawMessage{m.Programs, claims} {
		fmt.Fprintf(&out, ",\n%q: [", []string{"programs", "written"}[i])
		for j, line := range list {
			out.WriteString([]string{"\n", ",\n"}[min(j, 1)])
			if err := stdjson.Compact(&out, line); err != nil {
				return nil, err
			}
		}
		out.WriteString("\n]")
	}
	out.WriteString("}\n")
	return out.Bytes(), nil
}
