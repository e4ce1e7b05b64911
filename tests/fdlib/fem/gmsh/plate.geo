// The source of the meshes in this folder, which Gmsh 4.15 wrote:
//   gmsh -2 plate.geo -format msh22 -bin -o binary-2.2.msh
//   gmsh -2 plate.geo -format msh41 -bin -o binary-4.1.msh
//   gmsh -2 plate.geo -format msh41 -order 2 -o second-order.msh
//   gmsh -2 plate.geo -format msh41 -save_all -o save-all.msh
//   gmsh -2 plate.geo -format msh41 -clscale 0.2 -o mixed.msh
//        -string "Mesh.RecombineAll=1;Mesh.RecombinationAlgorithm=0;"
// The plate is drawn clockwise, and point 5 belongs to no triangle.
Point(1) = {0, 0, 0, 2}; Point(2) = {0, 1, 0, 2}; Point(3) = {2, 1, 0, 2}; Point(4) = {2, 0, 0, 2};
Point(5) = {7, 7, 0, 2};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};
Physical Curve("hot", 1) = {1};
Physical Curve("cold", 2) = {3};
Physical Curve(3) = {2, 4};
Physical Surface("plate", 4) = {1};
Physical Point("apart", 5) = {5};
