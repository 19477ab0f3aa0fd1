# A wavy sheet that cuts the bore and the rounded edges.
metric:
  type: hessian
  u: "tanh(-30*(z - 0.5 - 0.25*sin(2*pi*x)*sin(pi*y)))"
