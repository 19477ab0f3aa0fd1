# The unit circle: KH20 Example 5.1.
# The mesh is from
#   mmadapt generate interval -n 80 --jitter 0.4 --map 'cos(2*pi*x); sin(2*pi*x)' -o circle.msh
mesh: ../meshes/circle.msh
surface: "x^2 + y^2 - 1"
reference: equilateral
boundary:
  rules:
    - {near: [1, 0], mode: fixed}
