package hps

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/charset"
	"github.com/hpsc/hpsc/internal/disk"
)

// Assume fixes an axis at compile time, in every program that has it. Of two
// for one axis the later wins.
type Assume struct {
	Name string `json:"name"`
	// Value is a number, or the name of a range or an atom.
	Value string `json:"value"`
	// Where names the place that it comes from, for messages.
	Where string `json:"where"`
}

// LoadAssumes reads a JSON object of assumes, or a Dagor .blk file. It also
// returns the paths that it tried to read: the file and all that it includes.
func LoadAssumes(path string) (assumes []Assume, files []string, diags []diag.Diagnostic) {
	l := &assumeLoader{}
	if data, err := l.read(path); err != nil {
		l.diags = append(l.diags, diag.Diagnostic{Severity: diag.Error, File: path, Message: err.Error()})
	} else if isBlk(path, data) {
		l.readBlk(path, data, nil)
	} else {
		l.readJSON(path, data)
	}
	if l.failed() {
		return nil, l.files, l.diags
	}
	return l.assumes, l.files, l.diags
}

type assumeLoader struct {
	reader
	assumes []Assume
	files   []string
	open    []string // the chain of includes
}

func (l *assumeLoader) read(path string) ([]byte, error) {
	const maxFiles = 256
	if slices.Contains(l.open, path) {
		return nil, fmt.Errorf("%s includes itself", filepath.Base(path))
	} else if len(l.files) >= maxFiles {
		return nil, fmt.Errorf("more includes than the limit of %d", maxFiles)
	}
	l.files = append(l.files, path)
	data, err := disk.ReadFile(path, maxFileSize)
	decoded, _ := charset.Decode(data)
	return decoded, err
}

func (l *assumeLoader) add(name, value, path string, line int) {
	l.assumes = append(l.assumes, Assume{name, value, fmt.Sprintf("%s:%d", filepath.Base(path), line)})
}

func (l *assumeLoader) readJSON(path string, data []byte) {
	root, _ := l.parse(path, data)
	for key, value := range root.Members() {
		if kind := value.Kind(); kind != text.Number && kind != text.String && kind != text.Bool {
			l.errorf(value, "the value of %s must be a number or a name, not %s", key.Text(), kind)
		}
		l.add(key.Text(), value.Text(), path, key.Diagnose(diag.Error, "").Line)
	}
}

// isBlk tells the form of an assume file by its extension, and else by whether it starts as JSON does.
func isBlk(path string, data []byte) bool {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".blk":
		return true
	case ".json":
		return false
	}
	return !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{"))
}
