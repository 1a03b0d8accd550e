package harfang

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/internal/asset/texture"
	"github.com/hpsc/hpsc/internal/disk"
)

// databaseFile is where assetc lists each output with its inputs. It converts again whatever the file
// does not list, and deletes an output when one of its inputs is missing.
//
// Numbers are little-endian, a text is a u32 length and its bytes, and each list starts with a u32 count.
//
//	u16 0xCAB1, u16 version 2, the build and the version of HARFANG as texts
//	a list of inputs:  the name, and a hash of the content
//	a list of outputs: the name, and a list of the names of its inputs
//	a list of outputs: the name, and a hash of the settings that it was made with
const databaseFile = "assetc.cab"

const (
	databaseMark = "\xb1\xca\x02\x00"
	hashSize     = 16
)

type database struct {
	build, version string
	inputHashes    map[string]string
	inputsOf       map[string][]string
	settingsOf     map[string]string
}

func newDatabase() *database {
	return &database{inputHashes: map[string]string{}, inputsOf: map[string][]string{}, settingsOf: map[string]string{}}
}

func (c *Converter) hasDatabase() bool {
	_, err := os.Stat(filepath.Join(c.config.Out, databaseFile))
	return err == nil
}

func readDatabaseFile(out string) []byte {
	const limit = 256 << 20
	data, _ := disk.ReadFile(filepath.Join(out, databaseFile), limit) // then it lists nothing
	return data
}

// readDatabase returns nil for one that is missing, damaged, or of another version.
func readDatabase(out string) *database { return parseDatabase(readDatabaseFile(out)) }

func parseDatabase(data []byte) *database {
	rest, hasMark := bytes.CutPrefix(data, []byte(databaseMark))
	r := &reader{rest: rest, failed: !hasMark}
	db := newDatabase()
	db.build = r.text()
	db.version = r.text()
	r.list(func(name string) { db.inputHashes[name] = string(r.take(hashSize)) })
	r.list(func(name string) {
		db.inputsOf[name] = nil
		r.list(func(input string) { db.inputsOf[name] = append(db.inputsOf[name], input) })
	})
	r.list(func(name string) { db.settingsOf[name] = string(r.take(hashSize)) })
	if r.failed || len(r.rest) > 0 {
		return nil
	}
	return db
}

type reader struct {
	rest   []byte
	failed bool
}

func (r *reader) take(size uint32) []byte {
	if r.failed || uint64(size) > uint64(len(r.rest)) {
		r.failed = true
		return nil
	}
	taken := r.rest[:size]
	r.rest = r.rest[size:]
	return taken
}

func (r *reader) number() uint32 {
	if data := r.take(4); data != nil {
		return binary.LittleEndian.Uint32(data)
	}
	return 0
}

func (r *reader) text() string { return string(r.take(r.number())) }

// list reads the name that starts each item, and leaves the rest of the item to a function.
func (r *reader) list(item func(name string)) {
	for count := r.number(); count > 0 && !r.failed; count-- {
		item(r.text())
	}
}

func (db *database) encode() []byte {
	out := []byte(databaseMark)
	text := func(s string) {
		out = binary.LittleEndian.AppendUint32(out, uint32(len(s)))
		out = append(out, s...)
	}
	list := func(names []string, item func(name string)) {
		out = binary.LittleEndian.AppendUint32(out, uint32(len(names)))
		for _, name := range names {
			text(name)
			item(name)
		}
	}
	text(db.build)
	text(db.version)
	list(slices.Sorted(maps.Keys(db.inputHashes)), func(name string) { out = append(out, db.inputHashes[name]...) })
	list(db.outputNames(), func(name string) { list(db.inputsOf[name], func(string) {}) })
	list(slices.Sorted(maps.Keys(db.settingsOf)), func(name string) { out = append(out, db.settingsOf[name]...) })
	return out
}

// outputNames returns them in order. The database may be nil.
func (db *database) outputNames() []string {
	if db == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(db.inputsOf))
}

// Outputs lists, in order, the files that assetc has made in an output folder.
func Outputs(out string) []string { return readDatabase(out).outputNames() }

// save replaces the database of an output folder. One that assetc has never written to is no file at all.
// So a file that could not be read is removed: it may list outputs of ours, and without it assetc converts everything and removes nothing.
func (db *database) save(out string) (err error) {
	var writer disk.Writer
	path := filepath.Join(out, databaseFile)
	stored := readDatabaseFile(out)
	data := db.encode()
	switch {
	case db.version == "" && stored != nil:
		err = writer.Remove(path)
	case db.version != "" && !bytes.Equal(data, stored):
		err = writer.Replace(path, data)
	}
	if err != nil {
		return fmt.Errorf("cannot update %s, the database of HARFANG's assetc: %w", path, err)
	}
	return nil
}

// only returns a database with the rows of some outputs.
func (db *database) only(outputs []string) *database {
	part := newDatabase()
	part.build = db.build
	part.version = db.version
	for _, output := range outputs {
		part.inputsOf[output] = db.inputsOf[output]
		part.settingsOf[output] = db.settingsOf[output]
		for _, input := range db.inputsOf[output] {
			if hash, isListed := db.inputHashes[input]; isListed {
				part.inputHashes[input] = hash
			}
		}
	}
	return part
}

// merge takes over the rows of another. The hash of an input serves all its outputs, so those that the other lacks lose their trust.
func (db *database) merge(other *database) {
	db.build = other.build
	db.version = other.version
	for input, hash := range other.inputHashes {
		if old, isListed := db.inputHashes[input]; isListed && old != hash {
			maps.DeleteFunc(db.settingsOf, func(output, _ string) bool { return slices.Contains(db.inputsOf[output], input) })
		}
	}
	maps.Copy(db.inputHashes, other.inputHashes)
	maps.Copy(db.inputsOf, other.inputsOf)
	maps.Copy(db.settingsOf, other.settingsOf)
}

func (db *database) drop(output string) {
	delete(db.inputsOf, output)
	delete(db.settingsOf, output)
}

// dropShaders takes out the shaders of a run of assetc alone. They are ours now, and it would delete them, since the mirror lacks their sources.
func (db *database) dropShaders() {
	for output, inputs := range db.inputsOf {
		mayBeOurs := slices.Contains([]string{".vsb", ".fsb", ".sc", ".hps"}, strings.ToLower(path.Ext(output)))
		if mayBeOurs && slices.ContainsFunc(inputs, isShaderFile) {
			db.drop(output)
		}
	}
}

// dropMissing takes out the outputs that are gone. assetc lists them for ever, and would delete any file that later has such a name.
func (db *database) dropMissing(out string) {
	for output := range db.inputsOf {
		if _, err := os.Lstat(filepath.Join(out, output)); os.IsNotExist(err) {
			db.drop(output)
		}
	}
}

// dropTemporaries keeps the textures that a .meta file constructs. For those assetc writes N.tmp among its inputs,
// and lists that as the input. A new mirror lacks it, so assetc would delete the output and convert it again.
func (db *database) dropTemporaries(inputs []input) {
	textureOf := map[string]string{}
	for _, in := range inputs {
		if texture.IsTexture(in.name) {
			textureOf[strings.TrimSuffix(in.name, path.Ext(in.name))+temporaryEnding] = in.name
		}
	}
	for _, names := range db.inputsOf {
		for i, name := range names {
			if constructed, ok := textureOf[name]; ok {
				names[i] = constructed
			}
		}
	}
}

// distrust makes assetc convert some outputs again. It still knows them for its own.
func (db *database) distrust(outputs []string) {
	for _, output := range outputs {
		delete(db.settingsOf, output)
	}
}
