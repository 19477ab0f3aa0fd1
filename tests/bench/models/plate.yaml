# A wavy front that runs into the holes.
metric:
  type: hessian
  u: "tanh(-30*(y - 0.5 - 0.25*sin(2*pi*x)))"
