package assetc_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/hpsc/hpsc/assetc"
)

// repeat joins n copies of a format, whose arguments are the copy's number and the next one.
func repeat(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format+"%.0[2]s\n", i, "", i+1)
	}
	return text.String()
}

// growing holds inputs of a size, each of a sort whose cost could grow faster than it does.
var growing = map[string]func(n int) files{
	"chain of calls": func(n int) files {
		functions := repeat(n, "float f%[3]d(float x) { return f%[1]d(x) + uIn[0].y; }")
		return pairWith("float f0(float x) { return x; }\n"+functions, fmt.Sprintf("gl_FragColor = vec4_splat(f%d(vUV.x));", n))
	},
	"undeclared names": func(n int) files {
		return pairWith(repeat(n, "uniform vec4 name%[1]d;"), repeat(n, "gl_FragColor += nme%[1]d;"))
	},
	"functions that fail": func(n int) files {
		return pairWith(repeat(n, "float f%[1]d() { return lost%[1]d; }"), "gl_FragColor = uIn[0];")
	},
	"loops": func(n int) files {
		return pairWith("", "vec4 c = vUV.xyxy;"+repeat(n, "for (int i = 0; i < int(uIn[0].x); i++) c = c * uIn[1] + %[1]d.0;")+"gl_FragColor = c;")
	},
	"branches": func(n int) files {
		branches := repeat(n, "float x%[3]d = 1.0; if (x%[1]d > uIn[0].x) x%[3]d = x%[1]d + uIn[0].y;")
		return pairWith("", "float x0 = vUV.x;"+branches+fmt.Sprintf("gl_FragColor = vec4_splat(x%d);", n))
	},
	"globals": func(n int) files {
		return pairWith(repeat(n, "float g%[1]d = %[1]d.0;"), "float x = vUV.x;"+repeat(n, "g%[1]d += x; x *= g%[1]d;")+"gl_FragColor = vec4_splat(x);")
	},
	"warnings in a scene": func(n int) files {
		objects := repeat(n, `{"materials": [{"program": "s/lit.hps", "blend_mode": "mode%[1]d"}]},`)
		return with(small, files{"a.scn": `{"objects": [` + objects + `{}]}`})
	},
}

// BenchmarkGrowth reports how many times as long a build takes at four times the size. The target is 4.
func BenchmarkGrowth(b *testing.B) {
	const size = 2500
	b.Setenv("HPSC_VERIFY", "")
	for name, content := range growing {
		for _, api := range []assetc.API{assetc.GL, assetc.VK, assetc.MTL, assetc.DX11} {
			b.Run(fmt.Sprint(name, "/", api), func(b *testing.B) {
				var took [2]time.Duration
				for b.Loop() {
					for i, n := range []int{size, 4 * size} {
						p := newProjectIn(b, b.TempDir(), content(n))
						p.API = api
						p.Materials = true
						start := time.Now()
						p.build()
						took[i] += time.Since(start)
						must(b, os.RemoveAll(p.root))
					}
				}
				b.ReportMetric(float64(took[1])/float64(took[0]), "times")
			})
		}
	}
}
