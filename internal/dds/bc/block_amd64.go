package bc

import "golang.org/x/sys/cpu"

func (b *block) load(pixels []byte, stride int) {
	if !cpu.X86.HasAVX2 {
		b.loadPortable(pixels, stride)
		return
	}
	_ = pixels[(Side-1)*stride+Side*channels-1] // the assembler checks no bounds
	loadAVX2(b, &pixels[0], stride)
}

func (a *assignment) assign(b *block, l *line) {
	if !cpu.X86.HasAVX2 {
		a.assignPortable(b, l)
		return
	}
	assignAVX2(a, b, l)
}

//go:noescape
func loadAVX2(b *block, pixels *byte, stride int)

//go:noescape
func assignAVX2(a *assignment, b *block, l *line)
