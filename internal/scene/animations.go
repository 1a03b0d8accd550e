package scene

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/hpsc/hpsc/hps/text"
)

// animations writes a size, so that a reader can skip the rest, then the animations, and then the scene's, which bind those to nodes.
func (c *cooker) animations() {
	const sizeBytes = 4
	c.unsigned(sizeBytes, 0)
	start := len(c.data)

	places := map[int64]int{}
	all := slices.Collect(c.root.Get("anims").Items())
	c.unsigned(4, len(all))
	for place, v := range all {
		places[c.integer(c.need(v, "idx"))] = place
		c.unsigned(4, place)
		c.animation(c.need(v, "anim"))
	}
	c.each(4, c.root.Get("scene_anims"), func(v text.Value) { c.sceneAnimation(v, places) })
	binary.LittleEndian.PutUint32(c.data[start-sizeBytes:], uint32(len(c.data)-start))
}

// sceneAnimation takes the places of the animations by their "idx".
func (c *cooker) sceneAnimation(v text.Value, places map[int64]int) {
	find := func(reference text.Value) (place int, isFound bool) {
		if !isAbsent(reference) {
			place, isFound = places[c.integer(reference)]
		}
		return place, isFound
	}
	c.text(c.need(v, "name"))
	c.signed(8, c.need(v, "t_start"))
	c.signed(8, c.need(v, "t_end"))
	c.place(find(v.Get("anim")))
	c.signed(8, c.need(v, "frame_duration"))

	var pairs [][2]int
	for pair := range v.Get("node_anims").Items() {
		node, hasNode := c.findNode(pair.Get("node"))
		animation, hasAnimation := find(pair.Get("anim"))
		if hasNode && hasAnimation {
			pairs = append(pairs, [2]int{node, animation})
		}
	}
	c.unsigned(4, len(pairs))
	for _, pair := range pairs {
		c.unsigned(4, pair[0])
		c.unsigned(4, pair[1])
	}
}

// trackKind is a list of tracks whose keys have one type of value.
type trackKind struct {
	key   string
	write func(value text.Value)
	// isSpline says that each key has a tension and a bias.
	isSpline bool
}

func (c *cooker) trackKinds() []trackKind {
	vector := func(size int) func(text.Value) {
		return func(v text.Value) { c.floats(v, make([]float32, size)...) }
	}
	return []trackKind{
		{"bool", func(v text.Value) { c.boolean(v, false) }, false},
		{"int", func(v text.Value) { c.signed(4, v) }, false},
		{"float", func(v text.Value) { c.float(v, 0) }, true},
		{"vec2", vector(2), true},
		{"vec3", vector(3), true},
		{"vec4", vector(4), true},
		{"quat", vector(4), false},
		{"color", func(v text.Value) { c.colour(v, 0, 0, 0, 0) }, true},
		{"string", c.text, false},
	}
}

func (c *cooker) animation(v text.Value) {
	const version = 2
	c.unsigned(2, version)
	c.signed(8, c.need(v, "t_start"))
	c.signed(8, c.need(v, "t_end"))
	c.boolean(text.Value{}, rotatesByQuaternion(v))

	// An older scene has the track that starts an instance's animations among those of strings.
	isOlderTrack := func(track text.Value) bool { return track.Get("target").Text() == "Instance.Anim" }
	instanceKeys := c.keysOf(v.Get("instance_anim"))
	for _, kind := range c.trackKinds() {
		var tracks []text.Value
		for track := range v.Get(kind.key).Items() {
			if kind.key != "string" || !isOlderTrack(track) {
				tracks = append(tracks, track)
			} else if len(instanceKeys) == 0 {
				instanceKeys = c.keysOf(track)
			}
		}
		c.unsigned(4, len(tracks))
		for _, track := range tracks {
			c.track(track, kind)
		}
	}
	c.unsigned(4, len(instanceKeys))
	for _, key := range instanceKeys {
		c.signed(8, key.Get("t"))
		c.text(cmp.Or(key.Get("name"), key.Get("v")))
		c.word(1, key.Get("loop"), loopModes...)
		c.float(key.Get("scale"), 1)
	}
}

func rotatesByQuaternion(animation text.Value) bool {
	flags := animation.Get("flags")
	if flags.Kind() == text.Missing {
		return len(slices.Collect(animation.Get("quat").Items())) > 0
	}
	isThatFlag := func(flag text.Value) bool { return flag.Text() == "UseQuaternionForRotation" }
	return slices.ContainsFunc(slices.Collect(flags.Items()), isThatFlag)
}

func (c *cooker) track(v text.Value, kind trackKind) {
	c.text(c.need(v, "target"))
	keys := c.keysOf(v)
	c.unsigned(4, len(keys))
	for _, key := range keys {
		c.signed(8, key.Get("t"))
		kind.write(c.need(key, "v"))
		if kind.isSpline {
			c.float(key.Get("tension"), 0)
			c.float(key.Get("bias"), 0)
		}
	}
}

// keysOf returns a track's keys in order of time, with one for each time.
func (c *cooker) keysOf(track text.Value) []text.Value {
	compare := func(a, b text.Value) int { return cmp.Compare(c.integer(c.need(a, "t")), c.integer(c.need(b, "t"))) }
	keys := slices.SortedStableFunc(track.Get("keys").Items(), compare)
	return slices.CompactFunc(keys, func(a, b text.Value) bool { return compare(a, b) == 0 })
}
