package shader

import (
	"encoding/binary"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// hash returns the stream's key. It must cover all that the binary and its warnings depend on, but for the target.
func (s *stream) hash() Key {
	w := s.worker
	buf := append(w.keyBytes[:0], byte(s.unit.Kind), byte(s.version), byte(token.Truth(s.hasOldTable())))
	for _, part := range [...][]token.Token{s.Varyings, s.Interface, s.Passed} {
		w.digest.Reset()
		w.set.Digest(&w.digest, part)
		buf = w.digest.AppendHash(buf)
	}
	buf = s.Digest.AppendHash(buf)
	if w.session.External {
		buf = s.appendForShaderc(buf)
	}
	// Line numbers reach a binary under -debug, and shaderc can copy GLSL into one as it was written.
	if w.session.Debug || w.session.External && w.session.IsGL {
		buf = s.appendLayout(buf)
	}
	w.keyBytes = buf
	return xxh3.Hash128(buf)
}

// appendLayout adds the files as they were saved, and the line of each line of code.
func (s *stream) appendLayout(buf []byte) []byte {
	for _, f := range s.read {
		buf = append(buf, f.Path...)
		buf = binary.LittleEndian.AppendUint64(buf, f.Hash)
	}
	for _, t := range s.Code {
		if t.Flags&token.LineStart != 0 {
			_, line := s.worker.set.Line(t.Pos)
			buf = binary.LittleEndian.AppendUint32(buf, uint32(line))
		}
	}
	return buf
}

// appendForShaderc adds what matters only to bgfx's shaderc. It searches the text for spellings, so white space counts.
// And it preprocesses twice, so a define that the source has undefined comes back for the second pass.
func (s *stream) appendForShaderc(buf []byte) []byte {
	for _, t := range s.Code {
		buf = append(buf, byte(t.Flags&(token.Space|token.LineStart)))
	}
	for _, v := range s.unit.variables {
		if slices.ContainsFunc(s.Code, func(t token.Token) bool { return t.Sym == v.Name }) {
			buf = append(buf, s.ask(question{aboutDefine, s.worker.set.Text(v.Name)})...)
			buf = append(buf, '\n')
		}
	}
	return buf
}

// detachedWarning names its place by the index of a token, and so fits any stream with the same key.
type detachedWarning struct {
	// token is -1 for a place that no token has.
	token   int
	code    diag.Code
	message string
}

// parts returns the tokens that a warning can point at, in the order of their indices.
func (s *stream) parts() [3][]token.Token { return [3][]token.Token{s.Varyings, s.Interface, s.Code} }

// detach frees warnings from this stream's positions.
func (s *stream) detach(warnings []token.Report) []detachedWarning {
	if len(warnings) == 0 {
		return nil
	}
	// Most tokens have no warning, and the filter spares them the map.
	var filter [4096]bool
	indices := map[token.Pos]int{}
	for _, w := range warnings {
		indices[w.Pos] = -1
		filter[int(w.Pos)%len(filter)] = true
	}
	index := 0
	for _, part := range s.parts() {
		for _, t := range part {
			if filter[int(t.Pos)%len(filter)] && indices[t.Pos] < 0 {
				indices[t.Pos] = index
			}
			index++
		}
	}
	detached := make([]detachedWarning, len(warnings))
	for i, w := range warnings {
		detached[i] = detachedWarning{indices[w.Pos], w.Code, w.Message}
	}
	return detached
}

// attach gives warnings this stream's positions.
func (s *stream) attach(warnings []detachedWarning) (reports []token.Report) {
	for _, w := range warnings {
		reports = append(reports, token.Report{Pos: s.positionOf(w.token), Warning: true, Code: w.code, Message: w.message})
	}
	return reports
}

func (s *stream) positionOf(index int) token.Pos {
	for _, part := range s.parts() {
		if index >= 0 && index < len(part) {
			return part[index].Pos
		}
		index -= len(part)
	}
	return s.start
}
