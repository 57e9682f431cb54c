#include <monofsi/base/timer.h>
#include <monofsi/discretization/hierarchy.h>
#include <monofsi/discretization/simplex_numbering.h>
#include <monofsi/mesh/reordering.h>

namespace monofsi
{
  namespace
  {
    /// A child's bubbles are not among its parent's functions, so these levels
    /// are not quite nested.
    template <int dim>
    class SimplexHierarchy : public Hierarchy<dim>
    {
    public:
      SimplexHierarchy(const CoarseMesh &mesh, const unsigned int n_levels)
        : numbering(mesh)
        , depth(n_levels)
      {}

      unsigned int
      n_levels() const override
      {
        return depth;
      }

      Numbering<dim>
      number_unknowns(const unsigned int level) const override
      {
        return numbering.number_unknowns(level);
      }

    private:
      const SimplexNumbering<dim> numbering;
      const unsigned int          depth;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Hierarchy<dim>>
  make_simplex_hierarchy(CoarseMesh &mesh, const unsigned int n_levels)
  {
    const Timer timer("mesh");
    sort_cells(mesh);
    if (dim == 3)
      turn_tetrahedra(mesh);
    return std::make_unique<SimplexHierarchy<dim>>(mesh, n_levels);
  }

  template std::unique_ptr<Hierarchy<2>>
  make_simplex_hierarchy(CoarseMesh &, unsigned int);
  template std::unique_ptr<Hierarchy<3>>
  make_simplex_hierarchy(CoarseMesh &, unsigned int);
} // namespace monofsi
