// turek_hron.geo with each cell divided once, and the new nodes on the true circle.
// Its cylinder is sixteen times as exact. The mesh is not shipped; to make it:
//     gmsh turek_hron_fine.geo -save -o turek_hron_fine.msh

Include "turek_hron.geo";
Mesh 2;
RefineMesh;
SetOrder 2;
