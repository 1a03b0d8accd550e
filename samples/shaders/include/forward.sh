// What HARFANG's forward pipeline sets for every draw.
#ifndef FORWARD_SH
#define FORWARD_SH

#include <bgfx_shader.sh>

#define LIGHT_SLOTS 8

uniform vec4 uAmbientColor;
uniform vec4 uFogColor;
uniform vec4 uFogState; // x: where fog starts, y: 1 / its depth

// Slot 0 is the sun. The others are points or spots.
uniform vec4 uLightPos[LIGHT_SLOTS];      // w: 1 / range
uniform vec4 uLightDir[LIGHT_SLOTS];      // w: cosine of the inner cone
uniform vec4 uLightDiffuse[LIGHT_SLOTS];  // w: cosine of the outer cone, or 0
uniform vec4 uLightSpecular[LIGHT_SLOTS];

uniform mat4 uLinearShadowMatrix[4];
uniform vec4 uLinearShadowSlice; // the far end of each cascade
uniform mat4 uSpotShadowMatrix;
uniform vec4 uShadowState; // xy: texel size, zw: bias; for the sun and the spot

SAMPLER2DSHADOW(uLinearShadowMap, 14);
SAMPLER2DSHADOW(uSpotShadowMap, 15);

// The engine stores directions in 0..1.
vec3 unpackDirection(vec3 stored) { return stored * 2.0 - 1.0; }

vec3 eyePosition() { return mul(u_invView, vec4(0.0, 0.0, 0.0, 1.0)).xyz; }

vec3 toLinear(vec3 colour) { return pow(colour, vec3_splat(2.2)); }
vec3 toDisplay(vec3 colour) { return pow(max(colour, vec3_splat(0.0)), vec3_splat(1.0 / 2.2)); }

#endif
