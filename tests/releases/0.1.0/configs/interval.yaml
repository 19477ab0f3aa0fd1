# In one dimension the cells come to have equal lengths in the metric. With this one, vertex i of n
# goes to sqrt(1 + 120 i / n) / 10 - 0.1, to second order.
mesh: ../meshes/interval.msh
metric:
  type: scalar
  value: "(1 + 10*x)^2"
