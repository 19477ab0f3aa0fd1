# A metric from a field: the wanted sizes, on a coarse mesh of their own.
metric:
  type: size
  value: {file: sizes.sol, mesh: sizes.mesh}
require: {converged: true, q_eq: 1.2}
