package dxbc

import (
	"crypto/md5"
	"encoding"
	"encoding/binary"
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/token"
	"github.com/hpsc/hpsc/internal/shader/types"
)

var le = binary.LittleEndian

// The container starts with its name, a checksum of all after that, a version, its size, and the count of its chunks.
const (
	checksumStart = 4
	checksumEnd   = 20
	headerSize    = 32
)

var programTypes = map[bgfx.Kind]uint32{bgfx.Fragment: 0, bgfx.Vertex: 1, bgfx.Compute: 5}

type assembler struct {
	inRows, outRows []row
	declared        words
	file            []byte
}

// assemble makes the container, with the chunks that shaderc leaves in one.
func (e *Emitter) assemble() []byte {
	e.inRows = e.rows(e.inRows[:0], e.in)
	e.outRows = e.rows(e.outRows[:0], e.out)
	e.declared = e.declarations(e.declared[:0])
	chunks := 3 + int(token.Truth(e.features != 0))
	out := append(append(e.file[:0], "DXBC"...), make([]byte, headerSize-4+4*chunks)...)
	le.PutUint32(out[checksumEnd:], 1)
	le.PutUint32(out[headerSize-4:], uint32(chunks))
	offsets := headerSize
	chunk := func(name string, fill func()) {
		start := len(out)
		le.PutUint32(out[offsets:], uint32(start))
		offsets += 4
		out = append(append(out, name...), 0, 0, 0, 0)
		fill()
		le.PutUint32(out[start+4:], uint32(len(out)-start-8))
	}
	chunk("ISGN", func() { out = appendSignature(out, e.inRows, false) })
	chunk("OSGN", func() { out = appendSignature(out, e.outRows, true) })
	chunk(map[d3d.Model]string{d3d.Model4: "SHDR", d3d.Model5: "SHEX"}[e.model], func() {
		version := programTypes[e.shader.Kind]<<16 | uint32(e.model)<<4
		out = back.AppendWords(out, []uint32{version, uint32(2 + len(e.declared) + len(e.code))})
		out = back.AppendWords(back.AppendWords(out, e.declared), e.code)
	})
	if e.features != 0 {
		chunk("SFI0", func() { out = le.AppendUint64(out, uint64(e.features)) })
	}
	le.PutUint32(out[checksumEnd+4:], uint32(len(out)))
	copy(out[checksumStart:], checksum(out[checksumEnd:]))
	e.file = out
	return out
}

var componentTypes = map[types.Kind]uint32{types.Uint: 1, types.Int: 2, types.Float: 3}

const (
	signatureHeader = 8
	signatureRow    = 24
)

func appendSignature(out []byte, rows []row, isOutput bool) []byte {
	out = le.AppendUint32(le.AppendUint32(out, uint32(len(rows))), signatureHeader)
	names := make([]byte, 0, 256)
	starts := make([]int, 0, 32)
	for _, r := range rows {
		// Rows with one name share its text.
		at := len(names)
		if first := slices.IndexFunc(rows, func(other row) bool { return other.Semantic == r.Semantic }); first < len(starts) {
			at = starts[first]
		} else {
			names = append(append(names, r.Semantic...), 0)
		}
		starts = append(starts, at)
		// An input says which components are read, and an output which are never written.
		usage := r.touched
		if isOutput {
			usage ^= 0xf
		}
		for _, word := range [...]int{signatureHeader + signatureRow*len(rows) + at, r.index, int(r.System), int(componentTypes[r.Kind]), r.register} {
			out = le.AppendUint32(out, uint32(word))
		}
		out = append(out, r.mask, usage, 0, 0)
	}
	for len(names)%4 != 0 {
		names = append(names, 0xab)
	}
	return append(out, names...)
}

// checksum is MD5 with a padding of its own: the size in bits leads the last block, and a word made from it ends that.
func checksum(data []byte) []byte {
	whole := len(data) &^ (md5.BlockSize - 1)
	tail := append(slices.Clone(data[whole:]), 0x80)
	var last [md5.BlockSize]byte
	h := md5.New()
	h.Write(data[:whole])
	if len(tail) > md5.BlockSize-8 {
		h.Write(append(tail, last[len(tail):]...))
	} else {
		copy(last[4:], tail)
	}
	le.PutUint32(last[:], uint32(8*len(data)))
	le.PutUint32(last[md5.BlockSize-4:], uint32(2*len(data)+1))
	h.Write(last[:])
	// Sum would pad again, so the four words are taken from the saved state, where they follow a name of four bytes.
	state, _ := h.(encoding.BinaryMarshaler).MarshalBinary() // MD5's state always has an encoding
	sum := state[4 : 4+md5.Size]
	for word := range slices.Chunk(sum, 4) {
		slices.Reverse(word)
	}
	return sum
}
