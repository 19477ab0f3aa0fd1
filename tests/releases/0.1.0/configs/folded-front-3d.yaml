# A front that itself steps along a sine curve: HKR15 Example 4.5.
mesh: ../meshes/cube.msh
metric:
  type: hessian
  u: "tanh(-30*(z - tanh(-30*(y - 0.5 - 0.25*sin(2*pi*x)))))"
