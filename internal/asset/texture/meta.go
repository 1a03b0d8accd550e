package texture

// This file reads a texture's .meta file as HARFANG's assetc does. That reads only the profile "default", and ignores a value of the wrong type.

import (
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/dds"
	"github.com/hpsc/hpsc/internal/dds/bc"
	"github.com/hpsc/hpsc/internal/picture"
)

// MetaEnding follows the whole name of the file that a .meta file is about.
const MetaEnding = ".meta"

// recipe says how to make a texture.
type recipe struct {
	dds.Settings
	// isCopied and isIgnored are the two types that convert nothing.
	isCopied, isIgnored bool
	// construct is nil unless the texture is put together from channels.
	construct []channel
	// foreign says what only assetc can do for it, or is "".
	foreign string
}

// channel is a channel of the picture with a name, or a constant if there is no name.
type channel struct {
	picture string
	// number is that of the channel, or the constant.
	number int
}

var (
	ownFormats = map[string]bc.Format{"RAW": 0, "RGBA8": 0, "BGRA8": 0, "BC1": bc.BC1, "BC2": bc.BC2, "BC3": bc.BC3, "BC4": bc.BC4, "BC5": bc.BC5}
	// foreignFormats has how the names of texturec's other formats start.
	foreignFormats = []string{"BC6H", "BC7", "ETC", "PTC", "ATC", "ASTC", "A8", "R", "BGR", "D"}
)

// parseRecipe takes the content of a .meta file, or nil if there is none. The error is a diagnostic.
func parseRecipe(name, metaPath string, meta []byte, prefersBGRA bool) (r recipe, err error) {
	r.Settings = dds.Settings{IsBGRA: prefersBGRA, MaxSize: picture.MaxSide, HasMips: true}
	if len(strings.TrimSpace(string(meta))) == 0 {
		return r, nil
	}
	root, err := text.ParseJSON(metaPath, meta)
	if err != nil {
		return r, err
	}
	profile := root.Get("profiles").Get("default")
	r.isCopied = string(profile.Get("type").Strict()) == `"Copy"`
	r.isIgnored = string(profile.Get("type").Strict()) == `"Ignore"`
	r.HasMips = string(profile.Get("generate-mips").Strict()) != "false"
	if size, isInteger := integerOf(profile.Get("max-size")); isInteger {
		if size < 1 {
			return r, profile.Get("max-size").Diagnose(diag.Error, "max-size must be at least 1")
		}
		r.MaxSize = min(size, picture.MaxSide)
	}
	if compression := profile.Get("compression"); compression.Kind() == text.String {
		if err := r.setFormat(compression); err != nil {
			return r, err
		}
	}
	if string(profile.Get("generate-probe").Strict()) == "true" {
		r.foreign = "a probe"
	}
	if construct := profile.Get("preprocess").Get("construct"); construct.Kind() != text.Missing {
		r.construct, err = parseConstruct(name, construct)
	}
	return r, err
}

func integerOf(v text.Value) (int, bool) {
	n, err := strconv.Atoi(string(v.Strict()))
	return n, err == nil
}

// setFormat takes a name in any letter case, as texturec does.
func (r *recipe) setFormat(compression text.Value) error {
	name := strings.ToUpper(compression.Text())
	format, isOwn := ownFormats[name]
	r.Format = format
	if name != "RAW" {
		r.IsBGRA = name == "BGRA8"
	}
	switch {
	case isOwn || r.isCopied || r.isIgnored:
	case slices.ContainsFunc(foreignFormats, func(start string) bool { return strings.HasPrefix(name, start) }):
		r.foreign = name
	default:
		return compression.Diagnose(diag.Error, fmt.Sprintf("there is no compression %q; the usual ones are RAW, BC1 to BC5, BC6H and BC7", compression.Text()))
	}
	return nil
}

// parseConstruct reads three or four channels. Each is a constant; R, G, B or A of the texture's own picture;
// the path of another picture, for its channel in the same place; or an object with a path and a channel.
func parseConstruct(name string, list text.Value) (channels []channel, err error) {
	letters := []string{"R", "G", "B", "A"}
	for item := range list.Items() {
		c := channel{picture: name, number: slices.Index(letters, item.Text())}
		constant, isConstant := integerOf(item)
		switch {
		case isConstant:
			c = channel{number: int(uint8(constant))}
		case item.Kind() == text.String && c.number < 0:
			c = channel{cleanName(item.Text()), len(channels)}
		case item.Get("path").Kind() == text.String:
			c = channel{cleanName(item.Get("path").Text()), slices.Index(letters, item.Get("channel").Text())}
		}
		if c.number < 0 {
			return nil, item.Diagnose(diag.Error, `a channel must be a whole number, R, G, B, A, a path, or {"path": ..., "channel": R, G, B or A}`)
		}
		channels = append(channels, c)
	}
	if len(channels) != 3 && len(channels) != 4 {
		return nil, list.Diagnose(diag.Error, "construct must be a list of three or four channels")
	}
	if !slices.ContainsFunc(channels, func(c channel) bool { return c.picture != "" }) {
		return nil, list.Diagnose(diag.Error, "construct needs at least one picture, which gives the size")
	}
	return channels, nil
}

func cleanName(name string) string { return path.Clean(strings.ReplaceAll(name, `\`, "/")) }

// pictures lists the names of the files that a texture is made from, each once.
func (r *recipe) pictures(name string) (names []string) {
	if r.construct == nil {
		return []string{name}
	}
	for _, c := range r.construct {
		if c.picture != "" && !slices.Contains(names, c.picture) {
			names = append(names, c.picture)
		}
	}
	return names
}
