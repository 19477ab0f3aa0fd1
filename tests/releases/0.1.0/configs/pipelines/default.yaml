# All that a solver need say.
metric: {type: hessian, u: {file: u.sol}}
