// Package build runs actions, and keeps an output folder in step with them. It knows no kind of asset.
//
// An action is a key, the inputs that it read with their hashes, and a function that gives named outputs and diagnostics.
// Every build takes the same path, in Engine.Build:
//
//  1. Each Kind plans its actions.
//  2. The outputs of inputs that are gone are removed.
//  3. An action is skipped if its record has the same key, its inputs hash as they did, and so do its outputs.
//  4. The others claim the names of their outputs in the manifest, so that the build after a killed one knows those files for its own.
//  5. They run, and write what differs.
//  6. The outputs that no action gives any more are removed, and the manifest and the records are written.
//
// A save takes that path too. It differs only in that few hashes have been forgotten, so step 3 reads few files.
package build

import (
	"context"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/parallel"
)

// Kind is a kind of asset, for one build.
type Kind interface {
	// ParseClaim reads an entry of the manifest's "written" list. It reports false for one that is not its own, or is damaged.
	ParseClaim(entry []byte) (Claim, bool)
	// Plan returns what is to be built. It is given what the output folder holds now.
	Plan(previous []Claim) (*Plan, error)
}

// Plan is what one kind of asset wants of a build.
type Plan struct {
	Actions []*Action
	// Keeps, if not nil, reports whether an earlier build's outputs must stay although no action gives them,
	// as when their input is broken or has been filtered out.
	Keeps func(Claim) bool
	// Drops, if not nil, reports whether such outputs must go whatever else would keep them, because they would do harm.
	Drops func(Claim) bool
	// Batch, if not nil, runs after all steps and before any action finishes. It is for a slow outside tool that serves
	// all actions at once. It calls progress after each of its jobs, with their total and the name of an input.
	Batch func(ctx context.Context, progress func(total int, name string)) error
}

// Action makes some outputs from some inputs.
type Action struct {
	// Claim names the outputs. No two actions may have the same Name and Kind.
	Claim Claim
	// Key covers all that the outputs depend on, but for the claim and for the files that are read through Job.Files.
	Key string
	// Start is called only if the action cannot be skipped. It should return at once, and leave the work to the steps.
	Start func(*Job) Work

	// Result is set by the build.
	Result Result
}

// Work is an action under way.
type Work struct {
	// Steps run on all cores, among those of other actions.
	Steps []parallel.Step
	// Finish runs when all steps are done. It may still write.
	Finish func() (Outcome, error)
}

// Outcome is what an action says of its work. It is recorded, so a skipped action still has it.
type Outcome struct {
	// Failed counts the outputs that could not be made. Their last good versions stay.
	Failed      int               `json:"failed,omitempty"`
	Diagnostics []diag.Diagnostic `json:"diagnostics,omitempty"`
	// Entry, if not nil, goes into the manifest's "programs" list. It must be one line, and have the claim's Name as its "program".
	Entry json.RawMessage `json:"entry,omitempty"`
	// Interface is like Entry, for the "interfaces" list. It must also have the claim's Kind as its "kind".
	Interface json.RawMessage `json:"interface,omitempty"`
	// Details is whatever else the kind wants to keep.
	Details json.RawMessage `json:"details,omitempty"`
}

// Result is what a build has done about an action.
type Result struct {
	// Outcome also counts, and reports, the outputs that could not be written.
	Outcome
	// Written lists the indices of the outputs that this build wrote, in order.
	Written []int
	// Changed also has those that another process has changed since this engine's last build.
	Changed []int
}
