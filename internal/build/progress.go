package build

import "sync"

// meter turns the work done in each phase of a build into one percentage that never falls.
type meter struct {
	// report may be nil.
	report func(percent int, name string)

	mu sync.Mutex
	// The present phase runs from one percentage to another.
	from, to int
	// done counts its steps so far.
	done  int
	shown int
}

// start says that there is something to do.
func (m *meter) start(name string) {
	if m.report != nil {
		m.report(0, name)
	}
}

// phase begins one that ends at a percentage.
func (m *meter) phase(to int) {
	m.from = m.shown
	m.to = to
	m.done = 0
}

// step notes one of a phase's total. Calls may overlap.
func (m *meter) step(total int, name string) {
	if m.report == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done++
	if percent := m.from + (m.to-m.from)*m.done/total; percent > m.shown {
		m.shown = percent
		m.report(percent, name)
	}
}
