package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	json "github.com/goccy/go-json"
	"golang.org/x/term"

	"github.com/hpsc/hpsc/hps/diag"
)

// output buffers a stream. A failed write shows when it is flushed.
type output struct{ *bufio.Writer }

func newOutput(w io.Writer) output { return output{bufio.NewWriterSize(w, 32<<10)} }

func (o output) printf(format string, args ...any) { _, _ = fmt.Fprintf(o, format, args...) }

func printJSON[T any](o output, value T) error {
	data, err := json.MarshalWithOption(value, json.DisableHTMLEscape())
	if err == nil {
		_, err = o.Write(append(data, '\n'))
	}
	return err
}

// harfangError has the keys of HARFANG's error for a failed shader, and the place as data.
type harfangError struct {
	Cmd     string `json:"cmd"`
	Column  int    `json:"column"`
	Cwd     string `json:"cwd"`
	Err     string `json:"err"`
	File    string `json:"file"`
	Line    int    `json:"line"`
	Message string `json:"message"`
	Out     string `json:"out"`
	Res     int    `json:"res"`
	Type    string `json:"type"`
}

// printDiagnostics is the one place where diagnostics become text. With
// -log_errors_to_stderr, standard error holds only JSON, and warnings move to standard output.
func (s *settings) printDiagnostics(diags []diag.Diagnostic) error {
	stdout := newOutput(os.Stdout)
	stderr := newOutput(os.Stderr)
	if !s.verbose {
		diags = fold(diags)
	}
	for _, d := range diags {
		switch warning := d.Severity == diag.Warning; {
		case warning && (s.quiet || s.jsonErrors && s.json):
		case !s.jsonErrors:
			stderr.printf("%s\n", d.Detail())
		case warning:
			stdout.printf("%s\n", d.Detail())
		default:
			cwd, _ := os.Getwd() // it is only for show
			data, err := json.MarshalIndentWithOption(harfangError{
				Cmd: strings.Join(os.Args, " "), Cwd: cwd, Out: d.Detail() + "\n", Res: exitFailed, Type: "CompileProcessReturnedNonZero",
				File: d.File, Line: d.Line, Column: d.Column, Message: d.Message,
			}, "", "    ", json.DisableHTMLEscape())
			if err != nil {
				return err
			}
			stderr.printf("%s\n", data)
		}
	}
	if err := stdout.Flush(); err != nil {
		return err
	}
	return stderr.Flush()
}

// report prints diagnostics, and returns errFailed if any is an error.
func (s *settings) report(diags []diag.Diagnostic) error {
	if err := s.printDiagnostics(diags); err != nil || !diag.HasErrors(diags) {
		return err
	}
	return errFailed
}

// progressPrinter returns the function for Options.Progress, or nil: HARFANG's
// lines if asked for, else a bar, on a terminal, once a build has lasted long enough to need one.
func (s *settings) progressPrinter() func(percent int, name string) {
	if s.progress {
		stream := os.Stdout
		if s.json {
			stream = os.Stderr
		}
		return func(percent int, name string) { _, _ = fmt.Fprintf(stream, "-> Progress: %d%% (%s)\n", percent, name) }
	}
	if s.quiet || s.jsonErrors || !term.IsTerminal(int(os.Stderr.Fd())) {
		return nil
	}
	const width, delay = 40, 500 * time.Millisecond
	var start time.Time
	return func(percent int, _ string) {
		if start.IsZero() {
			start = time.Now()
		}
		if shown, filled := time.Since(start) > delay, percent*width/100; shown && percent < 100 {
			fmt.Fprintf(os.Stderr, "\r[%s%s] %2d%%", strings.Repeat("#", filled), strings.Repeat(" ", width-filled), percent)
		} else if shown {
			fmt.Fprintf(os.Stderr, "\r%*s\r", width+len("[] 99%"), "")
		}
		if percent == 100 {
			start = time.Time{}
		}
	}
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
