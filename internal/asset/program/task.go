package program

import (
	"fmt"
	"path"
	"slices"
	"sync"

	json "github.com/goccy/go-json"
	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/hps"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/build/output"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/shader"
	"github.com/hpsc/hpsc/internal/shader/sources"
)

// task is a program with the action that builds it.
type task struct {
	*Program
	owner   *Build
	action  build.Action
	pattern *pattern
	// unused counts the binaries that BuildConfig.Used saves.
	unused int
}

// details is what a program's action records for later builds.
type details struct {
	// Binaries holds the keys of its distinct binaries.
	Binaries []uint64         `json:"binaries"`
	Findings []shader.Finding `json:"findings"`
}

func (b *Build) newTask(p *Program, previous []build.Claim) (*task, error) {
	t := &task{Program: p, owner: b, pattern: newPattern(p, b.config.Compiler.Target.Name)}
	if b.config.Used && p.Kind == Pipeline {
		all := t.pattern.binaries()
		variants := needed(p, b.usage.Selected[p], b.keeps)
		if b.usage.isUnsure(b.set) {
			variants = append(variants, t.builtBefore(previous)...)
		}
		t.limitTo(variants)
		t.unused = all - t.pattern.binaries()
	}
	claim, err := t.pattern.claim()
	t.action = build.Action{Claim: claim, Key: b.options + p.Fingerprint, Start: t.start}
	return t, err
}

// builtBefore returns the variants that the output folder has. A material that cannot be read now may still select one of them.
func (t *task) builtBefore(previous []build.Claim) (variants []int) {
	for _, c := range previous {
		old, isProgram := c.Files.(*pattern)
		if !isProgram || old.Program != t.Path || old.Layout != t.pattern.Layout {
			continue
		}
		for slot := 0; slot < old.Slots.Len(); slot += old.Stages {
			variant, _ := old.At(slot)
			variants = append(variants, variant)
		}
	}
	return variants
}

func (t *task) limitTo(variants []int) {
	slices.Sort(variants)
	variants = slices.Compact(variants)
	if len(variants) < t.pattern.Variants {
		t.pattern.Some = true
		t.pattern.Only = variants
	}
}

// start cuts the program into steps. Each writes its slots as soon as it has compiled them, and those of
// the variants that materials use come first, so that a save shows in the game before the rest is done.
func (t *task) start(job *build.Job) build.Work {
	config := t.owner.config.Compiler
	compiler := t.owner.compiler
	p := t.Whole()
	p.Slots = t.pattern.Slots
	p.Urgent = withFamilies(t.Program, t.owner.usage.Selected[t.Program], nil)
	result := compiler.Begin(p, job.Cache.Shard(t.owner.identity+t.shardName()))

	// An outside tool makes the binaries only after all steps.
	writesLate := config.Tool != nil
	var steps []parallel.Step
	// The manifest's entry is a step too. The JSON library takes milliseconds over the first one, in which the other cores can compile.
	entry := sync.OnceValues(t.manifestEntry)
	steps = append(steps, parallel.Step{Run: func(int) { _, _ = entry() }}) // finish takes the result
	for _, batch := range p.Batches(config.Jobs) {
		steps = append(steps, parallel.Step{IsUrgent: batch.IsUrgent, Run: func(worker int) {
			compiler.Compile(worker, result, batch)
			if !writesLate {
				t.writeSlots(job, result, batch)
			}
		}})
	}
	return build.Work{Steps: steps, Finish: func() (build.Outcome, error) {
		if writesLate {
			t.writeSlots(job, result, shader.Batch{To: p.Slots.Len()})
		}
		return t.finish(job, result, entry)
	}}
}

// shardName lets the programs with one slot share a few shards of the cache, since a file for each would cost as much as compiling it.
func (t *task) shardName() string {
	const sharedShards = 8
	name := path.Base(t.Input)
	if t.Kind == Pipeline {
		return name
	}
	return fmt.Sprint("/", xxh3.HashString(name)%sharedShards)
}

func (t *task) writeSlots(job *build.Job, result *shader.Result, batch shader.Batch) {
	for slot := batch.From; slot < batch.To; slot++ {
		job.Write(t.outputsOf(job, result, slot)...)
	}
}

// outputsOf returns what to write of a slot. If one shader of a pair has failed, the last good pair stays whole,
// since a new half might not link with the old one.
func (t *task) outputsOf(job *build.Job, result *shader.Result, slot int) (outputs []build.Output) {
	for i := range t.Shaders {
		index := slot*len(t.Shaders) + i
		binary := result.Binary(slot, i)
		if binary != nil {
			content := output.Content{Hash: binary.Hash, Source: binary}
			outputs = append(outputs, build.Output{Index: index, Content: content})
			if baked, isBaked := t.pattern.bakedIndex(slot, i); isBaked {
				outputs = append(outputs, build.Output{Index: baked, Content: content})
			}
		} else if sources.IsPair(t.Shaders) && job.Exists(index) {
			return nil
		}
	}
	return outputs
}

// manifestEntry describes a pipeline program for the manifest's "programs" list. It returns nil for any other.
func (t *task) manifestEntry() ([]byte, error) {
	if t.Kind != Pipeline {
		return nil, nil
	}
	type entry struct {
		Program string `json:"program"`
		API     string `json:"api"`
		hps.Description
	}
	return json.Marshal(entry{t.Path, t.owner.config.Compiler.Target.Name, t.Matrix.Describe()})
}

func (t *task) finish(job *build.Job, result *shader.Result, entry func() ([]byte, error)) (outcome build.Outcome, err error) {
	result.ReplayLookups(job.Files)
	outcome.Failed = result.Failed()
	outcome.Details, err = json.Marshal(details{Binaries: result.Save(), Findings: result.Findings()})
	if err != nil {
		return outcome, err
	}
	outcome.Interface, err = json.Marshal(t.interfaceOf(result, outcome.Failed == 0 && !t.pattern.Some))
	if err != nil || t.Kind != Pipeline || !job.HasOutputs() {
		return outcome, err
	}
	job.Write(build.Output{Index: t.pattern.binaries(), Content: output.Bytes(t.Definition)})
	for i, combination := range t.pattern.baked().combinations {
		job.Write(build.Output{Index: t.pattern.bakedDefinitionIndex(i), Content: output.Bytes(t.Matrix.BakedDefinition(combination))})
	}
	outcome.Entry, err = entry()
	return outcome, err
}

// binariesAmong drops the .hps file and the baked files from some indices of outputs, which are in order.
func (t *task) binariesAmong(indices []int) []int {
	count, _ := slices.BinarySearch(indices, t.pattern.binaries())
	return indices[:count]
}

// variantsOf returns the variants that some outputs belong to.
func (t *task) variantsOf(indices []int) (variants []int) {
	for _, index := range t.binariesAmong(indices) {
		variant, _ := t.pattern.At(index / t.pattern.perSlot())
		variants = append(variants, variant)
	}
	return slices.Compact(variants)
}
