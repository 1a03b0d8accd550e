package back

import (
	"encoding/binary"
	"unsafe"
)

var isLittleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

// AppendWords appends bytecode, with the lowest byte of each word first.
func AppendWords(out []byte, words []uint32) []byte {
	if isLittleEndian {
		return append(out, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 4*len(words))...)
	}
	for _, word := range words {
		out = binary.LittleEndian.AppendUint32(out, word)
	}
	return out
}
