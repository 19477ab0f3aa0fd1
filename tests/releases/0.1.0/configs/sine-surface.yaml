# A sine surface with a fixed border: KH20 Example 5.7, which gives no domain. The cells'
# diagonals run along the crests.
# The mesh is from
#   mmadapt generate square -n 40 --jitter 0.2 -o sine-surface.msh --map \
#     '4*x - 2; 2 - 4*y; sin(4*x - 4*y)'
mesh: ../meshes/sine-surface.msh
surface: "sin(x + y) - z"
reference: equilateral
boundary: {default: fixed}
