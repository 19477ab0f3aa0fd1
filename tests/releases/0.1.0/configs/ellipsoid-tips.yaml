# An ellipsoid with cells drawn to its tips by the metric (49) of KH20 Example 5.8.
# The mesh has a corner of the icosahedron at each tip. It is from
#   mmadapt generate icosphere -n 8 --jitter 0.2 -o ellipsoid.msh --map \
#     'x; 0.850650808*y - 0.525731112*z; 2*(0.525731112*y + 0.850650808*z)'
mesh: ../meshes/ellipsoid.msh
surface: "x^2 + y^2 + z^2/4 - 1"
reference: equilateral
constants: {eps: 0.01} # With the paper's machine epsilon, a vertex at a tip would see M = 7e7.
metric:
  type: scalar
  value: "kappa + 1/sqrt((z - 2)^2 + eps) + 1/sqrt((z + 2)^2 + eps)"
