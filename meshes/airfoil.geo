// A NACA 0012 of unit chord, with layers of thin triangles on its wall, in a round far field.
DefineConstant[first = 1e-4, wall = 61, far = 6];

n = 60;
For i In {0:2 * n - 1}
  x = (1 + Cos(Pi * i / n)) / 2;
  y = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(1 + i) = {x, i < n ? y : -y, 0};
EndFor
Spline(1) = {1:n + 1};
Spline(2) = {n + 1:2 * n, 1};
Transfinite Curve{1, 2} = wall Using Bump 0.15;

Point(1000) = {0.5, 0, 0};
For i In {0:3}
  Point(1001 + i) = {0.5 + far * Cos(i * Pi / 2), far * Sin(i * Pi / 2), 0, 0.6};
EndFor
For i In {0:3}
  Circle(3 + i) = {1001 + i, 1000, 1001 + (i + 1) % 4};
EndFor
Curve Loop(1) = {3:6};
Curve Loop(2) = {1, 2};
Plane Surface(1) = {1, 2};

Field[1] = BoundaryLayer;
Field[1].CurvesList = {1, 2};
Field[1].FanPointsList = {1};
Field[1].Size = first;
Field[1].Ratio = 1.3;
Field[1].Thickness = 0.02;
BoundaryLayer Field = 1;

Physical Curve("wing", 1) = {1, 2};
Physical Curve("far", 2) = {3:6};
Physical Surface("air", 3) = {1};
