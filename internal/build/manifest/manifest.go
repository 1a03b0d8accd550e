// Package manifest reads and encodes OUT/hpsc-manifest.json. That depends on
// the sources and options alone, so two builds of one project give the same bytes.
package manifest

import (
	"bytes"
	"cmp"
	stdjson "encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sort"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/build/scan"
)

const version = 1

// ErrLater is wrapped by the error of reading what a later release wrote.
var ErrLater = errors.New("from a later hpsc")

// Manifest says what an output folder holds. It serves one goroutine.
type Manifest struct {
	Version int `json:"version"`
	// Programs holds an entry for each pipeline program. One whose source has stopped compiling is carried over unread.
	Programs []json.RawMessage `json:"programs"`
	// Written is in order of program and kind, and does not change.
	Written []Claim `json:"written"`

	// names has the program of each entry, and lines the text of each claim, as far as they have been needed.
	names []string
	lines []json.RawMessage
}

// New returns a manifest with no entry. It sorts the claims.
func New(claims []Claim) *Manifest {
	sortClaims(claims)
	return &Manifest{Written: claims}
}

func sortClaims(claims []Claim) {
	slices.SortStableFunc(claims, func(a, b Claim) int {
		return cmp.Or(strings.Compare(a.Program, b.Program), cmp.Compare(a.Kind, b.Kind))
	})
}

// WithClaims returns a manifest with the same entries, and other claims. It sorts them.
func (m *Manifest) WithClaims(claims []Claim) *Manifest {
	other := New(claims)
	other.Programs, other.names = slices.Clip(m.Programs), slices.Clip(m.names)
	return other
}

// ClaimsOf returns those of one program.
func (m *Manifest) ClaimsOf(program string) []Claim {
	from, to := m.span(program)
	return m.Written[from:to:to]
}

// span returns where the claims of a program lie, or would.
func (m *Manifest) span(program string) (from, to int) {
	from = sort.Search(len(m.Written), func(i int) bool { return m.Written[i].Program >= program })
	to = from
	for to < len(m.Written) && m.Written[to].Program == program {
		to++
	}
	return from, to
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

// Read returns the manifest of a folder, or nil if that is missing or damaged. If it is still a known one, which may be nil, Read returns that.
func Read(out string, known *Manifest) (*Manifest, error) {
	const maxSize = 256 << 20
	var m Manifest
	file := filepath.Join(out, scan.Manifest)
	data, err := text.ReadFile(file, maxSize)
	if err == nil && known != nil && known.isEncodedAs(data) {
		return known, nil
	}
	if err != nil || !stdjson.Valid(data) || json.Unmarshal(data, &m) != nil || m.Version < 1 {
		return nil, nil
	}
	if m.Version > version {
		return nil, fmt.Errorf("%s has version %d, %w; this one writes version %d, so upgrade it or use another output folder", file, m.Version, ErrLater, version)
	}
	if m.Written == nil || slices.ContainsFunc(m.Written, func(c Claim) bool { return !c.isValid() }) {
		return nil, nil
	}
	sortClaims(m.Written)
	return &m, nil
}

func (m *Manifest) isEncodedAs(data []byte) bool {
	encoded, err := m.Encode()
	return err == nil && bytes.Equal(encoded, data)
}

// AddEntry takes that of a program, on one line. Entries must come in order of program.
func (m *Manifest) AddEntry(program string, entry json.RawMessage) {
	m.Programs, m.names = append(m.Programs, entry), append(m.names, program)
}

// Entry returns the entry of a program on one line, or nil.
func (m *Manifest) Entry(program string) json.RawMessage {
	i := slices.Index(m.entryNames(), program)
	var line bytes.Buffer
	if i < 0 || stdjson.Compact(&line, m.Programs[i]) != nil {
		return nil
	}
	return line.Bytes()
}

func (m *Manifest) entryNames() []string {
	for _, raw := range m.Programs[len(m.names):] {
		name := ""
		if root, err := text.ParseJSON("", raw); err == nil {
			name = root.Get("program").Text()
		}
		m.names = append(m.names, name)
	}
	return m.names
}

func (m *Manifest) encodeClaims() error {
	for _, c := range m.Written[len(m.lines):] {
		line, err := stdjson.Marshal(c)
		if err != nil {
			return err
		}
		m.lines = append(m.lines, line)
	}
	return nil
}

// Encode puts each entry and each claim on a line of its own.
func (m *Manifest) Encode() ([]byte, error) {
	if err := m.encodeClaims(); err != nil {
		return nil, err
	}
	const frame = 64
	out := make([]byte, 0, frame+listSize(m.Programs)+listSize(m.lines))
	out = fmt.Appendf(out, `{"version": %d`, version)
	out = appendList(out, "programs", m.Programs)
	out = appendList(out, "written", m.lines)
	return append(out, "}\n"...), nil
}

func listSize(items []json.RawMessage) (size int) {
	for _, item := range items {
		size += len(",\n") + len(item)
	}
	return size
}

func appendList(out []byte, key string, items []json.RawMessage) []byte {
	out = fmt.Appendf(out, ",\n%q: [", key)
	separator := "\n"
	for _, item := range items {
		out = append(out, separator...)
		out = append(out, item...)
		separator = ",\n"
	}
	return append(out, "\n]"...)
}
