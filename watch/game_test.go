package watch

import (
	"context"
	"os"
	"regexp"
	"slices"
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

func TestASavedTextureReachesTheFeed(t *testing.T) {
	for name, opts := range map[string]Options{"events": {}, "polling": {Poll: true, PollInterval: 20 * time.Millisecond}} {
		t.Run(name, func(t *testing.T) {
			s := start(t, opts, false)
			for _, save := range [][2]string{{"in/t.png", "first"}, {"in/t.png", "the second"}, {"in/t.png.meta", "{}"}} {
				s.save(save[0], save[1])
				s.until(save[1], func(e Event) bool { return slices.Equal(e.Textures, []string{"t.png"}) })
			}
			s.save("in/plain.mat", `{"program": "s/lit.hps", "textures": [{"name": "uMap", "stage": 0, "path": ".\\T.png"}]}`)
			s.awaitFeed(`\npicture\t\d+\t\.\\T.png\npicture\t\d+\tt.png\n`)
		})
	}
}

func TestTheFeedGivesWhatIsBaked(t *testing.T) {
	s := start(t, Options{}, false)
	const definition = `{"features": ["OptionalSkinning"], "intervals": [{"name": "Glow", "type": "bool", "default": true}], "state": {"z_write": false}}`
	s.save("pipeline.json", `{"name": "forward", "stages": [{}]}`)
	s.save("in/s/lit.hps", definition)
	baked := `(?s)pipeline\ts/lit@Glow-true.hps\t2\ntable\tshader\ts/lit.hps\n.*\nmaterial\t\d+\t2\n.*write_z\tfalse\nuse\ts/lit.hps\ts/lit@Glow-true.hps\n`
	s.awaitFeed(baked)

	// Another program's error holds nothing up.
	s.save("in/s/other.hps", "{")
	s.save("in/plain.mat", `{"program": "s/lit.hps", "bindings": {"Glow": false}}`)
	s.awaitFeed(`\ntable\tentry\ts/lit.hps\t0\t.*\ntable\tplace\tplain.mat`)
	s.remove("in/s/other.hps")

	// While the .hps file is broken, the game keeps what it has.
	s.save("in/s/lit.hps", definition+"}")
	s.awaitFeed(`(?s)\ntable\tshader\ts/lit.hps\n.*write_z\tfalse\nuse\ts/lit.hps\ts/lit@Glow-true.hps\nerror\t[^\n]*lit.hps`)
	s.save("in/s/lit.hps", `{"features": ["OptionalSkinning"]}`)
	s.awaitFeed(`write_z\ttrue\nuse\ts/lit.hps\nend\n$`)
}
