package sources

import (
	"regexp"
	"strings"
	"sync"
)

var headerNames = sync.OnceValue(func() map[string]string {
	declared := regexp.MustCompile(`(?m)^(?:#define|uniform \w+|mat\d) (\w+)`)
	names := map[string]string{"instMul": "bgfx_shader.sh", "mtxGetRow": "bgfx_shader.sh", "mtxGetColumn": "bgfx_shader.sh"}
	for _, splat := range []string{"vec2", "vec3", "vec4", "uvec2", "uvec3", "uvec4"} {
		names[splat+"_splat"] = "bgfx_shader.sh"
	}
	for file, header := range map[string]string{"bgfx_shader.sh": "bgfx_shader.sh", "hpsc_glsl.sh": "bgfx_shader.sh", "bgfx_compute.sh": "bgfx_compute.sh"} {
		text, _ := builtin.ReadFile("include/" + file) // it is embedded
		for _, match := range declared.FindAllSubmatch(text, -1) {
			// What starts in lower case, but for uniforms and matrices, is also built in.
			if name := string(match[1]); name[0] < 'a' || strings.HasPrefix(name, "u_") || strings.HasPrefix(name, "mtx") {
				names[name] = header
			}
		}
	}
	return names
})

// HeaderOf returns the header of bgfx's without which a name is unknown, or "".
func HeaderOf(name string) string { return headerNames()[name] }
