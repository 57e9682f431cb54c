#include <monofsi/solver/advice.h>
#include <monofsi/solver/state_check.h>

#include <fmt/core.h>

namespace monofsi
{
  template <int dim>
  StateCheck<dim>::StateCheck(const Level<dim> &level)
    : level(level)
    , penetration(level)
  {}

  template <int dim>
  Verdict
  StateCheck<dim>::examine(const Vector &y) const
  {
    import_ghosts(y);
    Verdict verdict;

    const auto [folded, folded_cells, distorted] = MeshCondition::of(level, y);
    if (folded)
      verdict.fault = folded->name() + ", folds over itself. " +
                      advice_for_spoilt_cell(level.domain, folded->is_solid);
    if (distorted)
      verdict.doubts["distortion"] = fmt::format(
        "the mesh is so distorted that the results may be wrong: {}, is "
        "stretched {:.0f} times as much in one direction as in another. "
        "Compare with a finer mesh, or with one that is made for a shape "
        "nearer to the deformed one.",
        distorted->name(),
        distorted->value);

    verdict.folded_cells = folded_cells;
    verdict.is_mendable =
      folded && !folded->is_solid &&
      level.domain.materials[0].mesh_motion == MeshMotion::hyperelastic;

    if (const auto found = penetration.find(y); found && found->may_be_meant)
      verdict.doubts["penetration"] =
        found->description +
        ". That is right for a roller under a part of the solid, but wrong if "
        "the solid's mirror image lies beyond that plane, as across a crack.";
    else if (found)
      {
        verdict.is_mendable = false;
        verdict.fault       = found->description +
                        ". The equations have no contact, so the loads must "
                        "leave a gap there.";
      }
    return verdict;
  }

  template class StateCheck<2>;
  template class StateCheck<3>;
} // namespace monofsi
