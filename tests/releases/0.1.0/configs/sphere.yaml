# The unit sphere: KH20 Example 5.8.
# The mesh is from
#   mmadapt generate icosphere -n 8 --jitter 0.2 -o sphere.msh
mesh: ../meshes/sphere.msh
surface: "x^2 + y^2 + z^2 - 1"
reference: equilateral
tolerance: 1e-4
