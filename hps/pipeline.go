package hps

import (
	_ "embed" // for the forward pipeline
	"fmt"
	"strings"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/hps/text"
)

// Define is a preprocessor define.
type Define struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// ParseDefines reads a list such as "a;b=2". A name alone is defined as 1.
func ParseDefines(list string) ([]Define, error) {
	var defines []Define
	for item := range strings.SplitSeq(list, ";") {
		name, value, found := strings.Cut(item, "=")
		name = strings.TrimSpace(name)
		if !found {
			value = "1"
		}
		if name == "" && !found {
			continue
		}
		if !isIdentifier(name) || strings.ContainsAny(value, "\r\n") {
			return nil, fmt.Errorf("%q is not a define: write NAME or NAME=VALUE", item)
		}
		defines = append(defines, Define{name, strings.TrimSpace(value)})
	}
	return defines, nil
}

// Stage is one pass of a pipeline. The engine calls it a config.
type Stage struct {
	Name    string   `json:"name"`
	Defines []Define `json:"defines"`
}

// Pipeline is the list of stages that every variant is compiled for.
type Pipeline struct {
	Name   string  `json:"name"`
	Stages []Stage `json:"stages"`
	state  stateRule
	source []byte
}

//go:embed forward.json
var forward []byte

// Forward returns HARFANG's forward pipeline.
func Forward() *Pipeline {
	p, _ := ParsePipeline("forward.json", forward)
	return p
}

// ParsePipeline loads the content of a pipeline file. After an error it returns nil.
func ParsePipeline(path string, data []byte) (*Pipeline, []diag.Diagnostic) {
	var r reader
	root, ok := r.parse(path, data)
	if !ok {
		return nil, r.diags
	}
	r.object(root, "the file", "name", "stages", "state")
	name, named := r.required(root, "name")
	if named && !isFileName(name.Text()) {
		r.errorf(name, "%q cannot be part of an output's name", name.Text())
	}
	p := &Pipeline{Name: name.Text(), source: root.Strict()}
	for v := range r.list(root, "stages") {
		if r.object(v, "a stage", "name", "defines") {
			p.Stages = append(p.Stages, r.readStage(v, len(p.Stages)))
		}
	}
	if len(p.Stages) == 0 {
		r.errorf(root, `a pipeline needs at least one stage in "stages"`)
	}
	if state := root.Get("state"); state.Kind() != text.Missing {
		p.state = *r.readState(state)
		r.checkState(p.state.layer, []*stateRule{&p.state})
	}
	if r.failed() {
		return nil, r.diags
	}
	return p, r.diags
}

func (r *reader) readStage(v text.Value, index int) Stage {
	s := Stage{Name: fmt.Sprint(index), Defines: []Define{}}
	if name := v.Get("name"); r.is(name, text.String, "a stage's name") {
		s.Name = name.Text()
	}
	for item := range r.list(v, "defines") {
		defines, err := ParseDefines(item.Text())
		if r.is(item, text.String, "a define") && err != nil {
			r.errorf(item, "%v", err)
		}
		s.Defines = append(s.Defines, defines...)
	}
	return s
}
