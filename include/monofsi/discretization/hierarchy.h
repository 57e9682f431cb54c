#pragma once

#include <monofsi/discretization/level.h>
#include <monofsi/discretization/transfer.h>

#include <memory>

namespace monofsi
{
  /// Makes the levels of a mesh, and the transfer between neighbouring ones.
  /// Everything above this class works on Level objects, and does not know how
  /// they came about.
  template <int dim>
  class Hierarchy
  {
  public:
    /// Refines @p mesh. That may turn and renumber its cells, so the numbers of
    /// cells and faces that were taken from it before are void. Galerkin
    /// matrices need to know which rank has each cell's parent, and that takes
    /// longer to build.
    static std::unique_ptr<Hierarchy>
    make(CoarseMesh &mesh, unsigned int n_levels, bool for_galerkin);

    virtual ~Hierarchy() = default;

    virtual unsigned int
    n_levels() const = 0;

    virtual Numbering<dim>
    number_unknowns(unsigned int level) const = 0;

    virtual std::unique_ptr<Transfer>
    make_transfer(const Level<dim> &below, const Level<dim> &level) const
    {
      return interpolation_between(below, level);
    }
  };

  /// The number of unknowns on a level, without building it.
  double
  count_unknowns(const CoarseMesh &mesh, unsigned int level);

  /// In deal_ii_hierarchy.cc: quadrilaterals or hexahedra, through deal.II's
  /// own levels. LocalForest is the other way.
  template <int dim>
  std::unique_ptr<Hierarchy<dim>>
  make_deal_ii_hierarchy(CoarseMesh &mesh, unsigned int n_levels);

  /// In simplex_hierarchy.cc: triangles or tetrahedra.
  template <int dim>
  std::unique_ptr<Hierarchy<dim>>
  make_simplex_hierarchy(CoarseMesh &mesh, unsigned int n_levels);
} // namespace monofsi
