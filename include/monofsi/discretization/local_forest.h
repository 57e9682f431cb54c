#pragma once

#include <monofsi/discretization/hierarchy.h>

#include <functional>
#include <memory>

namespace monofsi
{
  /// A quadrilateral or hexahedron that refinement makes of a coarse cell.
  struct Descendant
  {
    unsigned int coarse, depth;

    /// The coarse cell, followed by dim bits for each refinement that say which
    /// child to take.
    std::uint64_t id;

    /// It fills a cube with this corner and this edge in the coarse cell's unit
    /// cell.
    Vector3 corner;
    double  size;
  };

  /// A mesh of quadrilaterals or hexahedra, each refined to a depth of its own.
  /// p4est keeps it, and gives the ranks equally many cells. Cells that touch
  /// differ by at most one refinement. All ranks must call each function.
  template <int dim>
  class LocalForest
  {
  public:
    /// The mesh, refined uniformly so many times.
    LocalForest(const CoarseMesh &mesh, unsigned int depth);

    /// With each cell divided for which @p divides holds, and so on for its
    /// children. Each rank is asked about its own cells. No cell goes beyond
    /// greatest_depth().
    LocalForest
    refined(const std::function<bool(const Descendant &)> &divides) const;

    /// With each cell divided once.
    LocalForest
    refined_once() const;

    /// With each family of cells joined, as far as their neighbours allow. That
    /// lowers depth() by one.
    LocalForest
    coarsened() const;

    /// That of the smallest cell.
    unsigned int
    depth() const;

    /// Ids are sent as doubles, and p4est has a limit too.
    unsigned int
    greatest_depth() const;

    Subdivision
    subdivision() const;

    Numbering<dim>
    number_unknowns() const;

    double
    count_unknowns() const;

    /// Each level is the one above it, coarsened.
    std::unique_ptr<Hierarchy<dim>>
    make_hierarchy() const;

  private:
    struct Trees;
    struct Cells;

    /// A copy, after @p change has worked on it.
    template <typename Change>
    LocalForest
    changed(const Change &change) const;

    /// Copies share both, and neither changes.
    std::shared_ptr<const Trees> trees;
    std::shared_ptr<const Cells> cells;
  };
} // namespace monofsi
