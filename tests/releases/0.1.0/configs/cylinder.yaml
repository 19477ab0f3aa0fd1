# A cylinder whose rims slide: KH20 Example 5.6. The paper pins a vertex on each rim. At rest that
# would stretch the cells at the pins, since the rims of this mesh must twist against each other.
# The mesh is from
#   mmadapt generate square -n 40 --jitter 0.2 -o cylinder.msh --map \
#     'sin(2*pi*x); cos(2*pi*x); 4*y - 2'
mesh: ../meshes/cylinder.msh
surface: "x^2 + y^2 - 1"
reference: equilateral
