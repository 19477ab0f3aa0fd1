# A shock on each side of an airfoil with a boundary layer. `make demo` runs this job.
mesh: ../meshes/tunnel.msh

metric:
  type: hessian # The mesh on which u has the least interpolation error.
  u: >-
    tanh(50*(x - 0.62 - 0.25*y^2)) * exp(-(y - 0.3)^2/0.1 - (x - 0.62)^2/0.15) * (1 + tanh(40*y))
    + 0.6*tanh(50*(x - 0.38 - 0.3*y^2)) * exp(-(y + 0.15)^2/0.05 - (x - 0.38)^2/0.1) * (1 - tanh(40*y))

require: {converged: true}
