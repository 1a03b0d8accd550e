package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// reader follows a page of the manual in an empty folder.
type reader struct {
	*testing.T
	dir string
	// log gets what the commands print. The reader has seen it up to an offset.
	log  *os.File
	seen int
}

func (r *reader) run(line string) {
	command, target, _ := strings.Cut(line, " > ")
	cmd := hpsc(r.dir, strings.Fields(command)[1:]...)
	cmd.Stderr = r.log
	if target != "" {
		out, err := cmd.Output()
		must(r, err)
		must(r, os.WriteFile(filepath.Join(r.dir, target), out, 0o666))
		return
	}
	if cmd.Stdout = r.log; cmd.Args[1] != "watch" {
		must(r, cmd.Run())
		return
	}
	must(r, cmd.Start())
	r.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	r.await("outputs")
}

func (r *reader) await(text string) {
	for start := time.Now(); ; time.Sleep(5 * time.Millisecond) {
		printed, err := os.ReadFile(r.log.Name())
		must(r, err)
		if at := strings.Index(string(printed[r.seen:]), text); at >= 0 {
			r.seen += at + len(text)
			return
		} else if time.Since(start) > time.Minute {
			r.Fatalf("waited for %q, but got\n%s", text, printed[r.seen:])
		}
	}
}

// edit applies a diff that has one change for each file.
func (r *reader) edit(diff string) {
	for _, change := range strings.Split(diff, "--- ")[1:] {
		name, lines, _ := strings.Cut(change, "\n")
		var before, after string
		for line := range strings.Lines(lines) {
			if line[0] != '+' {
				before += line[1:]
			}
			if line[0] != '-' {
				after += line[1:]
			}
		}
		data, err := os.ReadFile(filepath.Join(r.dir, name))
		if must(r, err); strings.Count(string(data), before) != 1 {
			r.Fatalf("%s must hold once:\n%s", name, before)
		}
		must(r, os.WriteFile(filepath.Join(r.dir, name), []byte(strings.Replace(string(data), before, after, 1)), 0o666))
	}
}

func TestTheWalkThrough(t *testing.T) {
	page, err := os.ReadFile("../../docs/first-shader.md")
	must(t, err)
	r := &reader{T: t, dir: t.TempDir()}
	r.log, err = os.Create(filepath.Join(r.dir, "log"))
	must(t, err)
	t.Cleanup(func() { must(t, r.log.Close()) })
	for _, block := range codeBlock.FindAllStringSubmatch(string(page), -1) {
		switch kind, text := block[1], block[2]; kind {
		case "sh":
			for line := range strings.Lines(text) {
				r.run(strings.TrimSpace(line))
			}
		case "diff":
			r.edit(text)
		case "text":
			r.await(strings.TrimSpace(text))
		}
	}
	files := tree(t, r.dir)
	for _, line := range []string{"flag\tEnableAlphaCut\t1\n", "value\tuDiffuseColor\tvec4\t0.9\t0.4\t0.1\t1\n"} {
		if !strings.Contains(files["assets_compiled/hpsc-feed.txt"], line) {
			t.Errorf("a game would not see %q", line)
		}
	}
	if !strings.Contains(files["hpsc.lua"], "attach") {
		t.Error("there is no client")
	}
	if strings.Contains(files["log"], "warning") {
		t.Error(files["log"])
	}
}
