package bgfx

import (
	"slices"
	"strings"
)

// Predefined are the uniforms that bgfx sets for every draw.
var Predefined = []string{
	"u_viewRect", "u_viewTexel", "u_view", "u_invView", "u_proj", "u_invProj", "u_viewProj", "u_invViewProj",
	"u_model", "u_modelView", "u_invModelView", "u_modelViewProj", "u_alphaRef4",
}

// IsPredefined reports whether a uniform is bgfx's own, so that a game must not set it.
func IsPredefined(name string) bool {
	return strings.HasPrefix(name, "bgfx_") || slices.Contains(Predefined, name)
}
