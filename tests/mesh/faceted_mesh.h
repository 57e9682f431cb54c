#pragma once

#include <monofsi/mesh/element_shape.h>
#include <monofsi/mesh/smoothing/facet_list.h>

#include <random>

namespace monofsi::test
{
  /// A mesh of straight elements of any shape, for the tests of smoothing.
  struct FacetedMesh
  {
    /// What fills each box of a lattice.
    enum class Filling
    {
      cubes,     ///< One quadrilateral or hexahedron.
      simplices, ///< Two triangles or six tetrahedra.
      prisms,    ///< Two prisms that stand on the wall; in 2D as `simplices`.
      mixed,     ///< `cubes` and `prisms`, in turn along the wall.
      pyramids   ///< Six pyramids in the last layer, and otherwise `cubes`.
    };

    /// Gives the position of the lattice's vertex (i, j, k). The wall lies at
    /// j = 0, and in 2D k is zero.
    using Lattice = std::function<Vector3(int i, int j, int k)>;

    /// Fills so many boxes, with none along k in 2D. The surfaces are `wall`,
    /// `far` across from it, and `untagged`. The first @p n_wall_layers form
    /// the region `first`, and the others `second`.
    FacetedMesh(std::array<int, 3> n,
                Filling            filling,
                const Lattice     &lattice,
                int                n_wall_layers = 1);

    /// The cells and groups of a mesh that was read.
    explicit FacetedMesh(const CoarseMesh &mesh);

    /// Numbers the nodes, elements and groups anew, and lists each element's
    /// corners in another order, which may be that of its mirror image.
    void
    renumber(std::mt19937 &random);

    struct Smoothed
    {
      CoarseMesh mesh;

      /// The middle of each edge of the named facets, without any diagonals.
      std::vector<Vector3> middles;
    };

    /// Reads the mesh, with its regions as materials and with some surfaces
    /// smoothed. The name `interface` stands for the faces between regions.
    Smoothed
    smooth(const std::vector<std::string> &names,
           CellChoice                      cells       = CellChoice::automatic,
           double                          sharp_angle = 50) const;

    CoarseMesh
    read(const MeshOptions &options = {}) const;

    struct Element
    {
      const ElementShape       *shape;
      std::string               group;
      std::vector<unsigned int> corners;
    };

    std::vector<Vector3> nodes;
    std::vector<Element> elements;

  private:
    void
    fill_box(const std::vector<unsigned int> &box,
             Filling                          filling,
             const std::string               &region);
  };

  /// The named surfaces of a mesh, with its regions as materials.
  SurfaceChoice
  choice_of(const CoarseMesh               &mesh,
            const std::vector<std::string> &names,
            double                          sharp_angle = 50);
} // namespace monofsi::test
