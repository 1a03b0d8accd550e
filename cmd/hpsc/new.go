package main

import (
	"bytes"
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
)

//go:embed template
var template embed.FS

// runNew writes all of its files or none.
func runNew(_ context.Context, s *settings) error {
	name := path.Clean(strings.TrimSuffix(strings.ReplaceAll(s.In, `\`, "/"), ".hps"))
	root := cmp.Or(s.Out, ".")
	isForbidden := func(r rune) bool { return r < ' ' || strings.ContainsRune(`:*?"<>|`, r) }
	if !filepath.IsLocal(filepath.FromSlash(name)) || strings.HasPrefix(path.Base(name), ".") || strings.ContainsFunc(name, isForbidden) {
		return usagef("%q cannot name a program: give a path from the folder of the assets, such as shaders/rock", s.In)
	}
	program, _ := json.MarshalWithOption(name+".hps", json.DisableHTMLEscape()) // a string
	entries, _ := template.ReadDir("template")                                  // it is embedded
	var made []string
	for _, entry := range entries {
		file := filepath.Join(root, filepath.FromSlash(name)) + strings.TrimPrefix(entry.Name(), "NAME")
		content, _ := template.ReadFile("template/" + entry.Name())
		if err := create(file, bytes.Replace(content, []byte("PROGRAM"), program, 1)); err != nil {
			for _, own := range made {
				err = errors.Join(err, os.Remove(own))
			}
			return err
		}
		made = append(made, file)
	}
	fmt.Println(strings.Join(made, "\n"))
	return nil
}

// create never overwrites.
func create(path string, content []byte) error {
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	var file *os.File
	if err == nil {
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	if errors.Is(err, fs.ErrExist) {
		return diag.Diagnostic{Severity: diag.Error, File: path, Message: "the file is there already, so nothing was written"}
	} else if err != nil {
		return err
	}
	_, err = file.Write(content)
	err = errors.Join(err, file.Close())
	if err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
