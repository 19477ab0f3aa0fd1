# The sine wave of sine-wave.yaml, with the interpolation error itself minimised after the flow.
mesh: ../meshes/crisscross.msh
objective: error
metric:
  type: hessian
  u: "tanh(-30*(y - 0.5 - 0.25*sin(2*pi*x)))"
