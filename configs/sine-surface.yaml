# A sine surface with a fixed border: KH20 Example 5.7, which gives no domain.
#   mmadapt generate square -n 40 --jitter 0.2 -o sine-surface.msh --map \
#     '4*x - 2; 4*y - 2; sin(4*x + 4*y - 4)'
#   mmadapt sine-surface.msh configs/sine-surface.yaml
surface: "sin(x + y) - z"
reference: equilateral
boundary: {default: fixed}
