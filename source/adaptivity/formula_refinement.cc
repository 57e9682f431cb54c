#include <monofsi/adaptivity/formula_refinement.h>
#include <monofsi/base/log.h>
#include <monofsi/run_size.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// The most further levels that the formula asks for in a cell. The nodes
    /// are moved inwards a little, so that a region ends at the faces that
    /// bound it.
    double
    further_levels(const Formula    &where,
                   const CoarseMesh &mesh,
                   const Descendant &cell)
    {
      constexpr double inwards = 1e-4;
      const Vector3   &center  = mesh.unit->nodes[mesh.unit->center].position;

      double most = 0;
      for (const UnitCell::Node &node : mesh.unit->nodes)
        {
          const Vector3 x =
            cell.corner +
            cell.size * (node.position + inwards * (center - node.position));
          most =
            std::max(most,
                     std::round(where.value(mesh.position(cell.coarse, x), 0)));
        }
      return most;
    }
  } // namespace

  template <int dim>
  LocalForest<dim>
  refine_by_formula(const Case &input, const Domain &domain)
  {
    const RefinementSettings &settings = input.refinement;
    const unsigned int        first    = input.n_levels - 1;

    // One depth at a time, so that a mesh that is far too large is never made.
    LocalForest<dim> forest(domain.mesh, first);
    for (unsigned int depth = first;
         !settings.where.is_zero() && forest.depth() == depth;
         ++depth)
      {
        forest = forest.refined([&](const Descendant &cell) {
          if (cell.depth != depth)
            return false;
          const double wanted =
            first + further_levels(settings.where, domain.mesh, cell);
          if (wanted > forest.greatest_depth())
            settings.section.fail(
              "Where",
              fmt::format("it asks for {:g} further levels, but this mesh can "
                          "have at most {}.",
                          wanted - first,
                          forest.greatest_depth() - first));
          return wanted > depth;
        });
        check_size(input, domain, forest.subdivision());
      }

    if (!settings.where.is_zero() && forest.depth() == first)
      logging::warning(settings.section.where("Where") +
                       " has no effect, because it is below 1/2 at every node. "
                       "A small region needs a mesh that has a node in it.");
    return forest;
  }

  template LocalForest<2>
  refine_by_formula(const Case &, const Domain &);
  template LocalForest<3>
  refine_by_formula(const Case &, const Domain &);
} // namespace monofsi
