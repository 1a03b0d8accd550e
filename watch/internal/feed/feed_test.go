package feed_test

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/watch/internal/feed"
)

func samples(t testing.TB) (assetc.Options, *assetc.Project) {
	t.Helper()
	opts := assetc.Options{In: "../../../samples", Out: t.TempDir(), Materials: true}
	project, err := driver.Load(context.Background(), opts)
	if err != nil {
		t.Fatal(err)
	}
	return opts, project
}

func read(opts assetc.Options) string {
	data, _ := os.ReadFile(filepath.Join(opts.Out, feed.Name)) // then it matches nothing
	return string(data)
}

func TestAGenerationIsMadeOnlyOfNews(t *testing.T) {
	opts, project := samples(t)
	f := feed.New(opts)
	failure := []diag.Diagnostic{{Severity: diag.Error, File: "a\tb", Message: "no\nend"}, {Severity: diag.Warning, Message: "hm"}}
	for _, step := range []struct {
		changed []string
		diags   []diag.Diagnostic
		want    string
	}{
		{nil, nil, `^hpsc-feed\t1\t\w+\t1\n.*program\t1\tplain\tshaders/blit\t1\n`},
		{nil, nil, `^hpsc-feed\t1\t\w+\t1\n`},
		{[]string{"shaders/histogram.sc"}, nil, `\t2\n.*program\t2\tcompute\tshaders/histogram.sc\t1\nprogram\t1\tpipeline\tshaders/lit.hps\t32\n`},
		{nil, failure, `\t3\n.*program\t2\tcompute.*\nerror\ta b: error: no\nerror\tend\nend\n$`},
	} {
		if err := f.Publish(project, step.changed, step.diags); err != nil || !regexp.MustCompile("(?s)"+step.want).MatchString(read(opts)) {
			t.Fatalf("%v: want %s in\n%s", err, step.want, read(opts))
		}
	}
}

func TestAReaderSeesOnlyWholeFeeds(t *testing.T) {
	opts, project := samples(t)
	f := feed.New(opts)
	rounds := 300
	if testing.Short() {
		rounds = 30 // on Windows each waits for the reader
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for range rounds {
			_ = f.Publish(project, []string{"shaders/blit"}, nil) // on Windows the reader may be in the way
		}
	}()
	for isDone := false; !isDone; {
		select {
		case <-done:
			isDone = true
		default:
		}
		if text := read(opts); (text != "" || isDone) && !strings.HasSuffix(text, "\nend\n") {
			t.Errorf("read %q", text)
		}
	}
}

func TestASceneSavedBetweenWatchersIsListed(t *testing.T) {
	opts, project := samples(t)
	scene, err := os.Stat(filepath.Join(opts.In, "game/stage.scn"))
	if err != nil {
		t.Fatal(err)
	}
	for feedIsLaterBy, want := range map[time.Duration]bool{-time.Minute: true, 0: true, time.Minute: false} {
		path := filepath.Join(opts.Out, feed.Name)
		if err := os.WriteFile(path, nil, 0o666); err != nil {
			t.Fatal(err)
		}
		if err := os.Chtimes(path, time.Time{}, scene.ModTime().Add(feedIsLaterBy)); err != nil {
			t.Fatal(err)
		}
		if err := feed.New(opts).Publish(project, nil, nil); err != nil {
			t.Fatal(err)
		}
		if got := strings.Contains(read(opts), "node\tball\t"); got != want {
			t.Errorf("with a feed that is later by %v, listed is %v", feedIsLaterBy, got)
		}
	}
}

// A watcher reads the feed that the last one left.
func FuzzFormerFeed(f *testing.F) {
	opts, project := samples(f)
	f.Add("hpsc-feed\t1\tS\t2\nmaterial\t2\t0\nplace\tgame/prop.scn\t0\tpaint\nnode\tbead\t0\nvalue\tuSelfColor\tvec4\t1\t1\t1\t1\ntexture\tuNormalMap\t2\ta.png\nflag\tEnableAlphaCut\t1\nuse\ta.hps\nend\n")
	whole := regexp.MustCompile(`^hpsc-feed\t.*\n((program|table|material|place|node|use|value|texture|flag|state)\t.*\n)*end\n$`)
	f.Fuzz(func(t *testing.T, former string) {
		if err := os.WriteFile(filepath.Join(opts.Out, feed.Name), []byte(former), 0o666); err != nil {
			t.Fatal(err)
		}
		if err := feed.New(opts).Publish(project, nil, nil); err != nil || !whole.MatchString(read(opts)) {
			t.Fatalf("%v: %q", err, read(opts))
		}
	})
}
