# A cylinder whose rims slide, but for one vertex on each: KH20 Example 5.6.
#   mmadapt generate square -n 40 --jitter 0.2 -o cylinder.msh --map \
#     'sin(2*pi*x); cos(2*pi*x); 4*y - 2'
#   mmadapt cylinder.msh configs/cylinder.yaml
surface: "x^2 + y^2 - 1"
reference: equilateral
boundary:
  rules:
    - {near: [0, 1, -2], mode: fixed}
    - {near: [0, 1, 2], mode: fixed}
