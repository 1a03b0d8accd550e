package toolchain

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// patterns match what shaderc prints. Its compilers count lines in text that it
// has preprocessed, and it lists the lines around the first error.
var patterns = sync.OnceValue(func() (p struct{ listing, message, word *regexp.Regexp }) {
	p.listing = regexp.MustCompile(`^(?:>>> |    ) *(\d+): ?(.*)$`)
	// Direct3D and the GLSL optimiser: "file(12,5): error X3004: text". glslang: "ERROR: 0:12: text". The preprocessor: "file:12: Error: text".
	p.message = regexp.MustCompile(`(?i)^(?:error: )?(?:D3DCompile failed \w+ )?(?:(.*)\((\d+)(?:,[\d-]+)?\) ?: error:?|0:(\d+)(?:\(\d+\): error)?:|(.*?):(\d+):(?:\d+:)? error:?) *(.*)$`)
	p.word = regexp.MustCompile(`[\w.]+|\S`)
	return p
})

// locateMessages maps shaderc's errors to the user's files, by finding the
// listed line among the lines of our own preprocessed stream.
func locateMessages(set *token.Set, job *shader.Job, output string) (diags []diag.Diagnostic) {
	lines := strings.Split(strings.ReplaceAll(output, "\r", ""), "\n")
	listed := map[int]string{}
	for _, line := range lines {
		if m := patterns().listing.FindStringSubmatch(line); m != nil && strings.TrimSpace(m[2]) != "^" {
			n, _ := strconv.Atoi(m[1]) // too many digits name no line
			listed[n] = m[2]
		}
	}
	for _, line := range lines {
		m := patterns().message.FindStringSubmatch(strings.TrimSpace(line))
		if m == nil || strings.Contains(line, "compilation terminated") {
			continue
		}
		n, _ := strconv.Atoi(m[2] + m[3] + m[5])
		message := "shaderc: " + strings.TrimSpace(m[6])
		var pos token.Pos
		if _, ok := listed[n]; ok {
			pos = closestLine(job, listed[n-1], listed[n], listed[n+1])
		} else if len(listed) == 0 {
			pos = job.LineOf(m[1]+m[4], n)
		}
		if pos != 0 {
			diags = append(diags, set.Diagnose(token.Report{Pos: pos, Message: message}))
		} else if len(diags) == 0 {
			diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: job.Path, Message: message})
		}
	}
	return diags
}

// respelled undoes the renaming that shaderc applies for HLSL.
var respelled = strings.NewReplacer("_varying_.", "", "bgfx_FragData0", "gl_FragColor", "float2x2", "mat2", "float3x3", "mat3", "float4x4", "mat4",
	"float2", "vec2", "float3", "vec3", "float4", "vec4", "uint2", "uvec2", "uint3", "uvec3", "uint4", "uvec4", "int2", "ivec2", "int3", "ivec3", "int4", "ivec4")

func words(line string) []string { return patterns().word.FindAllString(respelled.Replace(line), -1) }

// likeness is the share of words that two lines have in common.
func likeness(a, b []string) float64 {
	rest := slices.Clone(b)
	common := 0
	for _, word := range a {
		if i := slices.Index(rest, word); i >= 0 {
			rest = slices.Delete(rest, i, i+1)
			common++
		}
	}
	return 2 * float64(common) / float64(max(1, len(a)+len(b)))
}

// closestLine returns the position of the line most like one of shaderc's. Its neighbours break ties.
func closestLine(job *shader.Job, before, line, after string) (pos token.Pos) {
	ours := [][]string{nil}
	for text := range strings.Lines(string(job.Flat)) {
		ours = append(ours, words(text))
	}
	ours = append(ours, nil)
	theirs := [3][]string{words(before), words(line), words(after)}
	best := 0.5
	for i := range min(len(job.Lines), len(ours)-2) {
		if score := likeness(ours[i+1], theirs[1]) + (likeness(ours[i], theirs[0])+likeness(ours[i+2], theirs[2]))/10; score > best {
			best = score
			pos = job.Lines[i]
		}
	}
	return pos
}

// LastLines returns the end of a tool's output, as notes.
func LastLines(output string) (notes []string) {
	for line := range strings.Lines(output) {
		line = strings.TrimSpace(line)
		if line != "" {
			notes = append(notes, line[:min(len(line), 300)])
		}
	}
	return notes[max(0, len(notes)-5):]
}
