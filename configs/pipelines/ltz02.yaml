# LTZ02's Algorithm 1, with its monitor, its smoothing and its update of the solution.
safeguards: false
integrator: li-tang-zhang
functional: winslow
metric: {type: gradient, u: {file: u.sol}, c: 1, smoothing: 2}
fields: {transfer: conservative}
