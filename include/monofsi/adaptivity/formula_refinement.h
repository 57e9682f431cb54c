#pragma once

#include <monofsi/case.h>
#include <monofsi/discretization/local_forest.h>

namespace monofsi
{
  /// The mesh that `Mesh/Levels` and `Refinement/Where` ask for. A cell is
  /// divided if the formula asks for that at one of its nodes.
  template <int dim>
  LocalForest<dim>
  refine_by_formula(const Case &input, const Domain &domain);
} // namespace monofsi
