package spirv

import (
	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/back"
)

// table lists the uniforms and the resources. HARFANG's shaderc leaves each Num at 0.
func (e *Emitter) table(isOld bool) []bgfx.Uniform {
	table := e.uniforms.Table(1)
	for i := 0; isOld && i < len(table); i++ {
		table[i].Num = 0
	}
	return back.AppendBindings(table, e.shader, false)
}
