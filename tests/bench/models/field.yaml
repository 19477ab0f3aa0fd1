# Adapts to the view "u" in the mesh file, and carries it to the moved mesh.
metric:
  type: hessian
  u: {name: u}
