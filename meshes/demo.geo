// A cylinder in a channel. demo.msh is made by: gmsh -2 demo.geo -format msh41 -o demo.msh
size = 0.058;
radius = 0.25;

Point(1) = {-1, -1, 0, size};
Point(2) = {1.5, -1, 0, size};
Point(3) = {1.5, 1, 0, size};
Point(4) = {-1, 1, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};

Point(5) = {0, 0, 0, size};
Point(6) = {radius, 0, 0, 0.6 * size};
Point(7) = {-radius, 0, 0, 0.6 * size};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};

Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {5, 6};
Physical Surface("fluid") = {1};
