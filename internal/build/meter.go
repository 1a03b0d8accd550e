package build

import "sync"

// meter turns the work done in each phase into one rising percentage.
type meter struct {
	report func(percent int, name string)
	mu     sync.Mutex
	// The current phase runs from one percentage to another, in total steps.
	from, to, done, total int
	shown                 int
}

// begin says that there is something to compile.
func (m *meter) begin(name string) {
	if m.report != nil {
		m.report(0, name)
	}
}

func (m *meter) phase(to, total int) {
	m.from, m.to, m.done, m.total = m.shown, max(to, m.shown), 0, total
}

func (m *meter) step(name string) {
	if m.report == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done++
	if percent := m.from + (m.to-m.from)*m.done/max(m.total, m.done); percent > m.shown {
		m.shown = percent
		m.report(percent, name)
	}
}
