package texture

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"sync/atomic"

	json "github.com/goccy/go-json"
	"golang.org/x/sync/semaphore"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/build/output"
	"github.com/hpsc/hpsc/internal/parallel"
	"github.com/hpsc/hpsc/internal/report"
)

// Build is the textures' part in one build. It is a build.Kind.
type Build struct {
	*Set
	actions []*build.Action
	// memory bounds what the pictures in flight take, and inFlight counts them.
	memory   *semaphore.Weighted
	inFlight atomic.Int32
	// converted counts the textures that the cache did not have.
	converted atomic.Int32
}

// Begin starts a build.
func (s *Set) Begin() *Build { return &Build{Set: s, memory: semaphore.NewWeighted(memoryBudget)} }

// claimKind tells the claims of this package from others.
const claimKind = "texture"

// outputs names a texture's files. It is also its entry in the manifest's "written" list.
// The engine reads from the .meta file how to sample a texture, so that is copied.
type outputs struct {
	File    string `json:"file"`
	Kind    string `json:"kind"`
	HasMeta bool   `json:"meta,omitempty"`
}

func (o outputs) Len() int {
	if o.HasMeta {
		return 2
	}
	return 1
}

func (o outputs) Name(index int) string { return o.File + [...]string{"", MetaEnding}[index] }

func (o outputs) Index(name string) (int, bool) {
	if name == o.File {
		return 0, true
	}
	return 1, o.HasMeta && name == o.Name(1)
}

func (o outputs) claim() build.Claim {
	entry, _ := json.Marshal(o) // it has only strings and a bool
	return build.Claim{Name: o.File, Kind: claimKind, Input: o.File, Files: o, Entry: entry}
}

// ParseClaim reads a texture's entry in the manifest.
func (*Build) ParseClaim(entry []byte) (build.Claim, bool) {
	var o outputs
	if json.Unmarshal(entry, &o) != nil || o.Kind != claimKind || path.Clean(o.File) != o.File || !IsTexture(o.File) {
		return build.Claim{}, false
	}
	return o.claim(), true
}

// Written lists the textures that we have written to an output folder.
func Written(out string) []string { return build.ClaimedNames(out, &Build{}) }

// Plan returns an action for each texture of ours.
func (b *Build) Plan([]build.Claim) (*build.Plan, error) {
	for _, t := range b.own {
		if t.isIgnored && t.problem == nil {
			continue
		}
		b.actions = append(b.actions, &build.Action{
			Claim: outputs{t.name, claimKind, t.meta != nil}.claim(),
			Key:   fmt.Sprint(cache.ProgramIdentity(), b.tree.Root, b.config.PrefersBGRA),
			Start: func(job *build.Job) build.Work { return b.start(job, t) },
		})
	}
	// A build of the shaders alone leaves the textures of an earlier one.
	keeps := func(c build.Claim) bool {
		_, hasInput := slices.BinarySearch(b.names, c.Name)
		isIdle := !b.config.Converts && !b.config.Cooks
		return c.Kind == claimKind && (hasInput && isIdle || !hasInput && b.tree.Blind)
	}
	// What has become assetc's must not stay ours, or a later build would remove its output.
	drops := func(c build.Claim) bool {
		_, hasInput := slices.BinarySearch(b.names, c.Name)
		isOwn := func(t *texture) bool { return t.name == c.Name }
		return c.Kind == claimKind && b.config.Cooks && hasInput && !slices.ContainsFunc(b.own, isOwn)
	}
	return &build.Plan{Actions: b.actions, Keeps: keeps, Drops: drops}, nil
}

func (b *Build) start(job *build.Job, t *texture) build.Work {
	var outcome build.Outcome
	step := func(int) {
		data, err := b.make(job.Context, job, t)
		if err != nil {
			problem := report.Errorf(b.tree.Path(t.name), "%v", err)
			errors.As(err, &problem)
			outcome = build.Outcome{Failed: 1, Diagnostics: []diag.Diagnostic{problem}}
			return
		}
		// Each is written alone, since to take back a pair would mean reading the old texture.
		job.Write(build.Output{Content: output.Bytes(data)})
		if t.meta != nil {
			job.Write(build.Output{Index: 1, Content: output.Bytes(t.meta)})
		}
	}
	return build.Work{Steps: []parallel.Step{{Run: step}}, Finish: func() (build.Outcome, error) { return outcome, nil }}
}

// Summary is what a build has done to the textures.
type Summary struct {
	// Textures counts all of ours, and Files their sources.
	Textures, Files            int
	Converted, Written, Failed int
	Diagnostics                []diag.Diagnostic
}

// Summarize comes after the build has run.
func (b *Build) Summarize() Summary {
	s := Summary{Textures: len(b.actions), Converted: int(b.converted.Load()), Diagnostics: slices.Clone(b.Diagnostics)}
	for _, action := range b.actions {
		s.Files += action.Claim.Files.Len()
		s.Written += min(len(action.Result.Written), 1)
		s.Failed += min(action.Result.Failed, 1)
		s.Diagnostics = append(s.Diagnostics, action.Result.Diagnostics...)
	}
	s.Diagnostics = report.Distinct(s.Diagnostics) // a damaged picture may be part of many textures
	return s
}
