// Shaders include this, and need nothing of it that metal_stdlib lacks.
