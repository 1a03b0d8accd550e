package program

// This file reads which variants a game has loaded, from the engine's log or from a list that a client has recorded.

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/charset"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/report"
)

var (
	// loadedSlot finds a slot's name anywhere in a line, since a log has its own words round it.
	loadedSlot = regexp.MustCompile(`^(.*)` + variantMark + `(\d+)` + pipelineMark + `.*` + stageMark + `\d`)
	// recordedKeep is a whole line in the form of -keep.
	recordedKeep = regexp.MustCompile(`^(.*)\.hps:@(\d+)$`)
)

// origin is what the start of an output's name stands for.
type origin struct {
	program *Program
	// offset is what a baked program adds to the numbers of its variants.
	offset int
}

// origins are by such starts, in lower case.
type origins map[string]origin

func originsOf(set *Set) origins {
	all := origins{}
	for _, p := range set.Programs {
		if p.Kind != Pipeline {
			continue
		}
		all[foldName(strings.TrimSuffix(p.Path, HPS))] = origin{program: p}
		for shader := range p.Shaders {
			name := p.OutputName(0, 0, shader)
			all[foldName(name[:strings.LastIndex(name, variantMark)])] = origin{program: p}
		}
		combinations := p.Matrix.Combinations()
		for n := 1; p.ShapesMaterials() && n < combinations.Len(); n++ {
			all[foldName(strings.TrimSuffix(combinations.Path(p.Path, n), HPS))] = origin{p, n * combinations.Stride}
		}
	}
	return all
}

func foldName(name string) string { return strings.ToLower(strings.ReplaceAll(name, `\`, "/")) }

// find returns the origin with the longest name that ends some text, and starts at a word.
func (all origins) find(text string) origin {
	for text = foldName(text); all[text].program == nil; {
		at := strings.IndexAny(text, " \t'\"/:")
		if at < 0 {
			break
		}
		text = text[at+1:]
	}
	return all[text]
}

// readPlayed merges what some files name. It passes over every other line.
func readPlayed(set *Set, paths []string) (keeps []Keep, diags []diag.Diagnostic, err error) {
	const maxSize = 1 << 30
	all := sync.OnceValue(func() origins { return originsOf(set) })
	for _, path := range paths {
		data, err := disk.ReadFile(path, maxSize)
		if err != nil {
			return nil, nil, report.Errorf(path, "cannot read the list of variants: %v", disk.Cause(err))
		}
		text, _ := charset.Decode(data) // PowerShell writes a log in UTF-16
		isSeen := map[string]bool{}
		number := 0
		for line := range strings.Lines(string(text)) {
			number++
			keep, name := parsePlayed(strings.TrimSpace(line), all)
			switch {
			case name == "" || isSeen[name]:
			case keep.program != nil:
				keeps = append(keeps, keep)
			case len(set.Broken) == 0:
				d := report.Warnf(diag.IdleOption, path, "the project has no %s", name)
				d.Line = number
				d.Column = 1
				diags = append(diags, d)
			}
			isSeen[name] = true
		}
		delete(isSeen, "")
		if len(isSeen) == 0 {
			diags = append(diags, report.Warnf(diag.IdleOption, path, "this file names no variant"))
		}
	}
	return keeps, diags, nil
}

// parsePlayed also returns a name for what a line keeps, or "" if it is about something else. The keep has no program if the project lacks that.
func parsePlayed(line string, all func() origins) (keep Keep, name string) {
	isSlot := strings.Contains(line, variantMark)
	var match []string
	if isSlot {
		match = loadedSlot.FindStringSubmatch(line)
	} else if strings.Contains(line, HPS+":@") {
		match = recordedKeep.FindStringSubmatch(line)
	}
	if match == nil {
		return keep, ""
	}
	found := all().find(match[1])
	n, err := strconv.Atoi(match[2])
	// What stands before a quote in a log is no part of the name.
	name = match[1][strings.LastIndexAny(match[1], `'"`)+1:]
	isKnown := found.program != nil && err == nil
	if isSlot {
		if isKnown && n < found.program.Matrix.Variants()-found.offset {
			keep = Keep{program: found.program, Variants: []int{found.offset + n}}
		}
		return keep, fmt.Sprintf("variant %s of %s", match[2], name)
	}
	if isKnown && n < found.program.Matrix.Combinations().Len() {
		keep = Keep{program: found.program, Combinations: []int{n}}
	}
	return keep, fmt.Sprintf("combination %s of %s", match[2], name)
}
