// Package piece cuts a main into pieces that can be compiled apart. The variants of a shader
// seldom have the same main, but they have most of its pieces in common.
//
// A heavy statement is a piece of its own, and so is each run of light ones. Only scalars and vectors cross a cut.
package piece

import (
	"encoding/binary"
	"slices"

	"github.com/hpsc/hpsc/internal/shader/ir"
)

// Piece is some statements of a main, in simplified IR.
type Piece struct {
	Body []*ir.Stmt
	// Globals lists those that it uses, itself or through its calls, in the order in which it names them.
	// The last piece has all the outputs.
	Globals []*ir.Variable
	// Carried lists the variables that it names and that may hold a value before it or after it.
	Carried []Carried
	IsLast  bool
	// Key is equal for two pieces of one Cutter that do the same, each with its Globals and Carried.
	Key []byte
}

// Carried is a scalar or vector that can cross a cut.
type Carried struct {
	*ir.Variable
	// ID is below the shader's Cutter.Variables, and is the same in all its pieces.
	ID int
}

// heavy is the count of operations, those of its calls included, from which a statement is worth sharing by itself.
const heavy = 50

// maxPieces bounds the cuts in one main. What is left then is the last piece.
const maxPieces = 64

// Cutter cuts one shader after another. It serves one goroutine, and its zero value is ready.
type Cutter struct {
	speller
	// variables is by ID, and ids has that of each mention.
	variables  []variable
	ids        []int
	statements []statement
	pieces     []Piece
}

type variable struct {
	*ir.Variable
	// lasts says that it holds a value from one statement at the top of main to the next.
	lasts    bool
	firstUse int
	// piece is the last that has named it, and has given it a number.
	piece, number int
}

const nowhere = -1

// statement is what is known of one at the top of main.
type statement struct {
	// These are the lengths of the speller's text and mentions once it has been spelled.
	text, mentions int
	isHeavy        bool
	// joinedUntil is the last statement that no cut may part from it.
	joinedUntil int
}

// Variables bounds the IDs of the last shader.
func (c *Cutter) Variables() int { return len(c.variables) }

// Size counts roughly the bytes that the cutter keeps from one shader to the next.
func (c *Cutter) Size() int {
	if c.dictionary == nil {
		return 0
	}
	return c.size
}

// Cut returns at least one piece. They are valid until the next call.
func (c *Cutter) Cut(s *ir.Shader) []Piece {
	c.survey(s)
	c.pieces = c.pieces[:0]
	first, joinedUntil := 0, 0
	for i, at := range c.statements[:len(s.Main.Body)] {
		joinedUntil = max(joinedUntil, at.joinedUntil)
		isWanted := at.isHeavy || c.statements[i+1].isHeavy
		isAllowed := joinedUntil <= i && i+1 < len(s.Main.Body) && len(c.pieces)+1 < maxPieces
		if isWanted && isAllowed {
			c.addPiece(s, first, i+1)
			first = i + 1
		}
	}
	c.addPiece(s, first, len(c.statements))
	return c.pieces
}

// survey spells main's statements, and after them an empty one that names the outputs.
func (c *Cutter) survey(s *ir.Shader) {
	c.start(s)
	for _, stmt := range s.Main.Body {
		c.weight, c.returns = 0, false
		if c.stmt(stmt); stmt.Kind == ir.Declare {
			c.variables[stmt.Var.Number].lasts = true
		}
		c.addStatement(s)
	}
	c.weight = 0
	for _, v := range s.Globals {
		if v.Space == ir.Output {
			c.variable(v)
		}
	}
	c.addStatement(s)
}

func (c *Cutter) start(s *ir.Shader) {
	if c.dictionary == nil {
		c.dictionary = newDictionary()
	}
	clear(c.constants)
	c.text, c.mentions, c.ids, c.statements, c.variables = c.text[:0], c.mentions[:0], c.ids[:0], c.statements[:0], c.variables[:0]
	for range s.Main.Locals {
		c.variables = append(c.variables, variable{firstUse: nowhere, piece: nowhere})
	}
	for _, v := range s.Globals {
		lasts := v.Space == ir.Private || v.Space == ir.Output
		c.variables = append(c.variables, variable{lasts: lasts, firstUse: nowhere, piece: nowhere})
	}
}

// addStatement notes what has just been spelled. A Return joins it to all up to the end, and a matrix, array or struct to its first use.
func (c *Cutter) addStatement(s *ir.Shader) {
	index := len(c.statements)
	added := statement{text: len(c.text), mentions: len(c.mentions), isHeavy: c.weight >= heavy}
	if c.returns {
		added.joinedUntil = len(s.Main.Body)
	}
	c.statements = append(c.statements, added)
	for _, mentioned := range c.mentions[len(c.ids):] {
		id := idOf(mentioned, s.Main.Locals, s.Globals)
		c.ids = append(c.ids, id)
		v := &c.variables[id]
		if v.Variable = mentioned; !v.lasts || v.Type.IsPlain() {
			continue
		}
		if v.firstUse == nowhere {
			v.firstUse = index
		}
		user := &c.statements[v.firstUse]
		user.joinedUntil = max(user.joinedUntil, index)
	}
}

// before returns the statement before one, or an empty one.
func (c *Cutter) before(index int) statement {
	if index == 0 {
		return statement{}
	}
	return c.statements[index-1]
}

// addPiece numbers the variables of some statements in the order in which they are named, and ends the key with those numbers.
func (c *Cutter) addPiece(s *ir.Shader, from, to int) {
	index := len(c.pieces)
	c.pieces = slices.Grow(c.pieces, 1)[:index+1]
	p, before, last := &c.pieces[index], c.before(from), c.statements[to-1]
	p.IsLast = to == len(c.statements)
	p.Body = s.Main.Body[from:min(to, len(s.Main.Body))]
	p.Globals, p.Carried = p.Globals[:0], p.Carried[:0]
	p.Key = binary.AppendUvarint(p.Key[:0], uint64(withFlag(last.text-before.text, p.IsLast)))
	p.Key = append(p.Key, c.text[before.text:last.text]...)
	count := 0
	for _, id := range c.ids[before.mentions:last.mentions] {
		v := &c.variables[id]
		isCarried := v.lasts && v.Type.IsPlain()
		if v.piece != index {
			v.piece, v.number = index, count
			count++
			if v.Space != ir.Local {
				p.Globals = append(p.Globals, v.Variable)
			}
			if isCarried {
				p.Carried = append(p.Carried, Carried{v.Variable, id})
			}
		}
		p.Key = binary.AppendUvarint(p.Key, uint64(withFlag(v.number, isCarried)))
	}
}
