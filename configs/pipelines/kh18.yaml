# KH18's moving mesh PDE with Huang's functional. The solver sets t_end to its own time step.
safeguards: false
tau: 0.01
metric: {type: hessian, u: {file: u.sol}, alpha: hkr15}
