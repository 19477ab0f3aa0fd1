# No metric: smooth the mesh.
require: {converged: true, q_shape: 1.5}
