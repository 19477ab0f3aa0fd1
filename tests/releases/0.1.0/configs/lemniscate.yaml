# A lemniscate, which crosses itself where the gradient vanishes: KH20 Example 5.4.
# The mesh is from
#   mmadapt generate interval -n 60 --jitter 0.4 -o lemniscate.msh --map \
#     '2*cos(2*pi*x)/(1 + sin(2*pi*x)^2); sin(4*pi*x)/(1 + sin(2*pi*x)^2)'
mesh: ../meshes/lemniscate.msh
surface: "(x^2 + y^2)^2 - 4*(x^2 - y^2)"
reference: equilateral
boundary:
  rules:
    - {near: [2, 0], mode: fixed}
