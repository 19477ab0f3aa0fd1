# LTZ02's Algorithm 1 and monitor, on the shock of its Example 5.1 at t = 1.
mesh: ../meshes/crisscross.msh
integrator: li-tang-zhang
functional: winslow
constants: {a: 0.005, t: 1}
metric:
  type: gradient
  u: "1/(1 + exp((x + y - t)/(2*a)))"
  smoothing: 2
