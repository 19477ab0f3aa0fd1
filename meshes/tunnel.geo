// A NACA 0012 of unit chord, with a boundary layer, in a wind tunnel.
// tunnel.msh is made by: gmsh -2 tunnel.geo -format msh41 -o tunnel.msh
n = 60;
For i In {0:2 * n - 1}
  x = (1 + Cos(Pi * i / n)) / 2;
  y = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(1 + i) = {x, i < n ? y : -y, 0};
EndFor
Spline(1) = {1:n + 1};
Spline(2) = {n + 1:2 * n, 1};
Transfinite Curve{1, 2} = 48 Using Bump 0.3;

far = 0.06;
Point(1001) = {-0.35, -0.6, 0, far};
Point(1002) = {1.45, -0.6, 0, far};
Point(1003) = {1.45, 0.8, 0, far};
Point(1004) = {-0.35, 0.8, 0, far};
For i In {0:3}
  Line(3 + i) = {1001 + i, 1001 + (i + 1) % 4};
EndFor
Curve Loop(1) = {3:6};
Curve Loop(2) = {1, 2};
Plane Surface(1) = {1, 2};

Field[1] = BoundaryLayer;
Field[1].CurvesList = {1, 2};
Field[1].FanPointsList = {1};
Field[1].Size = 5e-4;
Field[1].Ratio = 2;
Field[1].Thickness = 0.01;
BoundaryLayer Field = 1;

Physical Curve("wing", 1) = {1, 2};
Physical Curve("tunnel", 2) = {3:6};
Physical Surface("air", 3) = {1};
