package build

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/internal/disk"
)

// ManifestName is the name of the manifest in the output folder.
const ManifestName = "hpsc-manifest.json"

const (
	manifestVersion = 1
	maxManifestSize = 256 << 20
)

// ErrLater is wrapped by the error of building over what a later release wrote.
var ErrLater = errors.New("from a later hpsc")

// manifest says what an output folder holds. That depends on the sources and the options alone,
// so two builds of one project give the same bytes. docs/formats.md describes the file.
type manifest struct {
	// claims are by Name. A name has several if earlier outputs stand beside the present ones.
	claims map[string][]Claim
	// entries holds the lists that describe the assets to a game.
	entries map[entryKey]json.RawMessage
}

// entryKey is the place of an entry in the manifest.
type entryKey struct{ list, name, kind string }

// The lists of entries.
const (
	programList   = "programs"
	interfaceList = "interfaces"
)

func (c *Claim) programKey() entryKey   { return entryKey{list: programList, name: c.Name} }
func (c *Claim) interfaceKey() entryKey { return entryKey{interfaceList, c.Name, c.Kind} }

// addEntry does nothing if the entry is nil, or its place is taken.
func (m *manifest) addEntry(key entryKey, entry json.RawMessage) {
	if entry != nil && m.entries[key] == nil {
		m.entries[key] = entry
	}
}

func newManifest() *manifest {
	return &manifest{claims: map[string][]Claim{}, entries: map[entryKey]json.RawMessage{}}
}

func (m *manifest) add(c Claim) { m.claims[c.Name] = append(m.claims[c.Name], c) }

// allClaims returns them in order of name and kind.
func (m *manifest) allClaims() (all []Claim) {
	for _, name := range slices.Sorted(maps.Keys(m.claims)) {
		all = append(all, m.claims[name]...)
	}
	slices.SortStableFunc(all, func(a, b Claim) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Kind, b.Kind)) })
	return all
}

// readManifestFile returns nil for one that is missing or cannot be read.
func readManifestFile(out string) []byte {
	data, _ := disk.ReadFile(filepath.Join(out, ManifestName), maxManifestSize)
	return data
}

// parseManifest returns nil for one that is damaged. Its only error is for a later version.
func parseManifest(out string, data []byte, kinds []Kind) (*manifest, error) {
	var file struct {
		Version    int               `json:"version"`
		Programs   []json.RawMessage `json:"programs"`
		Interfaces []json.RawMessage `json:"interfaces"`
		Written    []json.RawMessage `json:"written"`
	}
	if json.Unmarshal(data, &file) != nil || file.Version < 1 {
		return nil, nil
	}
	if file.Version > manifestVersion {
		const message = "%s has version %d, %w; this one writes version %d, so upgrade it or use another output folder"
		return nil, fmt.Errorf(message, filepath.Join(out, ManifestName), file.Version, ErrLater, manifestVersion)
	}
	m := parseClaims(file.Written, kinds)
	if m == nil || file.Written == nil {
		return nil, nil
	}
	m.parseEntries(programList, file.Programs)
	m.parseEntries(interfaceList, file.Interfaces)
	return m, nil
}

func (m *manifest) parseEntries(list string, entries []json.RawMessage) {
	for _, entry := range entries {
		var header struct {
			Program string `json:"program"`
			Kind    string `json:"kind"`
		}
		var line bytes.Buffer
		if json.Unmarshal(entry, &header) == nil && json.Compact(&line, entry) == nil {
			m.addEntry(entryKey{list, header.Program, header.Kind}, line.Bytes())
		}
	}
}

// ClaimedNames lists the names of the assets of one kind that have outputs in a folder, as far as its manifest says.
func ClaimedNames(out string, kind Kind) (names []string) {
	var file struct {
		Written []json.RawMessage `json:"written"`
	}
	_ = json.Unmarshal(readManifestFile(out), &file) // a damaged one claims nothing
	for _, entry := range file.Written {
		if c, ok := parseClaim(entry, []Kind{kind}); ok && c.ownsAny() {
			names = append(names, c.Name)
		}
	}
	return names
}

// parseClaims returns a manifest with no entries, or nil if any claim is damaged.
func parseClaims(entries []json.RawMessage, kinds []Kind) *manifest {
	m := newManifest()
	for _, entry := range entries {
		c, ok := parseClaim(entry, kinds)
		if !ok {
			return nil
		}
		m.add(c)
	}
	return m
}

func parseClaim(entry []byte, kinds []Kind) (Claim, bool) {
	var own struct {
		Unwritten indexSet `json:"unwritten"`
	}
	if json.Unmarshal(entry, &own) != nil {
		return Claim{}, false
	}
	for _, kind := range kinds {
		// A damaged manifest must not name a file outside the folder.
		if c, ok := kind.ParseClaim(entry); ok && filepath.IsLocal(filepath.FromSlash(c.Files.Name(0))) {
			c.unwritten = own.Unwritten
			return c, true
		}
	}
	return Claim{}, false
}

func (m *manifest) encodeClaims() (lines []json.RawMessage) {
	for _, c := range m.allClaims() {
		lines = append(lines, c.encode())
	}
	return lines
}

// encode puts each entry and each claim on a line of its own.
func (m *manifest) encode() []byte {
	byName := func(a, b entryKey) int { return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.kind, b.kind)) }
	lists := map[string][]json.RawMessage{}
	for _, key := range slices.SortedFunc(maps.Keys(m.entries), byName) {
		lists[key.list] = append(lists[key.list], m.entries[key])
	}
	out := fmt.Appendf(nil, `{"version": %d`, manifestVersion)
	out = appendList(out, programList, lists[programList])
	out = appendList(out, interfaceList, lists[interfaceList])
	out = appendList(out, "written", m.encodeClaims())
	return append(out, "}\n"...)
}

func appendList(out []byte, key string, items []json.RawMessage) []byte {
	out = fmt.Appendf(out, ",\n%q: [", key)
	for i, item := range items {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(out, '\n')
		out = append(out, item...)
	}
	return append(out, "\n]"...)
}
