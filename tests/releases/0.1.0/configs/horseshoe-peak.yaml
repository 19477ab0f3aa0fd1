# The horseshoe with vertices drawn to its top, by the metric (30) of HK15 Example 4.3.
mesh: ../meshes/horseshoe.msh
reference: ../meshes/crisscross.msh
constants: {R: 4.5}
metric:
  type: scalar
  value: "1 + 1/(x^2 + sqrt((y - 2*R)^2 + 1e-8))"
