// A plate with two round holes, an elliptic one and a slot.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.02];

Rectangle(1) = {0, 0, 0, 2, 1};
Disk(2) = {0.3, 0.65, 0, 0.15};
Disk(3) = {0.8, 0.3, 0, 0.08};
Disk(4) = {1.6, 0.35, 0, 0.25, 0.12};
Rectangle(5) = {0.9, 0.65, 0, 0.6, 0.16, 0.07};
BooleanDifference(6) = {Surface{1}; Delete;}{Surface{2:5}; Delete;};

Physical Curve("wall", 1) = Curve{:};
Physical Surface("plate", 2) = {6};
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
