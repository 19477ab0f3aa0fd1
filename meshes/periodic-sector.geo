// A sixth of a ring, whose two straight sides are periodic under a rotation.
DefineConstant[h = 0.04];

turn = Pi / 3;
Point(1) = {0, 0, 0, h};
Point(2) = {1, 0, 0, h};
Point(3) = {2, 0, 0, h};
Point(4) = {2 * Cos(turn), 2 * Sin(turn), 0, h};
Point(5) = {Cos(turn), Sin(turn), 0, h};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {5, 4};
Circle(4) = {2, 1, 5};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Periodic Curve{3} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, turn};

Physical Curve("lower", 1) = {1};
Physical Curve("upper", 2) = {3};
Physical Curve("rim", 3) = {2};
Physical Curve("hub", 4) = {4};
Physical Surface("sector", 5) = {1};
