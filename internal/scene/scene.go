// Package scene cooks a HARFANG scene: it turns the JSON form into the binary one, as the engine's assetc does.
// That is needed only where a material has a render state that JSON has no words for.
//
// The binary form is version 9, of HARFANG 3.2. It has the lists of components, the nodes, the environment, the animations and
// the key-value pairs, in that order. A component that no node has is left out, and every reference is a place in its list.
package scene

import (
	"slices"

	"github.com/hpsc/hpsc/hps/text"
)

// What starts a cooked scene.
const (
	Mark    = "HGFF"
	Marker  = 1
	Version = 9

	allParts = 0xffff
)

// The lists of components. The first five are in the order of a node's "components".
const (
	transforms = iota
	cameras
	objects
	lights
	rigidBodies
	collisions
	scripts
	instances
	listCount
)

var listKeys = [listCount]string{"transforms", "cameras", "objects", "lights", "rigid_bodies", "collisions", "scripts", "instances"}

// cooker writes one scene.
type cooker struct {
	writer
	root     text.Value
	material func(index int) ([]byte, error)
	// lists holds the components, and used the sorted indices of those that are to be written.
	lists [listCount][]text.Value
	used  [listCount][]int
	// firstMaterial holds, for each object, how many materials come before its own.
	firstMaterial []int
	// nodePlaces maps a node's "idx" to its place.
	nodePlaces map[int64]int
}

// Cook returns the binary form of a scene. The function gives that of each material, counted through all objects.
// An error in the scene is a diag.Diagnostic.
func Cook(root text.Value, material func(index int) ([]byte, error)) ([]byte, error) {
	c := &cooker{root: root, material: material, nodePlaces: map[int64]int{}}
	c.index()
	c.data = append(c.data, Mark...)
	c.unsigned(1, Marker)
	c.unsigned(4, Version)
	c.unsigned(4, allParts)
	writers := [listCount]func(text.Value){c.transform, c.camera, nil, c.light, c.rigidBody, c.collision, c.script, c.instance}
	for list, write := range writers {
		c.unsigned(4, len(c.used[list]))
		for _, i := range c.used[list] {
			if list == objects {
				c.object(i)
			} else {
				write(c.lists[list][i])
			}
		}
	}
	c.each(4, root.Get("nodes"), c.node)
	c.environment(root.Get("environment"))
	c.canvas(root.Get("canvas"))
	c.animations()
	c.eachMember(4, root.Get("key_values"), c.text)
	return c.data, c.err
}

// index numbers the nodes and the materials, and finds the components that are in use.
func (c *cooker) index() {
	for list, key := range listKeys {
		c.lists[list] = slices.Collect(c.root.Get(key).Items())
	}
	count := 0
	for _, object := range c.lists[objects] {
		c.firstMaterial = append(c.firstMaterial, count)
		count += len(slices.Collect(object.Get("materials").Items()))
	}
	for place, node := range slices.Collect(c.root.Get("nodes").Items()) {
		c.nodePlaces[c.integer(c.need(node, "idx"))] = place
		for list, references := range referencesOf(node) {
			for _, reference := range references {
				if i := c.componentIndex(list, reference); i >= 0 {
					c.used[list] = append(c.used[list], i)
				}
			}
		}
	}
	for list := range c.used {
		slices.Sort(c.used[list])
		c.used[list] = slices.Compact(c.used[list])
	}
}

// referencesOf returns a node's references into each list. Only collisions and scripts can have more or fewer than one.
func referencesOf(node text.Value) (references [listCount][]text.Value) {
	components := slices.Collect(node.Get("components").Items())
	components = append(components, make([]text.Value, collisions)...)
	for list := range collisions {
		references[list] = components[list : list+1]
	}
	for _, list := range []int{collisions, scripts} {
		for item := range node.Get(listKeys[list]).Items() {
			references[list] = append(references[list], item.Get("idx"))
		}
	}
	references[instances] = []text.Value{node.Get("instance")}
	return references
}

// componentIndex returns -1 for a reference to nothing.
func (c *cooker) componentIndex(list int, reference text.Value) int {
	if isAbsent(reference) || c.integer(reference) == none {
		return -1
	}
	i := c.integer(reference)
	if i < 0 || i >= int64(len(c.lists[list])) {
		c.fail(reference, "the scene has no item %d in %q", i, listKeys[list])
		return -1
	}
	return int(i)
}

func (c *cooker) node(node text.Value) {
	const disabled = 1
	c.nodeReference(node.Get("idx"))
	c.text(c.need(node, "name"))
	if node.Get("disabled").Text() == "true" {
		c.unsigned(4, disabled)
	} else {
		c.unsigned(4, 0)
	}
	for list, references := range referencesOf(node) {
		if list == collisions || list == scripts {
			c.unsigned(4, len(references))
		}
		for _, reference := range references {
			c.place(slices.BinarySearch(c.used[list], c.componentIndex(list, reference)))
		}
	}
}

// findNode returns the place of the node that has an "idx".
func (c *cooker) findNode(reference text.Value) (place int, isFound bool) {
	if isAbsent(reference) {
		return 0, false
	}
	place, isFound = c.nodePlaces[c.integer(reference)]
	return place, isFound
}

func (c *cooker) nodeReference(reference text.Value) { c.place(c.findNode(reference)) }

func (c *cooker) environment(v text.Value) {
	c.nodeReference(v.Get("current_camera"))
	c.colour(v.Get("ambient"), 0, 0, 0, 0)
	c.float(v.Get("fog_near"), 0)
	c.float(v.Get("fog_far"), 0)
	c.colour(v.Get("fog_color"), 0, 0, 0, 0)

	// An older scene has the probe's maps in the environment itself.
	probe := v.Get("probe")
	maps := probe
	if isAbsent(probe) {
		maps = v
	}
	c.text(maps.Get("irradiance_map"))
	c.text(maps.Get("radiance_map"))
	c.word(1, probe.Get("type"), "sphere", "cube")
	c.fraction(probe.Get("parallax"), 0)
	c.placement(probe, 1)
	c.text(v.Get("brdf_map"))
}

func (c *cooker) canvas(v text.Value) {
	c.boolean(v.Get("clear_z"), true)
	c.boolean(v.Get("clear_color"), true)
	c.colour(v.Get("color"), 0, 0, 0, 255)
}
