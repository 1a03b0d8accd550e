package main

// This file writes the findings of a check in OASIS's SARIF 2.1.0.

import (
	"cmp"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/internal/driver"
)

type sarifResult struct {
	RuleID  string `json:"ruleId"`
	Level   string `json:"level"`
	Message struct {
		Text string `json:"text"`
	} `json:"message"`
	Locations [1]struct {
		Physical struct {
			Artifact struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region *sarifRegion `json:"region,omitempty"`
		} `json:"physicalLocation"`
	} `json:"locations"`
}

type sarifRegion struct {
	Line   int `json:"startLine"`
	Column int `json:"startColumn"`
}

type sarifRule struct {
	ID string `json:"id"`
}

type sarifRun struct {
	Tool struct {
		Driver struct {
			Name    string      `json:"name"`
			Version string      `json:"version"`
			Rules   []sarifRule `json:"rules"`
		} `json:"driver"`
	} `json:"tool"`
	ColumnKind string        `json:"columnKind"`
	Results    []sarifResult `json:"results"`
}

type sarifLog struct {
	Version string      `json:"version"`
	Runs    [1]sarifRun `json:"runs"`
}

// errorRule stands for the errors that were never warnings.
const errorRule = "error"

func writeSARIF(path string, problems []driver.Problem) error {
	run := sarifRun{ColumnKind: "unicodeCodePoints", Results: []sarifResult{}}
	run.Tool.Driver.Name = "hpsc"
	run.Tool.Driver.Version = versionString()
	for _, id := range append(codeNames(), errorRule) {
		run.Tool.Driver.Rules = append(run.Tool.Driver.Rules, sarifRule{id})
	}
	for _, p := range problems {
		d := withAPIs(p)
		result := sarifResult{RuleID: cmp.Or(string(d.Code), errorRule), Level: string(d.Severity)}
		if d.Variants != "" {
			d.Message += " (" + d.Variants + ")"
		}
		result.Message.Text = strings.Join(append([]string{d.Message}, d.Notes...), "\n")
		place := &result.Locations[0].Physical
		place.Artifact.URI = uriOf(d.File)
		if d.Line > 0 {
			place.Region = &sarifRegion{d.Line, max(d.Column, 1)}
		}
		run.Results = append(run.Results, result)
	}
	data, err := json.MarshalIndent(sarifLog{"2.1.0", [1]sarifRun{run}}, "", " ")
	if err != nil {
		return err
	}
	return writeIfChanged(path, append(data, '\n'))
}

// uriOf is relative for a file under the working folder, which in CI is the top of the repository.
func uriOf(path string) string {
	here, _ := os.Getwd() // then no path is under it
	absolute, _ := filepath.Abs(path)
	if relative, err := filepath.Rel(here, absolute); err == nil && filepath.IsLocal(relative) {
		return (&url.URL{Path: filepath.ToSlash(relative)}).String()
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/")}).String()
}
