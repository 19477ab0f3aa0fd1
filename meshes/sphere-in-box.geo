// The space round a sphere that stands a third of the way along a box.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.25];

Box(1) = {0, 0, 0, 3, 2, 2};
Sphere(2) = {1, 1, 1, 0.3};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};

sphere() = Surface In BoundingBox{0.6, 0.6, 0.6, 1.4, 1.4, 1.4};
walls() = Surface{:};
walls() -= sphere();
Physical Surface("sphere", 1) = sphere();
Physical Surface("walls", 2) = walls();
Physical Volume("fluid", 3) = {3};

MeshSize{PointsOf{Surface{walls()};}} = h;
MeshSize{PointsOf{Surface{sphere()};}} = h / 3;
