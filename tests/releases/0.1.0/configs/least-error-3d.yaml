# The wavy sheet of wave-3d.yaml, with the error of the interpolant's gradient minimised.
mesh: ../meshes/cube.msh
objective: error
metric:
  type: hessian
  norm: H1
  u: "tanh(-30*(z - 0.5 - 0.25*sin(2*pi*x)*sin(pi*y)))"
