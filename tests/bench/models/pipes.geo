// A square of n by n pipes. Each has layers far thinner than the bend of its wall, so that curving
// the wall folds them. With `height` above 0 the square is swept into prisms and hexahedra.
SetFactory("OpenCASCADE");
DefineConstant[n = 4, quads = 0, height = 0];

Rectangle(1) = {0, 0, 0, n, n};
For i In {0:n * n - 1}
  Disk(2 + i) = {0.5 + i % n, 0.5 + Floor(i / n), 0, 0.2 + 0.05 * Sin(i)};
EndFor
BooleanDifference{Surface{1}; Delete;}{Surface{2:n * n + 1}; Delete;}
walls() = Curve In BoundingBox{0.1, 0.1, -1, n - 0.1, n - 0.1, 1};
Transfinite Curve{walls()} = 15;
Mesh.MeshSizeMax = 0.12;

Field[1] = BoundaryLayer;
Field[1].CurvesList = {walls()};
Field[1].Size = 1e-3;
Field[1].Ratio = 1.6;
Field[1].Thickness = 0.06;
Field[1].Quads = quads;
BoundaryLayer Field = 1;

If (height > 0)
  Extrude{0, 0, height}{Surface{1}; Layers{3}; Recombine;}
EndIf
