// A channel of 3 x 1 x 1 with every shape of element: hexahedra, then prisms,
// then tetrahedra, with pyramids where those meet the prisms' sides.
// With -setnumber bulge 1 its outlet is an arc, and with -setnumber dimension 2
// only its floor is meshed. With layered = 0 it has only tetrahedra, and with
// layered = 3 none.
DefineConstant[ bulge = 0, dimension = 3, layered = 2 ];

For i In {0:3}
  Point(i + 1) = {i, 0, 0, 0.7};
  Point(i + 11) = {i + 0.1 * (i == 1), 1, 0, 0.7};
EndFor
Point(20) = {2.5, 0.5, 0};
For i In {1:3}
  Line(i) = {i, i + 1};
  Line(i + 10) = {i + 10, i + 11};
  Line(i + 20) = {i, i + 10};
EndFor
If (bulge)
  Circle(24) = {4, 20, 14};
Else
  Line(24) = {4, 14};
EndIf
For i In {1:3}
  Curve Loop(i) = {i, i + 21, -(i + 10), -(i + 20)};
  Plane Surface(i) = {i};
EndFor
Transfinite Curve{1, 11, 21, 22} = 3;
Transfinite Surface{1};
If (layered)
  Recombine Surface{1};
EndIf

If (dimension == 2)
  Physical Surface("fluid") = {1:3};
  Physical Curve("inlet") = {21};
  Physical Curve("outlet") = {24};
  Physical Curve("walls") = {1:3, 11:13};
Else
  a[] = {};
  For i In {1:3}
    If (i <= layered)
      a[] += Extrude {0, 0, 1} { Surface{i}; Layers{2}; Recombine; };
    Else
      a[] += Extrude {0, 0, 1} { Surface{i}; };
    EndIf
  EndFor
  Physical Volume("fluid") = {a[1], a[7], a[13]};
  Physical Surface("inlet") = {a[5]};
  Physical Surface("outlet") = {a[15]};
  Physical Surface("walls") = {a[2], a[4], a[8], a[10], a[14], a[16]};
  Physical Surface("sides") = {1:3, a[0], a[6], a[12]};
EndIf
