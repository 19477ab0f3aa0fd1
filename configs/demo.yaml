# A curved front at the nose of a cylinder, and a wavy wake behind it.
mesh: ../meshes/demo.msh

metric:
  type: hessian # The mesh on which u has the least interpolation error.
  u: >-
    tanh(20*(x + 0.3 - y^2))
    + 0.5*(1 + tanh(10*(x - 0.45))) * sech(22*(y - 0.15*sin(7*(x - 0.25))))

require: {converged: true}
