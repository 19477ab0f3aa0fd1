// A cambered airfoil of unit chord in a round far field, where the cells are 200 times as wide as
// on its wall. With `first` above 0, the wall has layers whose first is that high.
DefineConstant[h = 0.005, first = 0];

Mesh.RandomFactor = 1e-12; // The default is too coarse for so wide a field, and leaves flat cells.

n = 80;
For i In {0:2 * n - 1}
  x = (1 + Cos(Pi * i / n)) / 2;
  half = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(1 + i) = {x, 0.08 * x * (1 - x) + (i < n ? half : -half), 0, h};
EndFor
Spline(1) = {1:n + 1};
Spline(2) = {n + 1:2 * n, 1};

Point(1000) = {0.5, 0, 0};
For i In {0:3}
  Point(1001 + i) = {0.5 + 20 * Cos(i * Pi / 2), 20 * Sin(i * Pi / 2), 0, 200 * h};
EndFor
For i In {0:3}
  Circle(3 + i) = {1001 + i, 1000, 1001 + (i + 1) % 4};
EndFor
Curve Loop(1) = {3:6};
Curve Loop(2) = {1, 2};
Plane Surface(1) = {1, 2};

If (first > 0)
  Field[1] = BoundaryLayer;
  Field[1].CurvesList = {1, 2};
  Field[1].FanPointsList = {1};
  Field[1].Size = first;
  Field[1].Ratio = 1.2;
  Field[1].Thickness = 4 * h;
  BoundaryLayer Field = 1;
EndIf

Physical Curve("wing", 1) = {1, 2};
Physical Curve("far", 2) = {3:6};
Physical Surface("air", 3) = {1};
