# A sphere crosses a third of its box, whose walls slide.
mesh: ../meshes/sphere-in-box.msh # From: gmsh -3 sphere-in-box.geo
boundary:
  rules:
    - {group: sphere, mode: move, displacement: [1, 0, 0]}
