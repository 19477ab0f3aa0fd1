// The ball in the unit cube.
SetFactory("OpenCASCADE");
Sphere(1) = {0.5, 0.5, 0.5, 0.5};
