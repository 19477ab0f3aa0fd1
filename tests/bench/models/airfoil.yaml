# A shock that stands on the upper side, and fades with height.
metric:
  type: hessian
  u: "tanh(60*(x - 0.6 - 0.2*y)) * exp(-3*(y - 0.3)^2 - 4*(x - 0.6)^2)"
