package scene

import (
	"slices"

	"github.com/hpsc/hpsc/hps/text"
)

// The defaults in this file are the engine's.

const pi = float32(3.1415926535)

// The engine turns a rotation into radians with this factor, and a default angle by that function. They round differently.
const degree = pi / 180

func radians(degrees float32) float32 { return degrees / 180 * pi }

var loopModes = []string{"none", "infinite", "loop"}

// placement writes a position, a rotation that is multiplied by a unit, and a scale.
func (c *cooker) placement(v text.Value, unit float32) {
	c.floats(v.Get("pos"), 0, 0, 0)
	for _, angle := range c.numbers(v.Get("rot"), 0, 0, 0) {
		c.single(angle * unit)
	}
	c.floats(v.Get("scl"), 1, 1, 1)
}

func (c *cooker) transform(v text.Value) {
	c.placement(v, degree)
	c.nodeReference(v.Get("parent"))
}

func (c *cooker) camera(v text.Value) {
	c.float(v.Get("zrange").Get("znear"), 0.01)
	c.float(v.Get("zrange").Get("zfar"), 1000)
	c.float(v.Get("fov"), radians(40))
	c.boolean(v.Get("ortho"), false)
	c.float(v.Get("size"), 1)
}

func (c *cooker) object(index int) {
	v := c.lists[objects][index]
	c.text(c.need(v, "name"))
	materials := slices.Collect(v.Get("materials").Items())
	c.count(2, v, len(materials))
	for slot, at := range materials {
		data, err := c.material(c.firstMaterial[index] + slot)
		if err != nil {
			c.fail(at, "%v", err)
		}
		c.data = append(c.data, data...)
	}
	infos := slices.Collect(v.Get("material_infos").Items())
	infos = append(infos, make([]text.Value, len(materials))...)
	for _, info := range infos[:len(materials)] {
		c.text(info.Get("name"))
	}
	c.each(2, v.Get("bones"), c.nodeReference)
}

func (c *cooker) light(v text.Value) {
	c.word(4, v.Get("type"), "point", "spot", "linear")
	c.word(4, v.Get("shadow_type"), "none", "map")
	for _, key := range []string{"diffuse", "specular"} {
		c.colour(v.Get(key), 255, 255, 255, 255)
		c.float(v.Get(key+"_intensity"), 1)
	}
	c.float(v.Get("radius"), 0)
	c.float(v.Get("inner_angle"), radians(30))
	c.float(v.Get("outer_angle"), radians(45))
	c.floats(v.Get("pssm_split"), 10, 50, 100, 200)
	c.float(v.Get("priority"), 0)
	c.float(v.Get("shadow_bias"), 0.0001)
}

func (c *cooker) rigidBody(v text.Value) {
	c.word(1, v.Get("type"), "dynamic", "kinematic", "static")
	c.fraction(v.Get("linear_damping"), 0)
	c.fraction(v.Get("angular_damping"), 0)
	c.fraction(v.Get("restitution"), 0)
	c.fraction(v.Get("friction"), 0.5)
	c.fraction(v.Get("rolling_friction"), 0)
}

func (c *cooker) collision(v text.Value) {
	c.word(1, v.Get("type"), "sphere", "cube", "cone", "capsule", "cylinder", "mesh")
	c.float(v.Get("mass"), 0)
	c.text(v.Get("path"))
	c.placement(v, 1)
}

func (c *cooker) script(v text.Value) {
	c.text(c.need(v, "path"))
	c.eachMember(2, v.Get("parameters"), func(parameter text.Value) {
		kind := parameter.Get("type")
		value := parameter.Get("value")
		c.word(2, kind, "", "int", "float", "string", "bool")
		switch kind.Text() {
		case "int":
			c.signed(4, value)
		case "float":
			c.float(value, 0)
		case "string":
			c.text(value)
		case "bool":
			c.boolean(value, false)
		}
	})
}

func (c *cooker) instance(v text.Value) {
	c.text(c.need(v, "name"))
	c.text(v.Get("anim"))
	if isAbsent(v.Get("anim")) {
		c.unsigned(1, 0)
	} else {
		c.word(1, v.Get("loop_mode"), loopModes...)
	}
}
