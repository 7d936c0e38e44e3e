#pragma once

#include <string>

/// One mesh in each format: the rectangle (0, 2) x (0, 1.5), cut along its diagonal into the regions 7 and 8. The
/// boundary 5 is its bottom and 6 the diagonal. One triangle is clockwise and one node is unused.
namespace io_test {

inline const std::string gmsh_names = R"($PhysicalNames
5
0 4 "corner"
1 5 "bottom # 1"
1 6 "seam"
2 7 "lower"
2 8 "upper"
$EndPhysicalNames
)";

inline const std::string gmsh_22 = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + gmsh_names + R"($Nodes
5
10 0 0 0
20 2 0 0
7 9 9 9
30 2 1.5 0
40 0 1.5 0
$EndNodes
$Elements
5
1 15 2 4 1 30
2 1 2 5 1 10 20
3 1 2 6 2 30 10
4 2 2 7 1 10 20 30
5 2 2 8 2 10 40 30
$EndElements
)";

inline const std::string gmsh_41 = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n" + gmsh_names + R"($Entities
1 2 2 0
1 2 1.5 0 1 4
1 0 0 0 2 0 0 1 5 0
2 0 0 0 2 1.5 0 1 -6 0
1 0 0 0 2 1.5 0 1 7 0
2 0 0 0 2 1.5 0 1 8 0
$EndEntities
$Nodes
1 5 7 40
2 1 0 5
10
20
7
30
40
0 0 0
2 0 0
9 9 9
2 1.5 0
0 1.5 0
$EndNodes
$Elements
5 5 1 5
0 1 15 1
1 30
1 1 1 1
2 10 20
1 2 1 1
3 30 10
2 1 2 1
4 10 20 30
2 2 2 1
5 10 40 30
$EndElements
)";

inline const std::string freefem = R"(5 2 2
0 0 1
2 0 1
9 9 0
2 1.5 0
0 1.5 0
1 2 4 7
1 5 4 8
1 2 5
4 1 6
)";

inline const std::string medit = R"(MeshVersionFormatted 2
# a comment
Dimension
2
Identifier
"Triangles 3"
Vertices
5
0 0 1
2 0 1
9 9 0
2 1.5 0
0 1.5 0
Corners 2 1 2
Quadrilaterals 0
Triangles
2
1 2 4 7
1 5 4 8
Edges
2
1 2 5
4 1 6
End
)";

inline const std::string triangle_node =
    "5 2 1 1\n0 0 0 0.3 1\n1 2 0 0.3 1\n\n2 9 9 0.3 0\n3 2 1.5 0.3 1\n4 0 1.5 0.3 1\n# end\n";
inline const std::string triangle_ele = "2 3 2\n0 0 1 3 0.5 7\n1 0 4 3 0.5 8.0  # clockwise\n";
inline const std::string triangle_edge = "3 1\n0 0 1 5\n1 3 0 6\n2 1 3 0\n";
inline const std::string triangle_poly = "0 2 0 1\n2 1\n0 0 1 5\n1 3 0 6\n0\n";

/// Two unit squares with overlapping groups, an embedded curve, a periodic side and a construction line.
inline const std::string two_squares_script = R"(h = 0.3;
Point(1) = {0, 0, 2, h}; Point(2) = {1, 0, 2, h}; Point(3) = {1, 1, 2, h}; Point(4) = {0, 1, 2, h};
Point(5) = {2, 0, 2, h}; Point(6) = {2, 1, 2, h}; Point(7) = {0.2, 0.3, 2, h}; Point(8) = {0.6, 0.6, 2, h};
Point(9) = {3, 3, 2, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {2, 5}; Line(6) = {5, 6};
Line(7) = {6, 3}; Line(8) = {7, 8}; Line(9) = {6, 9};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; Curve Loop(2) = {2, -7, -6, -5}; Plane Surface(2) = {2};
Curve{8} In Surface{1}; Periodic Curve{6} = {-4} Translate{2, 0, 0};
)";

inline const std::string two_squares_groups = R"(Physical Curve("hot wall") = {4}; Physical Curve("cold wall") = {-6};
Physical Curve("crack") = {8}; Physical Curve(11) = {2, 4}; Physical Point("corner") = {1};
Physical Surface("all") = {1, 2}; Physical Surface("right") = {-2};
)";

}  // namespace io_test
