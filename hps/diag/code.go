package diag

// Code names a kind of warning. A code never changes its meaning, and docs/warnings.md explains each.
type Code string

// The codes.
const (
	Truncation        Code = "truncation"
	Conversion        Code = "conversion"
	HLSLOnly          Code = "hlsl-only"
	TwoMeanings       Code = "two-meanings"
	APILimit          Code = "api-limit"
	NoEffect          Code = "no-effect"
	Precision         Code = "precision"
	ReservedName      Code = "reserved-name"
	Macro             Code = "macro"
	Directive         Code = "warning-directive"
	NoColour          Code = "no-colour"
	DivergentBarrier  Code = "divergent-barrier"
	UndeclaredVarying Code = "undeclared-varying"
	PairMismatch      Code = "pair-mismatch"
	SharedStage       Code = "shared-stage"
	UnsettableUniform Code = "unsettable-uniform"
	UnsetUniform      Code = "unset-uniform"
	UniformMismatch   Code = "uniform-mismatch"
	IdleTest          Code = "idle-test"
	IdleAxis          Code = "idle-axis"
	UnknownName       Code = "unknown-name"
	Repeated          Code = "repeated"
	IgnoredValue      Code = "ignored-value"
	IdleState         Code = "idle-state"
	UndrawableState   Code = "undrawable-state"
	DefaultState      Code = "default-state"
	IdleSetting       Code = "idle-setting"
	AgainstAssume     Code = "against-assume"
	MissingProgram    Code = "missing-program"
	MissingTexture    Code = "missing-texture"
	PathCase          Code = "path-case"
	Unreadable        Code = "unreadable"
	Skipped           Code = "skipped"
	IdleOption        Code = "idle-option"
	Polling           Code = "polling"
)

// Codes lists them all.
func Codes() []Code {
	return []Code{
		Truncation, Conversion, HLSLOnly, TwoMeanings, APILimit, NoEffect, Precision, ReservedName, Macro,
		Directive, NoColour, DivergentBarrier, UndeclaredVarying, PairMismatch, SharedStage, UnsettableUniform, UnsetUniform, UniformMismatch,
		IdleTest, IdleAxis, UnknownName, Repeated, IgnoredValue, IdleState, UndrawableState, DefaultState, IdleSetting,
		AgainstAssume, MissingProgram, MissingTexture, PathCase, Unreadable, Skipped, IdleOption, Polling,
	}
}

// AsWarning returns the diagnostic as a warning with a code.
func (d Diagnostic) AsWarning(code Code) Diagnostic {
	d.Severity = Warning
	d.Code = code
	return d
}
