package sources

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
)

// HeaderLookup returns the request for the bgfx_shader.sh that a shader would get.
func HeaderLookup(shader string) Lookup {
	dir := filepath.Dir(shader)
	return Lookup{Name: shaderHeader, Angled: true, Includer: dir, Shader: dir}
}

var shadercVersion = regexp.MustCompile(`#define\s+BGFX_SHADER_BIN_VERSION\s+(\d+)`)

// checkoutVersion returns the version of binary that is read by the bgfx whose bgfx_shader.sh lies at a path.
// It returns 0 for any other header, and version 11 for a copy that has no bgfx round it.
func checkoutVersion(files FS, header string) bgfx.Version {
	if !strings.EqualFold(filepath.Base(header), shaderHeader) {
		return 0
	}
	// A file that cannot be read says nothing, and many a checkout has no tools.
	dir := filepath.Dir(header)
	library, _, _ := files.Read(filepath.Join(dir, "bgfx_p.h"))
	if bytes.Contains(library, []byte("readRawBindings")) {
		return bgfx.Version12
	}
	compiler, _, _ := files.Read(filepath.Join(dir, "..", "tools", "shaderc", "shaderc.cpp"))
	if match := shadercVersion.FindSubmatch(compiler); match != nil {
		if version, _ := strconv.Atoi(string(match[1])); version >= int(bgfx.Version12) {
			return bgfx.Version12
		}
	}
	return bgfx.Version11
}
