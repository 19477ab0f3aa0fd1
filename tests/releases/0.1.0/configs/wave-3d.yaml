# A front along a wavy sheet: HKR15 Example 4.4.
# For a finer mesh: mmadapt generate cube -n 20 -o fine.msh
mesh: ../meshes/cube.msh
metric:
  type: hessian
  u: "tanh(-30*(z - 0.5 - 0.25*sin(2*pi*x)*sin(pi*y)))"
