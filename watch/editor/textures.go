package editor

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path"
	"strings"

	"github.com/hpsc/hpsc/internal/disk"
)

// webPictures are the kinds of texture that a browser shows, and otherPictures the rest that the engine takes.
var (
	webPictures   = []string{".png", ".jpg", ".jpeg", ".bmp", ".gif", ".webp"}
	otherPictures = []string{".dds", ".ktx", ".tga", ".psd", ".hdr", ".exr"}
)

type texturesParams struct {
	// Paths, if set, limits the answer to those of them that are there.
	Paths []string `json:"paths"`
}

type texture struct {
	Path string `json:"path"`
	// Version changes when the file does.
	Version string `json:"version"`
	// Viewable says that GET /texture gives it.
	Viewable bool `json:"viewable"`
}

func (s *Server) listTextures(ctx context.Context, params texturesParams) ([]texture, error) {
	names := params.Paths
	if names == nil {
		names = s.findPictures(ctx)
	}
	list := []texture{}
	for _, name := range names {
		file, err := s.inside(name, append(webPictures, otherPictures...)...)
		if err != nil {
			continue
		}
		if info, err := os.Stat(file); err == nil && disk.IsFile(info) {
			list = append(list, texture{name, fmt.Sprintf("%x-%x", info.ModTime().UnixNano(), info.Size()), hasExtension(file, webPictures)})
		}
	}
	return list, ctx.Err()
}

// findPictures leaves out what a build does: output folders, and those that the engine's tool skips.
func (s *Server) findPictures(ctx context.Context) (names []string) {
	assets := os.DirFS(s.opts.In)
	_ = fs.WalkDir(assets, ".", func(name string, entry fs.DirEntry, err error) error { // a build reports a folder that cannot be read
		switch {
		case err != nil || name == ".":
		case entry.IsDir():
			_, notOutput := fs.Stat(assets, path.Join(name, "hpsc-manifest.json"))
			if notOutput == nil || strings.HasPrefix(entry.Name(), ".") || strings.HasPrefix(name, "_meta") || strings.HasPrefix(name, "_prod") {
				return fs.SkipDir
			}
		case hasExtension(name, webPictures) || hasExtension(name, otherPictures):
			names = append(names, name)
		}
		return ctx.Err()
	})
	return names
}

// readPicture returns the bytes of a picture of the project that a browser shows.
func (s *Server) readPicture(name string) ([]byte, error) {
	const maxSize = 64 << 20
	file, err := s.inside(name, webPictures...)
	if err != nil {
		return nil, err
	}
	return disk.ReadFile(file, maxSize)
}
