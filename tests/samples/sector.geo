// A quarter of a ring between the radii 1 and 2, periodic in the angle, in every kind of cell.
DefineConstant[kind = "quads", n = 6, growth = 1];

Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {2, 0, 0};
Point(4) = {0, 2, 0};
Point(5) = {0, 1, 0};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {5, 4};
Circle(4) = {2, 1, 5};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = n + 1 Using Progression growth;
Transfinite Curve{2, 4} = 2 * n + 1;
Transfinite Surface{1} Alternate;
If (!StrFind("triangles tetrahedra prisms", kind))
  Recombine Surface{1};
EndIf

If (StrFind("triangles quads", kind))
  Periodic Curve{3} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi / 2};
  Physical Curve("inner") = {4};
  Physical Curve("outer") = {2};
  Physical Surface("ring") = {1};
Else
  If (StrFind("tetrahedra", kind))
    low() = Extrude{0, 0, 0.5}{Surface{1}; Layers{n / 2};};
  Else
    low() = Extrude{0, 0, 0.5}{Surface{1}; Layers{n / 2}; Recombine;};
  EndIf
  If (StrFind("shell", kind))
    Physical Surface("inner") = {low(5)};
    Physical Surface("outer") = {low(3)};
    Physical Surface("lid") = {low(0)};
  ElseIf (StrFind("mixed", kind)) // Pyramids and tetrahedra on top of the hexahedra.
    Mesh.MeshSizeMax = 1.2 / n;
    high() = Extrude{0, 0, 0.4}{Surface{low(0)};};
    Physical Surface("inner") = {low(5), high(5)};
    Physical Surface("outer") = {low(3), high(3)};
    Physical Volume("ring") = {low(1), high(1)};
  Else
    Physical Surface("inner") = {low(5)};
    Physical Surface("outer") = {low(3)};
    Physical Volume("ring") = {low(1)};
  EndIf
EndIf
