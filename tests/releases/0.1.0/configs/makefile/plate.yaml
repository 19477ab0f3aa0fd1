# A metric from a function: the stress round the hole.
metric: {type: hessian, u: "1 + 0.09/(x^2 + y^2)"}
require: {converged: true, min_angle: 10}
