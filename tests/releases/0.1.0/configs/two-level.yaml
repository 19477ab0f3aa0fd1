# The two-level strategy of HK15: solve on a coarse mesh, and carry the fine one along. Give it a
# fine mesh, such as one from: mmadapt generate crisscross -n 160 -o fine.msh
mesh: ../meshes/shaken.msh
coarse: ../meshes/crisscross.msh
metric:
  type: hessian
  u: "tanh(-30*(y - 0.5 - 0.25*sin(2*pi*x)))"
