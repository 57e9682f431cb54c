// Turek and Hron's benchmark on the triangles that Gmsh makes by default. They
// are small at the flag's corners and on the cylinder. In metres.
//     gmsh -2 turek_hron_triangles.geo

far = 0.12;  near = 0.012;  corner = 0.004;   // the sizes of the cells
radius = 0.05;  half = 0.01;                  // half the flag's thickness
x_root = 0.2 + Sqrt(radius^2 - half^2);

Point(1) = {0, 0, 0, far / 2};
Point(2) = {2.5, 0, 0, far};
Point(3) = {2.5, 0.41, 0, far};
Point(4) = {0, 0.41, 0, far / 2};
Point(5) = {0.2, 0.2, 0};
Point(6) = {x_root, 0.2 + half, 0, 2 * corner};
Point(7) = {0.2 - radius, 0.2, 0, near};
Point(8) = {x_root, 0.2 - half, 0, 2 * corner};
Point(9) = {0.6, 0.2 - half, 0, corner};
Point(10) = {0.6, 0.2 + half, 0, corner};

For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 8};
Line(7) = {8, 9};
Line(8) = {9, 10};
Line(9) = {10, 6};
Circle(10) = {6, 5, 8};
Transfinite Curve{7, 9} = 29 Using Bump 0.3;

Curve Loop(1) = {1:4};
Curve Loop(2) = {5:9};
Curve Loop(3) = {7:10};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {3};

Physical Surface("fluid") = {1};
Physical Surface("flag") = {2};
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {5, 6};
Physical Curve("clamp") = {10};

Mesh.ElementOrder = 2;
