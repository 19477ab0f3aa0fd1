// The skin of a fat ring, whose mean curvature changes sign.
SetFactory("OpenCASCADE");
DefineConstant[h = 0.1];

Torus(1) = {0, 0, 0, 1, 0.6};
Delete {Volume{1};}

Physical Surface("skin", 1) = Surface{:};
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
