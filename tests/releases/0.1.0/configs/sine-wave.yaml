# A front along a sine curve: KH18 Table 5.1, HK15 Example 4.2 and HKR15 Example 4.1.
# For a finer mesh: mmadapt generate crisscross -n 80 -o fine.msh
mesh: ../meshes/crisscross.msh
metric:
  type: hessian
  u: "tanh(-30*(y - 0.5 - 0.25*sin(2*pi*x)))"
