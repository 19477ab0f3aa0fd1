# KH18's moving mesh PDE with Huang's functional. The solver sets t_end to its own time step.
tau: 0.01
metric: {type: hessian, u: {file: u.sol}, alpha: hkr15}
