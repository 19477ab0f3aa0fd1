# The sine wave with a front that is a third as wide: KH18 Table 5.2.
mesh: ../meshes/crisscross.msh
metric:
  type: hessian
  u: "tanh(-100*(y - 0.5 - 0.25*sin(2*pi*x)))"
