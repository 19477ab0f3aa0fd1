# An airfoil pitches nose up by 45 degrees about its quarter chord, and takes its layers along.
mesh: ../meshes/airfoil.msh # From: gmsh -2 airfoil.geo
constants: {a: -pi/4, pivot: 0.25}

boundary:
  rules:
    - group: wing
      mode: move
      displacement:
        - "(cos(a) - 1)*(x - pivot) - sin(a)*y"
        - "sin(a)*(x - pivot) + (cos(a) - 1)*y"
