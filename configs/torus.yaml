# A torus: KH20 Example 5.5.
# The mesh is from
#   mmadapt generate square -n 40 --jitter 0.2 -o torus.msh --map \
#     '(2 + cos(2*pi*y))*cos(2*pi*x); (2 + cos(2*pi*y))*sin(2*pi*x); sin(2*pi*y)'
mesh: ../meshes/torus.msh
surface: "(2 - sqrt(x^2 + y^2))^2 + z^2 - 1"
reference: equilateral
