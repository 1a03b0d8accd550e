package record

import (
	"encoding/binary"
	"maps"
	"strings"

	"github.com/hpsc/hpsc/internal/build/manifest"
	"github.com/hpsc/hpsc/internal/shader/compile"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// format starts a record, and must change with its fields. The standard gob takes longer to prepare than a build has to spare.
const format = "hpsc record 1\n"

// Decode returns an empty record for anything that Encode did not make.
func Decode(data []byte) *Build {
	rest, ok := strings.CutPrefix(string(data), format)
	c, r := codec{isReading: true, rest: rest, isDamaged: !ok}, &Build{}
	if c.build(r); c.isDamaged || c.rest != "" {
		return &Build{}
	}
	return r
}

// Encode leaves out the tasks that failed.
func (r *Build) Encode() []byte {
	const usualTask = 1536
	whole := *r
	whole.Tasks = maps.Clone(r.Tasks)
	maps.DeleteFunc(whole.Tasks, func(_ string, t *Task) bool { return t.Failed > 0 })
	c := codec{out: append(make([]byte, 0, usualTask*(len(r.Tasks)+1)), format...)}
	c.build(&whole)
	return c.out
}

// codec writes the values that it is shown, or fills them in. So one list of fields serves both ways.
type codec struct {
	isReading, isDamaged bool
	out                  []byte
	rest                 string
}

func (c *codec) build(r *Build) {
	table(c, &r.Tasks, func(c *codec, t **Task) {
		if c.isReading {
			*t = &Task{}
		}
		c.task(*t)
	})
	table(c, &r.Stamps, (*codec).stamp)
	list(c, &r.Written, (*codec).claim)
}

func (c *codec) task(t *Task) {
	text(c, &t.Fingerprint)
	list(c, &t.Dependencies, (*codec).dependency)
	number(c, &t.Digest)
	list(c, &t.Binaries, number)
	list(c, &t.Findings, (*codec).finding)
	text(c, &t.Entry)
	c.flag(&t.Withheld)
	c.flag(&t.Empty)
}

func (c *codec) dependency(d *sources.Dependency) {
	text(c, &d.Name)
	c.flag(&d.Angled)
	text(c, &d.Includer)
	text(c, &d.Shader)
	text(c, &d.Path)
	c.flag(&d.Respelled)
	c.flag(&d.Foreign)
	c.hash(&d.Hash)
}

func (c *codec) finding(f *compile.Finding) {
	text(c, &f.Severity)
	text(c, &f.File)
	number(c, &f.Line)
	number(c, &f.Column)
	text(c, &f.Message)
	text(c, &f.Source)
	text(c, &f.Variants)
	list(c, &f.Notes, text)
	number(c, &f.Hits)
	number(c, &f.Of)
	text(c, &f.Where)
}

func (c *codec) stamp(s *sources.Stamp) {
	number(c, &s.Size)
	number(c, &s.Time)
	c.hash(&s.Hash)
}

func (c *codec) claim(m *manifest.Claim) {
	text(c, &m.Program)
	text(c, &m.Kind)
	text(c, &m.Input)
	text(c, &m.Pipeline)
	number(c, &m.Stages)
	number(c, &m.Variants)
	list(c, &m.Only, number)
	c.flag(&m.Some)
	list(c, &m.Prefixes, text)
	text(c, &m.Layout)
}

func (c *codec) hash(h *sources.Hash) {
	number(c, &h.Hi)
	number(c, &h.Lo)
}

func (c *codec) flag(b *bool) {
	bit := 0
	if *b {
		bit = 1
	}
	if number(c, &bit); c.isReading {
		*b = bit != 0
	}
}

// length reads as 0 where it cannot be right, since each item takes a byte or more.
func (c *codec) length(n int) int {
	if number(c, &n); c.isReading && (c.isDamaged || n < 0 || n > len(c.rest)) {
		c.isDamaged = true
		return 0
	}
	return n
}

func number[T int | int64 | uint64](c *codec, n *T) {
	if !c.isReading {
		c.out = binary.AppendUvarint(c.out, uint64(*n))
		return
	}
	value, size := binary.Uvarint([]byte(c.rest[:min(len(c.rest), binary.MaxVarintLen64)]))
	if size <= 0 {
		c.isDamaged = true
		return
	}
	*n, c.rest = T(value), c.rest[size:]
}

func text[T ~string | ~[]byte](c *codec, s *T) {
	switch n := c.length(len(*s)); {
	case !c.isReading:
		c.out = append(c.out, *s...)
	case n > 0:
		*s, c.rest = T(c.rest[:n]), c.rest[n:]
	}
}

func list[T any](c *codec, items *[]T, each func(*codec, *T)) {
	if n := c.length(len(*items)); c.isReading && n > 0 {
		*items = make([]T, n)
	}
	for i := range *items {
		each(c, &(*items)[i])
	}
}

func table[T any](c *codec, items *map[string]T, each func(*codec, *T)) {
	var key string
	var value T
	n := c.length(len(*items))
	if !c.isReading {
		for key, value = range *items {
			text(c, &key)
			each(c, &value)
		}
		return
	}
	*items = make(map[string]T, n)
	for range n {
		key, value = "", *new(T)
		text(c, &key)
		each(c, &value)
		(*items)[key] = value
	}
}
