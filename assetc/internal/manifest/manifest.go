// Package manifest reads and encodes OUT/hpsc-manifest.json. That depends on
// the sources and options alone, so two builds of one project give the same bytes.
package manifest

import (
	"bytes"
	stdjson "encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/assetc/internal/scan"
	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/text"
)

const version = 1

// ErrLater is wrapped by the error of reading what a later release wrote.
var ErrLater = errors.New("from a later hpsc")

// Manifest says what an output folder holds.
type Manifest struct {
	Version int `json:"version"`
	// Programs holds an entry for each pipeline program. One whose source has stopped compiling is carried over unread.
	Programs []json.RawMessage `json:"programs"`
	Written  []Claim           `json:"written"`

	byProgram map[string][]Claim
}

// ClaimsOf returns those of one program. Written must not change after the first call, and calls must not overlap.
func (m *Manifest) ClaimsOf(program string) []Claim {
	m.Index()
	return m.byProgram[program]
}

// Index does now what the first ClaimsOf would have to.
func (m *Manifest) Index() {
	if m.byProgram != nil {
		return
	}
	m.byProgram = make(map[string][]Claim, len(m.Written))
	for _, c := range m.Written {
		m.byProgram[c.Program] = append(m.byProgram[c.Program], c)
	}
}

type entry struct {
	Program string `json:"program"`
	API     string `json:"api"`
	hps.Description
}

// Describe returns the entry of a pipeline program. For so little JSON the standard encoder is the quicker, as it starts sooner.
func Describe(p *scan.Program, api string) (json.RawMessage, error) {
	return stdjson.Marshal(entry{p.Path, api, p.Matrix.Describe()})
}

// Read returns the manifest of a folder, or nil if that is missing or damaged.
func Read(out string) (*Manifest, error) {
	const maxSize = 256 << 20
	var m Manifest
	file := filepath.Join(out, scan.Manifest)
	data, err := text.ReadFile(file, maxSize)
	if err != nil || !stdjson.Valid(data) || json.Unmarshal(data, &m) != nil || m.Version < 1 {
		return nil, nil
	}
	if m.Version > version {
		return nil, fmt.Errorf("%s has version %d, %w; this one writes version %d, so upgrade it or use another output folder", file, m.Version, ErrLater, version)
	}
	if m.Written == nil || slices.ContainsFunc(m.Written, func(c Claim) bool { return !c.isValid() }) {
		return nil, nil
	}
	return &m, nil
}

// Entry returns the entry of a program, or nil.
func (m *Manifest) Entry(program string) json.RawMessage {
	for _, raw := range m.Programs {
		if root, err := text.ParseJSON("", raw); err == nil && root.Get("program").Text() == program {
			return raw
		}
	}
	return nil
}

// Encode puts each entry and each claim on a line of its own.
func (m *Manifest) Encode() ([]byte, error) {
	var claims []json.RawMessage
	for _, c := range m.Written {
		line, err := stdjson.Marshal(c)
		if err != nil {
			return nil, err
		}
		claims = append(claims, line)
	}
	var out bytes.Buffer
	fmt.Fprintf(&out, `{"version": %d`, version)
	err := errors.Join(writeList(&out, "programs", m.Programs), writeList(&out, "written", claims))
	out.WriteString("}\n")
	return out.Bytes(), err
}

func writeList(out *bytes.Buffer, key string, items []json.RawMessage) error {
	fmt.Fprintf(out, ",\n%q: [", key)
	separator := "\n"
	for _, item := range items {
		out.WriteString(separator)
		if err := stdjson.Compact(out, item); err != nil {
			return err
		}
		separator = ",\n"
	}
	out.WriteString("\n]")
	return nil
}
