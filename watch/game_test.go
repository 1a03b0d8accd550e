package watch

import (
	"context"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/hpsc/hpsc/assetc"
)

func (s *session) readFeed() string {
	data, _ := os.ReadFile(s.path("in/out/hpsc-feed.txt")) // then it matches nothing
	return string(data)
}

func (s *session) awaitFeed(pattern string) {
	s.Helper()
	deadline := time.Now().Add(patience)
	for !regexp.MustCompile(pattern).MatchString(s.readFeed()) {
		if time.Now().After(deadline) {
			s.Fatalf("want %s in\n%s", pattern, s.readFeed())
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func TestABuildBesideAWatcherReachesTheGame(t *testing.T) {
	s := start(t, Options{Poll: true, PollInterval: time.Hour}, false)
	_, err := s.Build(t.Context()) // no full scan is due after this one
	s.must(err)
	before := s.readFeed()

	s.save("in/s/lit_fs.sc", fragment(2))
	_, err = assetc.Build(t.Context(), s.build)
	s.must(err)
	RemoveFeed(s.build.Out)
	if s.readFeed() == "" {
		t.Fatal("the build has removed a running watcher's feed")
	}

	s.queue.add(unknownPath)
	s.expect("skin.mat code 2")
	s.awaitFeed(`\nprogram\t2\tpipeline\ts/lit.hps\t`)
	if session := strings.Fields(before)[2]; !strings.Contains(s.readFeed(), session) {
		t.Error("a new session makes the game load everything again")
	}
}

func TestTheFeedOfAStoppedWatcherIsRemoved(t *testing.T) {
	s := start(t, Options{}, false)
	s.build.Out = t.TempDir()
	w, err := New(s.build, Options{})
	s.must(err)
	ctx, stop := context.WithCancel(t.Context())
	s.must(w.Run(ctx, func(Event) { stop() }))
	feed := s.build.Out + "/hpsc-feed.txt"
	s.must(exists(feed))
	RemoveFeed(s.build.Out)
	if exists(feed) == nil {
		t.Error("the feed would ship with the game")
	}
}

func TestDeletedOutputsComeBack(t *testing.T) {
	for _, name := range []string{"", "s", "s/lit_var-1_pipe-p-cfg-0.fsb", "hpsc-manifest.json", "hpsc-feed.txt"} {
		t.Run("out/"+name, func(t *testing.T) {
			t.Parallel()
			s := start(t, Options{}, false)
			_, err := s.Build(t.Context())
			s.must(err)
			session := strings.Fields(s.readFeed())[2]
			s.remove("in/out/" + name)
			s.insistFor(func() error { return exists(s.path("in/out/hpsc-manifest.json")) })
			s.settles()
			s.awaitFeed(session)
		})
	}
}
