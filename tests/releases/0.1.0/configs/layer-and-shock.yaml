# An oblique shock that meets a boundary layer: HKR15 Example 4.2.
mesh: ../meshes/crisscross.msh
metric:
  type: hessian
  u: "tanh(25*y) - tanh(25*(x - y - 0.5))"
