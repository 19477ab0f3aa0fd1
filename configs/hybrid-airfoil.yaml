# A shock on an airfoil. Triangles gather at it, and the layers of quadrilaterals slide to meet it.
mesh: ../meshes/hybrid-airfoil.msh # From: gmsh -2 hybrid-airfoil.geo
metric:
  type: hessian
  u: "tanh((x - 0.6 - 0.3*y^2)/0.03)*exp(-(y/0.8)^2 - ((x - 0.6)/0.7)^2)"
