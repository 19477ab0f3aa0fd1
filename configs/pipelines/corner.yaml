# For a point singularity: the error of the gradient, and cell size put before cell shape.
theta: 0.05
tolerance: 0.002
metric: {type: hessian, norm: H1, u: {file: u.sol}}
