package dxbc

import (
	"encoding/binary"
	"slices"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back/d3d"
	"github.com/hpsc/hpsc/internal/shader/ir"
	"github.com/hpsc/hpsc/internal/shader/ir/flat"
	"github.com/hpsc/hpsc/internal/shader/ir/piece"
)

// A variant is compiled in pieces, since the code of one serves all variants that have it. Constants go forwards
// through the cuts, and what is needed goes backwards, so little more is computed or bound than for the whole.
// What is lost is any other fact about a value across a cut, such as that it equals another.
//
// No error is reported from here: a shader with one is compiled whole.

// pieces holds what has been made of pieces.
type pieces struct {
	cutter piece.Cutter
	// outlines is by a piece's key and the contents of its carried variables.
	outlines map[string]*outline
	// size counts roughly the bytes of outlines and modules.
	size int

	// The rest is of the shader at hand.
	list []member
	// contents and wanted are by the IDs of the variables. The second holds masks of components.
	contents []flat.Content
	wanted   []uint8
	key      []byte
	masks    []uint8
}

// maxRemembered is the size at which pieces starts anew.
const maxRemembered = 4 << 20

// member is a piece of the shader at hand.
type member struct {
	*piece.Piece
	contents []flat.Content
	outline  *outline
	module   *module
	// wanted is that of pieces, as it is before this one.
	wanted []uint8
	// started is the outline that flattener has been started on, or nil.
	flattener *flat.Flattener
	started   *outline
}

// outline is what a piece does to some contents. Its Outcome is nil after an error.
type outline struct {
	*flat.Outcome
	// modules is by what is wanted of its changes, and by where its inputs lie. One is nil after an error.
	modules map[string]*module
}

// linkPieces makes the shader's code from that of its pieces, and reports whether it could.
func (e *Emitter) linkPieces() bool {
	s, p := e.shader, &e.pieces
	if !s.IsVariant || s.Kind != bgfx.Fragment {
		return false
	}
	d3d.Check(s, e.model, &e.reports)
	if e.findSignatures(); len(e.reports) > 0 {
		return false
	}
	if p.cut(s); !p.findOutlines(s) || !e.findModules() {
		return false
	}
	e.link(p.list)
	e.checkSamplers()
	e.checkSize()
	return len(e.reports) == 0
}

// cut makes the list of a shader's members.
func (p *pieces) cut(s *ir.Shader) {
	if p.outlines == nil || p.size+p.cutter.Size() > maxRemembered {
		*p = pieces{outlines: map[string]*outline{}}
	}
	cut := p.cutter.Cut(s)
	p.list = slices.Grow(p.list[:0], len(cut))[:len(cut)]
	for i := range p.list {
		p.list[i].Piece, p.list[i].started = &cut[i], nil
	}
}

// findOutlines goes forwards, and follows what is known of the variables.
func (p *pieces) findOutlines(s *ir.Shader) bool {
	p.contents = append(p.contents[:0], make([]flat.Content, p.cutter.Variables())...)
	work := 0
	for i := range p.list {
		m := &p.list[i]
		// Taking all for varying lets variants share a piece, whether they give it a uniform or what they have looked up.
		if p.findOutline(s, m, flat.Varying); m.outline.Outcome != nil && m.outline.HeedsVariation {
			p.findOutline(s, m, flat.Steady)
		}
		if m.outline.Outcome == nil {
			return false
		}
		if work += m.outline.Work; work > flat.MaxWork {
			return false
		}
		for _, change := range m.outline.Changes {
			p.contents[m.Carried[change.Carried].ID] = change.Content
		}
	}
	return true
}

// findOutline gives a member its contents and its outline. It tells the piece some knowledge in place of Steady.
func (p *pieces) findOutline(s *ir.Shader, m *member, steady flat.Knowledge) {
	p.key, m.contents = append(p.key[:0], m.Key...), m.contents[:0]
	for _, v := range m.Carried {
		content := p.contents[v.ID]
		for lane, known := range content.Known[:v.Type.Size] {
			if known == flat.Steady {
				content.Known[lane] = steady
			}
			if p.key = append(p.key, byte(content.Known[lane])); known == flat.Fixed {
				p.key = binary.LittleEndian.AppendUint32(p.key, content.Bits[lane])
			}
		}
		m.contents = append(m.contents, content)
	}
	if m.outline = p.outlines[string(p.key)]; m.outline != nil {
		return
	}
	m.outline = &outline{modules: map[string]*module{}}
	m.outline.Outcome = m.start(s)
	p.outlines[string(p.key)] = m.outline
	p.size += len(p.key)
}

func (m *member) start(s *ir.Shader) *flat.Outcome {
	if m.flattener == nil {
		m.flattener = &flat.Flattener{}
	}
	m.started = m.outline
	return m.flattener.StartPiece(s, m.Piece, m.contents)
}

// findModules goes backwards, and follows which components of the variables are wanted.
func (e *Emitter) findModules() bool {
	p := &e.pieces
	p.wanted = append(p.wanted[:0], make([]uint8, p.cutter.Variables())...)
	for i := len(p.list) - 1; i >= 0; i-- {
		m := &p.list[i]
		p.masks = p.masks[:0]
		for _, change := range m.outline.Changes {
			id := m.Carried[change.Carried].ID
			p.masks, p.wanted[id] = append(p.masks, p.wanted[id]), 0
		}
		if e.findModule(m, p.masks); m.module == nil {
			return false
		}
		for k, mask := range m.module.reads {
			p.wanted[m.Carried[k].ID] |= mask
		}
		m.wanted = append(m.wanted[:0], p.wanted...)
	}
	return true
}

func (e *Emitter) findModule(m *member, masks []uint8) {
	p := &e.pieces
	p.key = append(p.key[:0], masks...)
	for _, v := range m.Globals {
		if v.Space == ir.Input {
			element := e.in.Find(v)
			p.key = append(p.key, byte(element.Register), byte(element.Column))
		}
	}
	var isKnown bool
	if m.module, isKnown = m.outline.modules[string(p.key)]; isKnown {
		return
	}
	if m.started != m.outline {
		m.start(e.shader)
	}
	m.module = e.makeModule(m.flattener.FinishPiece(masks), len(m.Carried), len(masks))
	m.outline.modules[string(p.key)] = m.module
	if m.module != nil {
		p.size += m.module.size()
	}
}
