package harfang

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// databaseFile is where assetc lists each output with its inputs. It deletes an output when one of those is missing.
const databaseFile = "assetc.cab"

// forgetShaders takes the shaders of an earlier full run out of assetc's database, so that it leaves our outputs alone.
func forgetShaders(path string) error {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		if kept, ok := withoutShaders(data); !ok {
			err = os.Remove(path) // assetc then converts everything, and removes nothing
		} else if len(kept) < len(data) {
			err = os.WriteFile(path, kept, 0o666)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot update the database of HARFANG's assetc: %w", err)
	}
	return nil
}

// withoutShaders reports false for a database that it cannot read. One of version 2 has a mark, its version, two
// texts, the inputs with their hashes, the outputs with their inputs, and then more.
func withoutShaders(data []byte) ([]byte, bool) {
	const mark, version, hashSize = 0xcab1, 2, 16
	r := &reader{data: data}
	if r.number(2) != mark || r.number(2) != version {
		return nil, false
	}
	r.text()
	r.text()
	for count := r.number(4); count > 0 && !r.failed; count-- {
		r.text()
		r.take(hashSize)
	}
	countAt, count := r.at, 0
	kept := append(slices.Clone(data[:countAt]), 0, 0, 0, 0)
	for outputs := r.number(4); outputs > 0 && !r.failed; outputs-- {
		start := r.at
		isOurs := isOutput(r.text())
		for inputs := r.number(4); inputs > 0 && !r.failed; inputs-- {
			r.text()
		}
		if !isOurs {
			kept = append(kept, data[start:r.at]...)
			count++
		}
	}
	binary.LittleEndian.PutUint32(kept[countAt:], uint32(count))
	return append(kept, data[r.at:]...), !r.failed
}

// isOutput reports whether assetc's output has a name that a build of ours may write.
func isOutput(name string) bool {
	hasEnding := func(ending string) bool { return strings.HasSuffix(strings.ToLower(name), ending) }
	return slices.ContainsFunc([]string{".vsb", ".fsb", ".sc", ".hps"}, hasEnding)
}

type reader struct {
	data   []byte
	at     int
	failed bool
}

func (r *reader) take(size int) []byte {
	if r.failed = r.failed || size > len(r.data)-r.at; r.failed {
		return nil
	}
	r.at += size
	return r.data[r.at-size : r.at]
}

func (r *reader) number(size int) (n int) {
	for i, b := range r.take(size) {
		n |= int(b) << (8 * i)
	}
	return n
}

func (r *reader) text() string { return string(r.take(r.number(2))) }
