// Richter's 3D benchmark on the tetrahedra that Gmsh makes by default. They are
// small at the block's edges, where the stress is singular. In metres.
//     gmsh -3 richter_3d_tetrahedra.geo

SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1.5, 0.4, 0.4};
Box(2) = {0.4, 0, 0, 0.1, 0.2, 0.2};
BooleanFragments{ Volume{1, 2}; Delete; }{}

e = 1e-4;
block[] = Volume In BoundingBox {0.4 - e, -e, -e, 0.5 + e, 0.2 + e, 0.2 + e};
fluid[] = Volume{:};
fluid[] -= {block[]};
clamp[] = Surface In BoundingBox {0.4 - e, -e, -e, 0.5 + e, 0.2 + e, e};
walls[] = Surface In BoundingBox {-e, -e, -e, 1.5 + e, 0.4 + e, e};
walls[] -= {clamp[]};
walls[] += Surface In BoundingBox {-e, -e, 0.4 - e, 1.5 + e, 0.4 + e, 0.4 + e};
walls[] += Surface In BoundingBox {-e, 0.4 - e, -e, 1.5 + e, 0.4 + e, 0.4 + e};

Physical Volume("fluid") = {fluid[]};
Physical Volume("block") = {block[]};
Physical Surface("inlet") = Surface In BoundingBox {-e, -e, -e, e, 1, 1};
Physical Surface("outlet") = Surface In BoundingBox {1.5 - e, -e, -e, 2, 1, 1};
Physical Surface("walls") = {walls[]};
Physical Surface("clamp") = {clamp[]};
Physical Surface("symmetry") = Surface In BoundingBox {-e, -e, -e, 2, e, 1};

// The edges of the block that stand in the flow.
edges[] = Curve In BoundingBox {0.4 - e, -e, 0.2 - e, 0.5 + e, 0.2 + e, 0.2 + e};
edges[] += Curve In BoundingBox {0.4 - e, 0.2 - e, -e, 0.5 + e, 0.2 + e, 0.2 + e};
edges[] -= Curve In BoundingBox {-e, -e, -e, 2, e, 1};
edges[] -= Curve In BoundingBox {-e, -e, -e, 2, 1, e};
Field[1] = Distance;
Field[1].CurvesList = {edges[]};
Field[1].NumPointsPerCurve = 100;
Field[2] = MathEval;
Field[2].F = "min(0.008 + 0.8 * F1, 0.2)";
Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
