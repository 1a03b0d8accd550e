package materials

import (
	"fmt"
	"slices"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps"
)

// ParseManifest reads the content of hpsc-manifest.json. It returns the
// programs by the path that a material names them with.
func ParseManifest(data []byte) (map[string]*hps.Program, error) {
	const newestVersion = 1
	var manifest struct {
		Version  int `json:"version"`
		Programs []struct {
			Program string `json:"program"`
			hps.Description
		} `json:"programs"`
	}
	if err := json.Unmarshal(data, &manifest); err != nil {
		return nil, fmt.Errorf("the manifest is damaged: %w", err)
	}
	if manifest.Version < 1 || manifest.Version > newestVersion {
		return nil, fmt.Errorf("the manifest has version %d, and this release reads up to %d", manifest.Version, newestVersion)
	}
	programs := map[string]*hps.Program{}
	for _, entry := range manifest.Programs {
		p, err := entry.Description.Program()
		if err != nil {
			return nil, err
		}
		programs[entry.Program] = p
	}
	return programs, nil
}

// Variable is an interval's variable, which may change between draws. Like the
// rest of a frame's state, it belongs to one goroutine.
type Variable struct {
	value float64
	set   bool
	// axes are those of the bound programs that the variable selects on.
	axes []*hps.Axis
}

// Set gives the variable a number; for a texture or a bool, 0 is NULL or false and 1 is present or true.
// It fails, and changes nothing, if a program assumes the variable is in another range, or does not list the number.
func (v *Variable) Set(value float64) error {
	for _, a := range v.axes {
		if err := checkNumber(a, value); err != nil {
			return err
		}
	}
	v.value = value
	v.set = true
	return nil
}

func checkNumber(a *hps.Axis, number float64) error {
	value, err := a.Select(number)
	if err != nil {
		return err
	}
	return checkAssumed(a, value)
}

// Globals holds the variables that all materials share. The zero value is ready for use.
type Globals struct{ variables map[string]*Variable }

// Variable returns the global with a name. Keep it, to set it without a look-up.
func (g *Globals) Variable(name string) *Variable {
	if g.variables[name] == nil {
		if g.variables == nil {
			g.variables = map[string]*Variable{}
		}
		g.variables[name] = &Variable{}
	}
	return g.variables[name]
}

// Selector picks one material's variant at each draw.
type Selector struct {
	static  int
	live    []liveAxis
	dynamic Globals
	program *hps.Program
}

type liveAxis struct {
	axis     *hps.Axis
	variable *Variable
	initial  int // the value until the variable is set
}

// Bind resolves the material's static axes, once, and ties the others to their variables.
func (m *Material) Bind(p *hps.Program, globals *Globals) (*Selector, error) {
	if p == nil {
		return nil, fmt.Errorf("the program %s is missing", m.Program)
	}
	s := &Selector{program: p}
	if globals == nil {
		globals = &Globals{}
	}
	for i := range p.Axes {
		a := &p.Axes[i]
		value, err := m.value(a)
		if err != nil {
			return nil, err
		}
		if a.Scope == hps.Static {
			s.static += value % a.Radix * a.Stride
			continue
		}
		owner := globals
		if a.Scope == hps.Dynamic {
			owner = &s.dynamic
		}
		v := owner.Variable(a.Name)
		if err := checkNumber(a, v.value); v.set && err != nil {
			return nil, err
		}
		if !slices.Contains(v.axes, a) {
			v.axes = append(v.axes, a)
		}
		if a.Assumed == nil {
			s.live = append(s.live, liveAxis{a, v, value})
		}
	}
	return s, nil
}

// Variable returns one of this material's dynamic variables.
func (s *Selector) Variable(name string) (*Variable, error) {
	if v := s.dynamic.variables[name]; v != nil {
		return v, nil
	}
	for _, a := range s.program.Axes {
		if a.Name == name && a.Assumed != nil {
			return nil, fmt.Errorf("%s is %s, and is assumed to be %s, at %s", name, a.Scope, a.Values[a.Assumed.Value], a.Assumed.Where)
		} else if a.Name == name {
			return nil, fmt.Errorf("%s is %s, not dynamic", name, a.Scope)
		}
	}
	return nil, fmt.Errorf("%s has no interval %s", s.program.Name, name)
}

// Variant returns the variant for the variables' current values. It does not allocate.
func (s *Selector) Variant() int {
	number := s.static
	for i := range s.live {
		l := &s.live[i]
		value := l.initial
		if l.variable.set {
			value, _ = l.axis.Select(l.variable.value) // Set has checked it
		}
		number += value * l.axis.Stride
	}
	return number
}
