package shader

import (
	"slices"
	"strconv"

	"github.com/hpsc/hpsc/hps"
)

// slot is one variant at one stage. The compiler learns of it only by asking questions, so that it knows
// what each result depends on. It serves one goroutine.
type slot struct {
	defines []hps.Define
	variant *hps.Variant
	stage   int
}

func newSlot(variant *hps.Variant, stage int) *slot {
	return &slot{defines: variant.Defines(stage), variant: variant, stage: stage}
}

type topic uint8

const (
	aboutDefine    topic = iota // what is the value of this define?
	aboutCondition              // does this ##if hold?
	aboutAxis                   // which atom or number does this axis stand for?
)

// question is something that can be asked of a slot.
type question struct {
	topic topic
	text  string
}

// These answers cannot be the value of a define, which has no line break. The second starts an error's text.
const (
	notDefined = "\nundefined"
	failure    = "\nerror: "
)

func (s *slot) answer(q question) string {
	switch q.topic {
	case aboutAxis:
		return s.variant.Value(q.text)
	case aboutCondition:
		// Only a condition can depend on the stage, and few sources have one.
		s.variant = s.variant.At(s.stage)
		value, err := s.variant.Test(q.text)
		if err != nil {
			return failure + err.Error()
		}
		return strconv.FormatBool(value)
	}
	for _, d := range slices.Backward(s.defines) {
		if d.Name == q.text {
			return d.Value
		}
	}
	return notDefined
}
