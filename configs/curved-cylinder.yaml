# Cubic cells that curving has folded are repaired, and then adapted to a bow shock.
mesh: ../meshes/curved-cylinder.msh # From: gmsh -2 curved-cylinder.geo
metric:
  type: hessian
  u: "tanh(12*(x + 0.9 - 0.9*y^2))"
require: {min_jacobian: 0.3}
