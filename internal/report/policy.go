package report

import (
	"path/filepath"
	"regexp"
	"slices"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/glob"
)

// Level is what becomes of a warning.
type Level string

// The levels.
const (
	Off  Level = "off"
	Warn Level = "warning"
	Fail Level = "error"
)

// Rule sets the level of some warnings.
type Rule struct {
	// Glob is "" for all files, and Code "" for all codes.
	Glob  string
	Code  diag.Code
	Level Level
}

// Policy decides what becomes of each warning. The zero value obeys only the comments in sources.
type Policy struct {
	// Root is the folder that the globs start at.
	Root string
	// Of the rules that match, the last wins.
	Rules []Rule
	// Strict makes an error of each that is not off.
	Strict bool
}

var (
	comment = regexp.MustCompile(`(?://|/\*)\s*hpsc:(.*)`)
	setting = regexp.MustCompile(`([a-z-]+)\s*=\s*(off|warning|error)`)
)

func (p Policy) levelOf(d diag.Diagnostic) Level {
	if found := comment.FindStringSubmatch(d.Source); found != nil {
		for _, match := range setting.FindAllStringSubmatch(found[1], -1) {
			if diag.Code(match[1]) == d.Code {
				return Level(match[2])
			}
		}
	}
	for _, rule := range slices.Backward(p.Rules) {
		hasCode := rule.Code == "" || rule.Code == d.Code
		if hasCode && (rule.Glob == "" || glob.Matches([]string{rule.Glob}, p.nameOf(d.File))) {
			return rule.Level
		}
	}
	return Warn
}

// nameOf returns a file's path from the root, which starts with .. for a header outside that.
func (p Policy) nameOf(file string) string {
	root, _ := filepath.Abs(p.Root) // without a working folder, nothing else works either
	file, _ = filepath.Abs(file)
	if name, err := filepath.Rel(root, file); err == nil {
		file = name
	}
	return filepath.ToSlash(file)
}

// Judge returns a diagnostic as it is to be shown, and whether it is to be shown at all.
func (p Policy) Judge(d diag.Diagnostic) (judged diag.Diagnostic, isShown bool) {
	if d.Severity != diag.Warning {
		return d, true
	}
	level := p.levelOf(d)
	switch {
	case level == Fail:
		d.Severity = diag.Error
	case level == Warn && p.Strict:
		d.Severity = diag.Error
		d.Notes = append(slices.Clip(d.Notes), "-strict turns this warning into an error")
	}
	return d, level != Off
}

// Apply judges each of a list, and returns a new one. Applying it again changes nothing.
func (p Policy) Apply(diags []diag.Diagnostic) (shown []diag.Diagnostic) {
	for _, d := range diags {
		if judged, isShown := p.Judge(d); isShown {
			shown = append(shown, judged)
		}
	}
	return shown
}
