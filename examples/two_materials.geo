// The source of two_materials.msh: gmsh -2 two_materials.geo
size = 0.01;
Point(1) = {0, 0, 0, size};
Point(2) = {0.06, 0, 0, size};
Point(3) = {0.06, 0.03, 0, size};
Point(4) = {0, 0.03, 0, size};
Point(5) = {0.012, 0.014, 0, size};
Point(6) = {0.032, 0.014, 0, size};
Point(7) = {0.032, 0.022, 0, size};
Point(8) = {0.012, 0.022, 0, size};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
  Line(i + 4) = {i + 4, i % 4 + 5};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {2};
Physical Curve("cooled") = {1};
Physical Curve("radiating") = {3};
Physical Surface("plate") = {1};
Physical Surface("insert") = {2};
