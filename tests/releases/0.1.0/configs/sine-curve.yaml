# One period of a sine curve, whose ends are corners: KH20 Example 5.3.
# The mesh is from
#   mmadapt generate interval -n 60 --jitter 0.4 --map '2*pi*x; 4*sin(2*pi*x)' -o sine-curve.msh
mesh: ../meshes/sine-curve.msh
surface: "4*sin(x) - y"
reference: equilateral
