// A plate with a round hole, a slot with round ends, and a shallow kink in its upper side.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.05];

Point(1) = {0, 0, 0};
Point(2) = {3, 0, 0};
Point(3) = {3, 1.5, 0};
Point(4) = {1.5, 1.55, 0};
Point(5) = {0, 1.5, 0};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};

Disk(2) = {0.8, 0.75, 0, 0.35};
Rectangle(3) = {1.6, 0.55, 0, 1, 0.4, 0.15};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};

hole() = Curve In BoundingBox{0.4, 0.3, -1, 1.2, 1.2, 1};
slot() = Curve In BoundingBox{1.5, 0.5, -1, 2.7, 1, 1};
outside() = Abs(Boundary{Surface{4};});
outside() -= {hole(), slot()};
Physical Curve("outside", 1) = outside();
Physical Curve("hole", 2) = hole();
Physical Curve("slot", 3) = slot();
Physical Surface("plate", 4) = {4};

Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
