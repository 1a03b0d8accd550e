package target

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/internal/bgfx"
)

const (
	versionLine = "#version "
	// A version of GLSL ES has three digits, and " es" after them.
	versionDigits = 3
)

// versionAt returns where a binary spells its version of GLSL ES, or -1.
func versionAt(binary []byte) int {
	at := bgfx.CodeStart(binary)
	if at < 0 || !bytes.HasPrefix(binary[at:], []byte(versionLine)) {
		return -1
	}
	at += len(versionLine)
	if !bytes.HasPrefix(binary[min(at+versionDigits, len(binary)):], []byte(" es")) {
		return -1
	}
	return at
}

// ESVersion returns the version of a binary that holds GLSL ES, or 0.
func ESVersion(binary []byte) (version int) {
	if at := versionAt(binary); at >= 0 {
		version, _ = strconv.Atoi(string(binary[at : at+versionDigits])) // then it has none
	}
	return version
}

// WithESVersion returns a copy of such a binary with a later version. Our code is valid in all of those.
func WithESVersion(binary []byte, version int) []byte {
	raised := slices.Clone(binary)
	copy(raised[versionAt(binary):], strconv.Itoa(version))
	return raised
}
