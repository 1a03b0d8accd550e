//go:build !amd64

package bc

func (b *block) load(pixels []byte, stride int) { b.loadPortable(pixels, stride) }

func (a *assignment) assign(b *block, l *line) { a.assignPortable(b, l) }
