// A bifurcation with an aneurysm at its apex, in mm. The tetrahedra are
// straight, as those made from an image are.
//   gmsh -3 aneurysm.geo
SetFactory("OpenCASCADE");
DefineConstant[ h = 1.05 ];
t = 0.45;  // The wall's thickness.
L = 9;     // From the junction to each opening.
left = 70*Pi/180;
right = -75*Pi/180;

// The lumen is volume 1, and the same grown by the wall's thickness volume 2.
For k In {1:2}
  s = (k - 1)*t;
  Cylinder(11) = {-L, 0, 0, L + 2.5, 0, 0, 2 + s};
  Cylinder(12) = {0, 0, 0, L*Cos(left), L*Sin(left), 0, 1.45 + s};
  Cylinder(13) = {0, 0, 0, L*Cos(right), L*Sin(right), 0, 1.3 + s};
  Sphere(14) = {3.3, 0, 0.3, 3 + s};
  BooleanUnion(k) = { Volume{11}; Delete; }{ Volume{12:14}; Delete; };
EndFor
BooleanFragments{ Volume{1, 2}; Delete; }{}
Physical Volume("fluid") = {1};
Physical Volume("wall") = {2};

// Each opening has a disc and the wall's ring round it.
lumen[] = Abs(Boundary{ Volume{1}; });
outer[] = Abs(CombinedBoundary{ Volume{1, 2}; });
angles[] = {Pi, left, right};
discs[] = {};
rings[] = {};
For k In {0:2}
  x = L*Cos(angles[k]);
  y = L*Sin(angles[k]);
  both[] = Surface In BoundingBox{x - 3, y - 3, -3, x + 3, y + 3, 3};
  ring[] = both[];
  ring[] -= lumen[];
  both[] -= ring[];
  discs[] += both[];
  rings[] += ring[];
EndFor
outer[] -= {discs[], rings[]};
Physical Surface("inlet") = {discs[0]};
Physical Surface("left") = {discs[1]};
Physical Surface("right") = {discs[2]};
Physical Surface("ends") = {rings[]};
Physical Surface("outside") = {outer[]};

Mesh.MeshSizeMin = 0.8*h;
Mesh.MeshSizeMax = h;
Mesh.OptimizeThreshold = 0.5;  // Mends more slivers than the default.
