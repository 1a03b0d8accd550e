package input

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/hpsc/hpsc/internal/disk"
)

// Input is a question that something depends on, with the hash of the answer that it got.
type Input struct {
	Question
	Hash uint64 `json:"hash,omitempty"`
	// Stamp is set for a file that was read.
	disk.Stamp
}

// Unchanged reports whether an input would get the same answer now.
// With trustStamp, a file whose size and time are as they were is not read.
func (f *Files) Unchanged(in Input, trustStamp bool) bool {
	if trustStamp && in.Time != 0 && f.ask(Question{opStat, in.Path}).stamp == in.Stamp {
		return true
	}
	return f.ask(in.Question).hash == in.Hash
}

// Recorder is Files that note every question. It is safe for concurrent use.
type Recorder struct {
	*Files
	mu    sync.Mutex
	asked map[Question]bool
}

// Record returns a recorder that has noted nothing.
func (f *Files) Record() *Recorder { return &Recorder{Files: f, asked: map[Question]bool{}} }

func (r *Recorder) note(op Op, path string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.asked[Question{op, path}] = true
}

// Read is Files.Read.
func (r *Recorder) Read(path string) (data []byte, hash uint64, err error) {
	r.note(opRead, path)
	return r.Files.Read(path)
}

// Hash is Files.Hash.
func (r *Recorder) Hash(path string) (uint64, error) {
	r.note(opHash, path)
	return r.Files.Hash(path)
}

// Find is Files.Find.
func (r *Recorder) Find(path string) string {
	r.note(opFind, path)
	return r.Files.Find(path)
}

// FindAnyCase is Files.FindAnyCase.
func (r *Recorder) FindAnyCase(path string) string {
	r.note(opFindAnyCase, path)
	return r.Files.FindAnyCase(path)
}

// Inputs returns what has been asked so far, in order of path.
func (r *Recorder) Inputs() []Input {
	r.mu.Lock()
	defer r.mu.Unlock()
	byPath := func(a, b Question) int { return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Op, b.Op)) }
	inputs := make([]Input, 0, len(r.asked))
	for _, q := range slices.SortedFunc(maps.Keys(r.asked), byPath) {
		a := r.ask(q)
		inputs = append(inputs, Input{q, a.hash, a.stamp})
	}
	return inputs
}
