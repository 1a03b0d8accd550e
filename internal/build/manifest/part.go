package manifest

import "slices"

// Part returns what the manifest says of some programs, which must be in order.
func (m *Manifest) Part(programs []string) *Manifest {
	part := &Manifest{}
	for _, program := range programs {
		part.Written = append(part.Written, m.ClaimsOf(program)...)
		if i := slices.Index(m.entryNames(), program); i >= 0 {
			part.AddEntry(program, m.Programs[i])
		}
	}
	return part
}

// With returns a manifest that says of some programs what a part does, and of all others what m does. The entries of m must be in order.
func (m *Manifest) With(programs []string, part *Manifest) (*Manifest, error) {
	for _, each := range []*Manifest{m, part} {
		if err := each.encodeClaims(); err != nil {
			return nil, err
		}
	}
	whole := &Manifest{Programs: slices.Clone(m.Programs), names: slices.Clone(m.entryNames()), Written: slices.Clone(m.Written), lines: slices.Clone(m.lines)}
	for _, program := range programs {
		whole.takeClaims(program, part)
		whole.takeEntry(program, part)
	}
	return whole, nil
}

func (m *Manifest) takeClaims(program string, part *Manifest) {
	from, to := m.span(program)
	first, end := part.span(program)
	m.Written = slices.Replace(m.Written, from, to, part.Written[first:end]...)
	m.lines = slices.Replace(m.lines, from, to, part.lines[first:end]...)
}

func (m *Manifest) takeEntry(program string, part *Manifest) {
	at, found := slices.BinarySearch(m.names, program)
	if found {
		m.Programs, m.names = slices.Delete(m.Programs, at, at+1), slices.Delete(m.names, at, at+1)
	}
	if i := slices.Index(part.entryNames(), program); i >= 0 {
		m.Programs, m.names = slices.Insert(m.Programs, at, part.Programs[i]), slices.Insert(m.names, at, program)
	}
}
