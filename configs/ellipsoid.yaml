# An ellipsoid: KH20 Example 5.8.
# The mesh is from
#   mmadapt generate icosphere -n 8 --jitter 0.2 --map 'x; y; 2*z' -o ellipsoid.msh
mesh: ../meshes/ellipsoid.msh
surface: "x^2 + y^2 + z^2/4 - 1"
reference: equilateral
