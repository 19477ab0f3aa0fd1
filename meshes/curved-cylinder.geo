// A cylinder in a channel, in cubic cells. Its layers are thinner than the bend of its wall.
SetFactory("OpenCASCADE");
Rectangle(1) = {-1.2, -1.2, 0, 3, 2.4};
Disk(2) = {0, 0, 0, 0.5};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
wall() = Curve In BoundingBox{-0.6, -0.6, -1, 0.6, 0.6, 1};
Transfinite Curve{wall()} = 13;
Mesh.MeshSizeMax = 0.25;
Mesh.ElementOrder = 3;

Field[1] = BoundaryLayer;
Field[1].CurvesList = {wall()};
Field[1].Size = 0.008;
Field[1].Ratio = 1.8;
Field[1].Thickness = 0.2;
Field[1].Quads = 1;
BoundaryLayer Field = 1;

Physical Curve("cylinder", 1) = {wall()};
Physical Surface("fluid", 2) = {3};
