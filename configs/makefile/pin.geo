// A solid cylinder.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 1, 0.4};
Physical Volume("pin") = {1};
Mesh.MeshSizeMax = 0.12;
