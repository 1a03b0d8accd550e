package watch

import (
	"testing"
	"time"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/internal/leisure"
)

// startByHand returns a watcher that has built once, does not run, and hears no event.
func startByHand(t *testing.T) *session {
	s := &session{T: t, root: t.TempDir()}
	s.build = assetc.Options{In: s.path("in"), Out: s.path("out"), CacheDir: s.path("cache"), API: assetc.GL}
	s.write(shader("in/lit", 1))
	s.save("in/gain.sh", "#define GAIN 0.5")
	var err error
	s.Watcher, err = New(s.build, Options{})
	s.must(err)
	s.source = newPoller(time.Hour, func(string) {})
	t.Cleanup(func() {
		s.source.close()
		s.must(s.feed.Close())
	})
	s.rebuild(t.Context(), nil, func(Event) {})
	return s
}

func TestAnUnaskedLookGivesWayButNotTwiceInARow(t *testing.T) {
	for name, wait := range map[string]func(*session){
		"an event":  func(s *session) { s.saves.signal("notes.txt") },
		"a request": func(s *session) { s.asking.Add(1) },
	} {
		s := startByHand(t)
		wait(s)
		for level := 2; level < 4; level++ {
			s.save("in/lit_fs.sc", fragment(level))
			written := 0
			count := func(e Event) { written += e.Written }
			if again := s.review(t.Context(), count); again == nil || written > 0 {
				t.Errorf("with %s, the first look wrote %d outputs; another is due: %v", name, written, again != nil)
			}
			if s.review(t.Context(), count); written == 0 {
				t.Errorf("with %s, the second look wrote nothing", name)
			}
		}
	}
}

func TestAnEventEndsTheLullButNotTheBuild(t *testing.T) {
	var s saves
	ctx := s.lull.begin(t.Context())
	spare, _ := leisure.Of(ctx)
	if spare.Err() != nil {
		t.Fatal("the lull is over before any event")
	}
	if s.signal("saved"); spare.Err() == nil || ctx.Err() != nil {
		t.Error(spare.Err(), ctx.Err())
	}
}
