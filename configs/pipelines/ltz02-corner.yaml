# LTZ02's Algorithm 2: one move for each solve, with the large constant that a weak singularity needs.
safeguards: false
integrator: li-tang-zhang
functional: winslow
max_steps: 1
tolerance: 0.002
metric: {type: gradient, u: {file: u.sol}, c: 1e8, smoothing: 1}
