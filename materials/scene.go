package materials

import (
	"slices"

	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/scene"
)

// object is what nodes draw: a model with a material for each of its parts.
type object struct{ materials []*Material }

// drawing is a node that has an object.
type drawing struct {
	name   string
	object int
}

func (f *File) addObjects(objects []object, drawings []drawing) {
	totals := map[string]int{}
	counts := map[string]int{}
	for _, d := range drawings {
		totals[d.name]++
	}
	nodes := make([][]Node, len(objects))
	for _, d := range drawings {
		if totals[d.name] > 1 {
			counts[d.name]++
		}
		nodes[d.object] = append(nodes[d.object], Node{d.name, counts[d.name]})
	}
	for i, o := range objects {
		for slot, m := range o.materials {
			m.Slot = slot
			m.Nodes = nodes[i]
			f.Materials = append(f.Materials, m)
		}
	}
}

func (f *File) readScene(r *reader, root text.Value) {
	if root.Kind() != text.Null { // which is how the engine saves an empty scene
		r.is(root, text.Object, "a scene")
	}
	var objects []object
	for item := range r.list(root, "objects") {
		var o object
		infos := slices.Collect(item.Get("material_infos").Items())
		for node := range r.list(item, "materials") {
			m := f.newMaterial(r, node, f.text)
			if slot := len(o.materials); slot < len(infos) {
				m.Name = infos[slot].Get("name").Text()
			}
			o.materials = append(o.materials, m)
		}
		objects = append(objects, o)
	}
	var drawings []drawing
	for node := range root.Get("nodes").Items() {
		const objectComponent = 2
		components := slices.Collect(node.Get("components").Items())
		if len(components) <= objectComponent {
			continue
		}
		if i, ok := components[objectComponent].Float(); ok && i >= 0 && i < float64(len(objects)) {
			drawings = append(drawings, drawing{node.Get("name").Text(), int(i)})
		}
	}
	f.addObjects(objects, drawings)
}

// The bits that say which parts a cooked scene has.
const (
	hasNodes   = 0x01
	hasPhysics = 0x10
	hasScripts = 0x20
)

// The sizes in bytes of what a cooked scene holds between its texts.
const (
	indexSize     = 4
	placementSize = 36
	transformSize = placementSize + indexSize
	cameraSize    = 17
	lightSize     = 84
	rigidBodySize = 6
)

// readCooked reads a binary scene as far as its nodes.
func (f *File) readCooked(r *reader, c *cursor) {
	c.take(len(scene.Mark))
	if c.number(1) != scene.Marker {
		c.fail("it is not a scene")
	}
	if version := c.number(4); version != scene.Version {
		c.fail("it has version %d, and only version %d, of HARFANG 3.2, is known", version, scene.Version)
	}
	parts := c.number(4)
	c.each(4, func() { c.take(transformSize) })
	c.each(4, func() { c.take(cameraSize) })
	var objects []object
	c.each(4, func() { objects = append(objects, f.readCookedObject(r, c)) })
	c.skipComponents(parts)
	var drawings []drawing
	if parts&hasNodes != 0 {
		c.each(4, func() {
			if name, i := c.node(parts); i < uint64(len(objects)) {
				drawings = append(drawings, drawing{name, int(i)})
			}
		})
	}
	f.addObjects(objects, drawings)
}

func (f *File) readCookedObject(r *reader, c *cursor) (o object) {
	c.text() // the model
	c.each(2, func() { o.materials = append(o.materials, f.unpack(r, c.material())) })
	for _, m := range o.materials {
		m.Name = c.name()
	}
	c.each(2, func() { c.take(indexSize) }) // the bones
	return o
}

// skipComponents passes the lights, bodies, collisions, scripts and instances.
func (c *cursor) skipComponents(parts uint64) {
	c.each(4, func() { c.take(lightSize) })
	if parts&hasPhysics != 0 {
		c.each(4, func() { c.take(rigidBodySize) })
		c.each(4, func() {
			c.take(1 + 4) // the shape and the mass
			c.text()
			c.take(placementSize)
		})
	}
	if parts&hasScripts != 0 {
		c.each(4, func() {
			c.text()
			c.each(2, c.skipParameter)
		})
	}
	c.each(4, func() {
		c.text()
		c.text()
		c.take(1) // how its animation loops
	})
}

func (c *cursor) skipParameter() {
	const integer, float, words, boolean = 1, 2, 3, 4
	c.text()
	switch c.number(2) {
	case integer, float:
		c.take(4)
	case words:
		c.text()
	case boolean:
		c.take(1)
	}
}

// node returns a node's name and the index of its object.
func (c *cursor) node(parts uint64) (name string, object uint64) {
	skipIndex := func() { c.take(indexSize) }
	skipIndex()
	name = c.name()
	c.take(4 + 2*indexSize) // the flags, the transform and the camera
	object = c.number(indexSize)
	skipIndex() // the light
	if parts&hasPhysics != 0 {
		skipIndex()
		c.each(4, skipIndex)
	}
	if parts&hasScripts != 0 {
		c.each(4, skipIndex)
	}
	skipIndex() // the instance
	return name, object
}
