# An ellipse eight times as long as it is wide: KH20 Example 5.2.
# The mesh is from
#   mmadapt generate interval -n 60 --jitter 0.4 --map '8*cos(2*pi*x); sin(2*pi*x)' -o ellipse.msh
mesh: ../meshes/ellipse.msh
surface: "x^2/64 + y^2 - 1"
reference: equilateral
boundary:
  rules:
    - {near: [8, 0], mode: fixed}
