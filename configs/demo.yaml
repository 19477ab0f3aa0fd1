# A bow shock before a cylinder, and a wavy wake behind it. `make demo` runs this job.
mesh: ../meshes/demo.msh

metric:
  type: hessian # The mesh on which u has the least interpolation error.
  u: >-
    tanh(20*(x + 0.5 - 1.1*y^2))
    + 0.6*(1 + tanh(8*(x - 0.45))) * sech(14*(y - 0.15*sin(7*(x - 0.25))))

require: {converged: true}
