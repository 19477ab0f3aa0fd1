// The airfoil, with quadrilaterals in its layers and a near far field.
first = 8e-4;
wall = 41;
far = 1.5;
Include "airfoil.geo";
Field[1].Quads = 1;
Mesh.MeshSizeMax = 0.14;
