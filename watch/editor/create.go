package editor

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/materials"
)

func (s *Server) createMaterial(ctx context.Context, params materialParams) (*resolved, error) {
	given, _ := text.ParseJSON("", params.given()) // the kind is Missing then
	program, err := s.pipelineProgram(params.Program)
	if err != nil {
		return nil, err
	}
	quoted, _ := json.Marshal(program) // a string
	err = s.createMaterialFile(given.Text(), fmt.Appendf(nil, "{\n\t\"program\": %s\n}\n", quoted))
	if err != nil {
		return nil, err
	}
	return s.openNew(ctx, given.Text())
}

func (s *Server) createMaterialFile(name string, data []byte) error {
	if !hasExtension(name, []string{".mat"}) {
		return invalid("%q is not the path of a new .mat file", name)
	}
	if base := strings.TrimSpace(path.Base(materials.AssetPath(name))); strings.HasPrefix(base, ".") {
		return invalid("the material needs a name before .mat, and one that does not start with a dot")
	}
	return s.createFile(name, data)
}

// openNew builds first, so that the next list has the file.
func (s *Server) openNew(ctx context.Context, name string) (*resolved, error) {
	if _, err := s.watcher.Build(ctx); err != nil {
		return nil, err
	}
	return s.resolveMaterial(ctx, materialParams{File: name})
}

// pipelineProgram returns the path of a program that a material may name.
func (s *Server) pipelineProgram(name string) (string, error) {
	project := s.current()
	if _, found := project.Matrix(name); found {
		return project.Program(name).Path, nil
	}
	var known []string
	for _, p := range project.Programs {
		if _, found := project.Matrix(p.Path); found {
			known = append(known, p.Path)
		}
	}
	return "", invalid("there is no .hps file %q%s", name, diag.Suggest(name, known))
}

// createFile never overwrites, and never leaves the input folder.
func (s *Server) createFile(name string, data []byte) error {
	dir, err := s.realRoot()
	if err != nil {
		return err
	}
	local, err := filepath.Rel(dir, join(dir, name))
	if err != nil || !filepath.IsLocal(local) {
		return invalid("%s is outside the project", name)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }() // it holds nothing unwritten
	err = root.MkdirAll(filepath.Dir(local), 0o777)
	if err != nil {
		return invalid("cannot make the folder of %s: %v", name, errors.Unwrap(err))
	}
	file, err := root.OpenFile(local, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return failure(codeExists, "%s is there already", name)
	} else if err != nil {
		return invalid("cannot make %s: %v", name, errors.Unwrap(err))
	}
	_, err = file.Write(data)
	err = errors.Join(err, file.Close())
	if err != nil {
		return errors.Join(err, root.Remove(local))
	}
	return nil
}
