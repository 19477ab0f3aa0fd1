// A block with its four upright edges rounded, and a ball of another material inside.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.1];

Box(1) = {0, 0, 0, 2, 1.2, 1};
Fillet{1}{1, 3, 5, 7}{0.35}
Sphere(2) = {0.9, 0.6, 0.5, 0.3};
BooleanFragments{Volume{1}; Delete;}{Volume{2}; Delete;}

ball() = Volume In BoundingBox{0.5, 0.2, 0.1, 1.3, 1, 0.9};
block() = Volume{:};
block() -= ball();
interface() = Abs(Boundary{Volume{ball()};});
skin() = Surface{:};
skin() -= interface();
Physical Surface("skin", 1) = skin();
Physical Surface("interface", 2) = interface();
Physical Volume("block", 3) = block();
Physical Volume("inclusion", 4) = ball();

Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
