# Nine spherical fronts: HK15 Example 4.4 and HKR15 Example 4.3. They need a finer mesh than the
# one that is shipped: mmadapt generate cube -n 40 -o fine.msh
mesh: ../meshes/cube.msh
p: 2 # As in both papers.
constants: {R: 30}
metric:
  type: hessian
  u: >-
    tanh(R*((4*x - 2)^2 + (4*y - 2)^2 + (4*z - 2)^2 - 0.1875))
    + tanh(R*((4*x - 2.5)^2 + (4*y - 2.5)^2 + (4*z - 2.5)^2 - 0.1875))
    + tanh(R*((4*x - 2.5)^2 + (4*y - 2.5)^2 + (4*z - 1.5)^2 - 0.1875))
    + tanh(R*((4*x - 2.5)^2 + (4*y - 1.5)^2 + (4*z - 2.5)^2 - 0.1875))
    + tanh(R*((4*x - 2.5)^2 + (4*y - 1.5)^2 + (4*z - 1.5)^2 - 0.1875))
    + tanh(R*((4*x - 1.5)^2 + (4*y - 2.5)^2 + (4*z - 2.5)^2 - 0.1875))
    + tanh(R*((4*x - 1.5)^2 + (4*y - 2.5)^2 + (4*z - 1.5)^2 - 0.1875))
    + tanh(R*((4*x - 1.5)^2 + (4*y - 1.5)^2 + (4*z - 2.5)^2 - 0.1875))
    + tanh(R*((4*x - 1.5)^2 + (4*y - 1.5)^2 + (4*z - 1.5)^2 - 0.1875))
