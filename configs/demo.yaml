# A bow shock before a cylinder, and a wavy wake behind it. `make demo` runs this job.
mesh: ../meshes/demo.msh

metric:
  type: hessian # The mesh on which u has the least interpolation error.
  u: >-
    tanh(25*(x + 0.55 - 0.9*y^2))
    + 0.5*(1 + tanh(8*(x - 0.45))) * tanh(25*(y - 0.16*sin(7*(x - 0.25))))

require: {converged: true}
