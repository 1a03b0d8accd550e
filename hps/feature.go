package hps

// Feature is one of HARFANG's fixed switches. A material turns it on by having
// the texture Uniform, or else the flag Flag.
type Feature struct {
	Name    string `json:"name"`
	Define  string `json:"define"`
	Uniform string `json:"uniform,omitempty"`
	// Channel is the recommended texture stage of Uniform.
	Channel int    `json:"channel"`
	Flag    string `json:"flag,omitempty"`
}

var features = []Feature{
	{"OptionalBaseColorOpacityMap", "USE_BASE_COLOR_OPACITY_MAP", "uBaseOpacityMap", 0, ""},
	{"OptionalDiffuseMap", "USE_DIFFUSE_MAP", "uDiffuseMap", 0, ""},
	{"OptionalOcclusionRoughnessMetalnessMap", "USE_OCCLUSION_ROUGHNESS_METALNESS_MAP", "uOcclusionRoughnessMetalnessMap", 1, ""},
	{"OptionalSpecularMap", "USE_SPECULAR_MAP", "uSpecularMap", 1, ""},
	{"OptionalNormalMap", "USE_NORMAL_MAP", "uNormalMap", 2, ""},
	{"OptionalLightMap", "USE_LIGHT_MAP", "uLightMap", 3, ""},
	{"OptionalSelfMap", "USE_SELF_MAP", "uSelfMap", 4, ""},
	{"OptionalOpacityMap", "USE_OPACITY_MAP", "uOpacityMap", 5, ""},
	{"OptionalAmbientMap", "USE_AMBIENT_MAP", "uAmbientMap", 6, ""},
	{"OptionalReflectionMap", "USE_REFLECTION_MAP", "uReflectionMap", 7, ""},
	{"NormalMapInWorldSpace", "NORMAL_MAP_IN_WORLD_SPACE", "", 0, "NormalMapInWorldSpace"},
	{"DiffuseUV1", "DIFFUSE_UV_CHANNEL", "", 0, "DiffuseUV1"},
	{"SpecularUV1", "SPECULAR_UV_CHANNEL", "", 0, "SpecularUV1"},
	{"AmbientUV1", ambientChannel, "", 0, "AmbientUV1"},
	{"OptionalSkinning", "ENABLE_SKINNING", "", 0, "EnableSkinning"},
	{"OptionalAlphaCut", "ENABLE_ALPHA_CUT", "", 0, "EnableAlphaCut"},
}

// ambientChannel is 1 in a program that has no feature for it.
const ambientChannel = "AMBIENT_UV_CHANNEL"

// Features returns all the features that the engine knows.
func Features() []Feature { return append([]Feature(nil), features...) }
