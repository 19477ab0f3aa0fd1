# A point singularity spoils the solution everywhere, by as much as the error of the gradient there.
metric: {type: hessian, norm: H1, u: {file: u.sol}}
