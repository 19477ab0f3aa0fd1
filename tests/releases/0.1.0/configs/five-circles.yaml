# Five circular fronts that touch: KH18 Table 5.3.
mesh: ../meshes/crisscross.msh
constants: {R: 30}
metric:
  type: hessian
  u: >-
    tanh(R*((4*x - 2)^2 + (4*y - 2)^2 - 1/8))
    + tanh(R*((4*x - 2.5)^2 + (4*y - 2.5)^2 - 1/8))
    + tanh(R*((4*x - 2.5)^2 + (4*y - 1.5)^2 - 1/8))
    + tanh(R*((4*x - 1.5)^2 + (4*y - 2.5)^2 - 1/8))
    + tanh(R*((4*x - 1.5)^2 + (4*y - 1.5)^2 - 1/8))
