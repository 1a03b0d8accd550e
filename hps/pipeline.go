package hps

import (
	"cmp"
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
	// Uniforms are those that the engine sets for every draw. It is nil if the file does not say.
	Uniforms []EngineUniform `json:"-"`

	state stateRule
	root  text.Value
}

// EngineUniform is a value or a sampler that the engine sets, after those of the material.
type EngineUniform struct {
	Name string
	// Channel is -1 for a value.
	Channel int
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
	r.object(root, "the file", "name", "stages", "state", "uniforms")
	name, named := r.required(root, "name")
	if named && !isFileName(name.Text()) {
		r.errorf(name, "%q cannot be part of an output's name", name.Text())
	}
	p := &Pipeline{Name: name.Text(), root: root}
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
	if root.Get("uniforms").Kind() != text.Missing {
		p.Uniforms = r.readEngineUniforms(root)
	}
	if r.failed() {
		return nil, r.diags
	}
	return p, r.diags
}

// readEngineUniforms takes names, and objects as in an .hps file. One with a channel is a sampler.
func (r *reader) readEngineUniforms(root text.Value) []EngineUniform {
	list := []EngineUniform{}
	for v := range r.list(root, "uniforms") {
		if v.Kind() == text.String {
			list = append(list, EngineUniform{v.Text(), -1})
		} else if r.object(v, "a uniform", "name", "type", "channel") {
			name, _ := r.required(v, "name")
			u := Uniform{Name: name.Text(), Channel: -1}
			if v.Get("channel").Kind() != text.Missing {
				r.readSampler(v, &u)
			}
			list = append(list, EngineUniform{u.Name, u.Channel})
		}
	}
	return list
}

// Source returns the file as the manifest holds it. That lacks the uniforms, which serve only to check a project.
func (p *Pipeline) Source() []byte {
	if p.Uniforms == nil {
		return p.root.Strict()
	}
	return p.root.With(map[string][]byte{"uniforms": nil})
}

// CheckDefaults warns if the file leaves the depth test or the culling to the defaults of the state language.
func (p *Pipeline) CheckDefaults() []diag.Diagnostic {
	var gets, advice []string
	if p.state.layer[zFunc][0] == unset && p.state.word(zTest).bits == 1 {
		gets = append(gets, "the depth test greaterequal")
		advice = append(advice, `"z_func": "less"`)
	}
	if p.state.layer[cullMode][0] == unset {
		gets = append(gets, "the culling ccw")
		advice = append(advice, `"cull_mode": "cw"`)
	}
	if gets == nil {
		return nil
	}
	const message = `the pipeline leaves its programs the default of %s, which is not bgfx's; for bgfx's, write "state": {%s}`
	at := cmp.Or(p.root.Get("state"), p.root)
	return []diag.Diagnostic{at.Warn(diag.DefaultState, fmt.Sprintf(message, strings.Join(gets, " and "), strings.Join(advice, ", ")))}
}

// OwnerOf returns the name of the engine's sampler on a channel, or "".
func (p *Pipeline) OwnerOf(channel int) string {
	for _, u := range p.Uniforms {
		if u.Channel == channel && channel >= 0 {
			return u.Name
		}
	}
	return ""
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
