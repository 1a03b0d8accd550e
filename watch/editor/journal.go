package editor

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/materials"
)

// This file keeps unsaved edits on disk, so that they outlive the server.

// journal is the unsaved edits of one run of the server. It needs the editing lock.
type journal struct {
	// path is "" if there is no folder for it, and written is what the file holds.
	path    string
	written []byte
	// failure is that of the last write.
	failure error
}

// journalEntry is one edited material.
type journalEntry struct {
	File  string           `json:"file"`
	Name  string           `json:"name"`
	Slot  int              `json:"slot"`
	Nodes []materials.Node `json:"nodes"`
	// Saved is the text that the file had, and Edited that with the edits.
	Saved  string `json:"saved"`
	Edited string `json:"edited"`
}

// privateFolder makes the folder in which the user's servers keep things of this project. It returns "" if it cannot.
func (s *Server) privateFolder() string {
	root, err := s.realRoot()
	base := cache.Dir(s.opts.CacheDir)
	if err != nil || base == "" {
		return ""
	}
	dir := filepath.Join(base, "editor", fmt.Sprintf("%.8x", sha256.Sum256([]byte(root))))
	if os.MkdirAll(dir, 0o700) != nil {
		return ""
	}
	return dir
}

// startJournal also finds what earlier runs have left.
func (s *Server) startJournal() {
	dir := s.privateFolder()
	if dir == "" {
		return
	}
	s.journal.path = filepath.Join(dir, "edits-"+rand.Text()+".json")
	for entry := range disk.Entries(dir) {
		if strings.HasPrefix(entry.Name(), "edits-") {
			s.leftJournals = append(s.leftJournals, filepath.Join(dir, entry.Name()))
		}
	}
}

func (s *Server) writeJournal() {
	var entries []journalEntry
	for _, path := range slices.Sorted(maps.Keys(s.documents)) {
		doc := s.documents[path]
		for _, h := range doc.histories {
			if h.isEdited() {
				entries = append(entries, journalEntry{doc.name, h.saved.Name, h.saved.Slot, h.saved.Nodes, string(h.saved.JSON()), string(h.current().JSON())})
			}
		}
	}
	s.journal.write(entries)
}

func (j *journal) write(entries []journalEntry) {
	var data []byte
	if entries != nil {
		data, _ = json.Marshal(entries) // plain data
	}
	if j.path == "" || slices.Equal(data, j.written) {
		return
	}
	j.written = data
	j.failure = nil
	if data == nil {
		_ = os.Remove(j.path) // another server may have taken it
		return
	}
	j.failure = new(disk.Writer).Replace(j.path, data)
}

func (j *journal) diagnostics() []diag.Diagnostic {
	if j.failure == nil {
		return nil
	}
	return []diag.Diagnostic{report.Errorf(j.path, "unsaved edits will not outlive this server: %v", disk.Cause(j.failure))}
}

// leftEntries skips a journal that is damaged, or that its server has removed since.
func (s *Server) leftEntries() (all []journalEntry) {
	for _, path := range s.leftJournals {
		var entries []journalEntry
		if data, err := os.ReadFile(path); err == nil && json.Unmarshal(data, &entries) == nil {
			all = append(all, entries...)
		}
	}
	return all
}

// material reads one of an entry's texts, and gives it the entry's place in a scene.
func (e journalEntry) material(text string) (*materials.Material, error) {
	file, err := read(materials.Parse("", []byte(text)))
	if err != nil {
		return nil, err
	}
	m := file.Materials[0]
	m.Name = e.Name
	m.Slot = e.Slot
	m.Nodes = e.Nodes
	return m, nil
}
