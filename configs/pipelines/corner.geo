// Seven eighths of the unit disc, with n edges along each radius.
DefineConstant[n = 8];

Point(1) = {0, 0, 0};
For i In {0:3}
  Point(2 + i) = {Cos(i * 7 * Pi / 12), Sin(i * 7 * Pi / 12), 0};
EndFor
Line(1) = {1, 2};
For i In {2:4}
  Circle(i) = {i, 1, i + 1};
EndFor
Line(5) = {5, 1};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
MeshSize{1:5} = 1 / n;

Physical Curve(1) = {1:5};
Physical Surface(1) = {1};
