# A sphere crosses a third of its box, whose walls slide.
#   gmsh -3 meshes/sphere-in-box.geo -o box.msh
#   mmadapt box.msh configs/sphere-crossing.yaml
boundary:
  rules:
    - {group: sphere, mode: move, displacement: [1, 0, 0]}
