// A block with rounded upright edges, a bore across it and a spherical pocket in its top.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.06];

Box(1) = {0, 0, 0, 1.5, 1, 1};
Fillet{1}{1, 3, 5, 7}{0.2}
Cylinder(2) = {0.5, -1, 0.5, 0, 3, 0, 0.22};
Sphere(3) = {1.1, 0.5, 1.05, 0.3};
BooleanDifference(4) = {Volume{1}; Delete;}{Volume{2, 3}; Delete;};

Physical Surface("skin", 1) = Surface{:};
Physical Volume("block", 2) = {4};
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
