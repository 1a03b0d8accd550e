package hps

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/disk"
)

// partKeys are the keys that an include brings in.
var partKeys = []string{"include", "intervals", "polymorphics", "uniforms", "state", "rules"}

// includer finds the parts of an .hps file.
type includer struct {
	*reader
	read func(path string) ([]byte, error)
	// parts holds each file after those that it includes.
	parts []text.Value
	// open is the chain of files being read, and done those that have been.
	open, done []string
	size       int
}

// findParts returns the files that a file includes, in order, and then the file itself.
func (r *reader) findParts(path string, root text.Value, read func(string) ([]byte, error)) []text.Value {
	if read == nil {
		read = func(path string) ([]byte, error) { return disk.ReadFile(path, maxFileSize) }
	}
	in := &includer{reader: r, read: read}
	in.visit(path, root)
	return in.parts
}

// identity is equal for all paths of one file.
func identity(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := disk.RealPath(path); err == nil {
		return resolved
	}
	return path
}

func (in *includer) visit(path string, root text.Value) {
	in.size += len(root.Strict())
	for v := range in.list(root, "include") {
		if in.is(v, text.String, "an include") {
			in.open = append(in.open, path)
			in.include(v, filepath.Dir(path))
			in.open = in.open[:len(in.open)-1]
		}
	}
	in.parts = append(in.parts, root)
}

func (in *includer) include(v text.Value, dir string) {
	const maxParts = 256
	path := filepath.FromSlash(strings.ReplaceAll(v.Text(), `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	id := identity(path)
	if slices.ContainsFunc(in.open, func(open string) bool { return identity(open) == id }) {
		in.errorf(v, "include cycle: %s", chainOf(append(in.open, path)))
		return
	}
	if slices.Contains(in.done, id) {
		return
	}
	in.done = append(in.done, id)
	if len(in.done) > maxParts {
		in.errorf(v, "more includes than the limit of %d", maxParts)
		return
	}
	data, err := in.read(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		in.errorf(v, "cannot find the include %s", v.Text())
	case err != nil:
		in.errorf(v, "cannot include %s: %v", v.Text(), err)
	case in.size+len(data) > maxFileSize:
		in.errorf(v, "with this include the file is larger than the limit of 1 MiB")
	default:
		in.readPart(path, data)
	}
}

func (in *includer) readPart(path string, data []byte) {
	root, ok := in.parse(path, data)
	if !ok {
		return
	}
	in.object(root, "the file", append(slices.Clip(partKeys), "features", "shaders")...)
	for key := range root.Members() {
		if name := key.Text(); name == "features" || name == "shaders" {
			in.warnf(diag.IgnoredValue, key, "an include does not bring in %q; list them in the .hps file itself", name)
		}
	}
	in.visit(path, root)
}

func chainOf(paths []string) string {
	var names []string
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	return strings.Join(names, " -> ")
}

// standAlone returns one file of strict JSON that means what the parts do.
func standAlone(parts []text.Value) []byte {
	own := parts[len(parts)-1]
	if own.Get("include").Kind() == text.Missing {
		return own.Strict()
	}
	var members [][]byte
	for key, value := range own.Members() {
		if !slices.Contains(partKeys, key.Text()) {
			members = append(members, fmt.Appendf(nil, "%s:%s", key.Strict(), value.Strict()))
		}
	}
	lists := mergedLists(parts)
	for _, key := range partKeys {
		if lists[key] != nil {
			members = append(members, fmt.Appendf(nil, "%q:[%s]", key, bytes.Join(lists[key], []byte(","))))
		}
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(",")))
}

// mergedLists returns the items of all parts by their key. Each state becomes a rule, since one may override another.
func mergedLists(parts []text.Value) map[string][][]byte {
	lists := map[string][][]byte{}
	for _, part := range parts {
		if state := part.Get("state"); state.Kind() != text.Missing {
			lists["rules"] = append(lists["rules"], fmt.Appendf(nil, `{"state":%s}`, state.Strict()))
		}
	}
	for _, part := range parts {
		for _, key := range []string{"intervals", "polymorphics", "rules"} {
			for item := range branch(part.Get(key)) {
				lists[key] = append(lists[key], item.Strict())
			}
		}
	}
	for _, item := range uniformItems(parts) {
		lists["uniforms"] = append(lists["uniforms"], item.Strict())
	}
	return lists
}

// uniformItems lists the uniforms of all parts, less those that a later part declares again.
func uniformItems(parts []text.Value) (items []text.Value) {
	for _, part := range parts {
		own := slices.Collect(part.Get("uniforms").Items())
		names := map[string]bool{}
		for _, item := range own {
			names[item.Get("name").Text()] = true
		}
		items = slices.DeleteFunc(items, func(old text.Value) bool { return names[old.Get("name").Text()] })
		items = append(items, own...)
	}
	return items
}
