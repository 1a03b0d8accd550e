package material

import (
	"bytes"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/asset/program"
	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/build/output"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/report"
	"github.com/hpsc/hpsc/internal/scene"
	"github.com/hpsc/hpsc/materials"
)

// BuildConfig says where the baked files go.
type BuildConfig struct {
	Out string
	// Cooks says that HARFANG's assetc runs after the build. It then gets the baked scenes that are JSON.
	Cooks   bool
	IsBuilt program.IsBuilt
	// IsConverted reports whether that assetc has made a file of the output folder.
	IsConverted func(name string) bool
}

// Build is the materials' part in one build: the baked scenes and .mat files, and the table of variants. It is a build.Kind.
type Build struct {
	config   BuildConfig
	set      *Set
	programs *program.Set
	actions  []*build.Action

	// These are set by Plan.

	// ToCook holds, by name, the scenes that assetc must see in place of their sources.
	ToCook map[string][]byte
	// Withheld lists the files that it must not see, because their outputs are ours or must stay as they are.
	Withheld []string
	problems []diag.Diagnostic
}

// Begin starts a build. It must be planned after the programs.
func (s *Set) Begin(programs *program.Set, config BuildConfig) *Build {
	return &Build{config: config, set: s, programs: programs, ToCook: map[string][]byte{}}
}

// claimKind tells the claims of this package from those of programs.
const claimKind = "baked"

// bakedFile names one output. It is also its entry in the manifest's "written" list.
type bakedFile struct {
	File string `json:"file"`
	Kind string `json:"kind"`
}

func (f bakedFile) Len() int                      { return 1 }
func (f bakedFile) Name(int) string               { return f.File }
func (f bakedFile) Index(name string) (int, bool) { return 0, name == f.File }

func claimOf(name string) build.Claim {
	file := bakedFile{name, claimKind}
	entry, _ := json.Marshal(file) // two strings
	return build.Claim{Name: name, Kind: claimKind, Input: name, Files: file, Entry: entry}
}

// ParseClaim reads a baked file's entry in the manifest.
func (*Build) ParseClaim(entry []byte) (build.Claim, bool) {
	var file bakedFile
	if json.Unmarshal(entry, &file) != nil || file.Kind != claimKind || path.Clean(file.File) != file.File {
		return build.Claim{}, false
	}
	return claimOf(file.File), file.File == TableName || isMaterialFile(file.File)
}

// Written lists the baked files of an output folder.
func Written(out string) []string { return build.ClaimedNames(out, &Build{}) }

// Plan returns an action for each file that needs baking, and one for the table.
func (b *Build) Plan(previous []build.Claim) (*build.Plan, error) {
	broken := b.programs.BrokenShapers(previous)
	isClaimed := map[string]bool{}
	for _, c := range previous {
		isClaimed[c.Name] = isClaimed[c.Name] || c.Kind == claimKind
	}

	// What cannot be baked now keeps its last good output.
	isKept := map[string]bool{TableName: len(broken) > 0}
	for _, name := range Select(b.programs.Others, nil) {
		f := b.set.files[name]
		switch {
		case f == nil || f.parsed == nil:
			isKept[name] = isClaimed[name] && b.programs.MayShapeMaterials()
			if f != nil && isKept[name] {
				b.problems = append(b.problems, f.diags...)
			}
		case f.usesAny(broken):
			isKept[name] = true
		default:
			isKept[name] = !b.addFile(name, f)
		}
		if isKept[name] {
			b.Withheld = append(b.Withheld, name)
		}
	}
	if !isKept[TableName] {
		b.addTable()
	}

	return &build.Plan{
		Actions: b.actions,
		Keeps:   func(c build.Claim) bool { return c.Kind == claimKind && isKept[c.Name] },
		// A file that no longer needs baking must not hide its source from the game.
		Drops: func(c build.Claim) bool {
			keeps, hasInput := isKept[c.Name]
			return c.Kind == claimKind && hasInput && !keeps
		},
	}, nil
}

// usesAny reports whether a material of the file names one of some programs.
func (f *file) usesAny(programs []string) bool {
	return slices.ContainsFunc(f.resolved, func(m *Material) bool {
		name := strings.TrimLeft(materials.AssetPath(m.Program), "/")
		return slices.ContainsFunc(programs, func(p string) bool { return strings.EqualFold(p, name) })
	})
}

// addFile reports false for a file that cannot be baked.
func (b *Build) addFile(name string, f *file) bool {
	if slices.ContainsFunc(f.resolved, func(m *Material) bool { return m.Baked != nil && m.hasUnknownValue() }) {
		return false
	}
	baked := f.bake()
	switch {
	case baked.err != nil:
		problem := report.Errorf(f.parsed.Path, "cannot bake the file: %v", baked.err)
		errors.As(baked.err, &problem)
		b.problems = append(b.problems, problem)
		return false
	case baked.data == nil:
	case baked.isJSON && b.config.Cooks:
		b.ToCook[name] = baked.data
	default:
		b.addAction(name, baked.data)
		b.Withheld = append(b.Withheld, name)
	}
	return true
}

func (b *Build) addTable() {
	if lines := Table(b.programs, b.set.Materials, b.config.IsBuilt); lines != "" {
		b.addAction(TableName, encodeTable(lines))
	}
}

func (b *Build) addAction(name string, data []byte) {
	content := output.Bytes(data)
	finish := func(job *build.Job) build.Outcome {
		if job.Exists(0) && !job.HasOutputs() && b.mayBeSource(name, data) {
			const message = "this file may be a source, so the baked %s is not written over it; remove it, or choose another output folder"
			return build.Outcome{Failed: 1, Diagnostics: []diag.Diagnostic{report.Errorf(b.outputPath(name), message, name)}}
		}
		job.Write(build.Output{Content: content})
		return build.Outcome{}
	}
	b.actions = append(b.actions, &build.Action{
		Claim: claimOf(name),
		Key:   fmt.Sprint(content.Hash),
		Start: func(job *build.Job) build.Work {
			return build.Work{Finish: func() (build.Outcome, error) { return finish(job), nil }}
		},
	})
}

func (b *Build) outputPath(name string) string {
	return filepath.Join(b.config.Out, filepath.FromSlash(name))
}

// mayBeSource reports whether to replace a file in the output folder, which we did not write, could lose anyone's work.
func (b *Build) mayBeSource(name string, baked []byte) bool {
	found, err := disk.ReadFile(b.outputPath(name), maxFileSize)
	isMade := name == TableName || bytes.Equal(found, baked) || bytes.HasPrefix(found, []byte(scene.Mark))
	if err != nil || isMade || b.config.IsConverted(name) {
		return false
	}
	source, _ := disk.ReadFile(b.programs.Tree.Path(name), maxFileSize) // then it is no copy of that
	return !bytes.Equal(found, source)
}

// Taken counts the files of the tree that have an output of this build.
func (b *Build) Taken() (count int) {
	for _, action := range b.actions {
		if action.Claim.Name != TableName {
			count++
		}
	}
	return count
}

// Summarize counts the files that the build has written, and returns what it has to report.
func (b *Build) Summarize() (written int, diags []diag.Diagnostic) {
	diags = b.problems
	for _, action := range b.actions {
		written += len(action.Result.Written)
		diags = append(diags, action.Result.Diagnostics...)
	}
	return written, diags
}
