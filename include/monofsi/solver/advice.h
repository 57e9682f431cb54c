#pragma once

#include <monofsi/discretization/equations.h>

namespace monofsi
{
  /// What the user might do if multigrid does not converge on these equations.
  /// It names the worst sliver if there is one, and a setting if the cells are
  /// too coarse for the flow. All ranks must call it.
  template <int dim>
  std::string
  advice_for_multigrid(const Equations<dim> &equations);

  /// If the fastest fluid is a jet that enters through an opening, a sentence
  /// on how to calm it, with a leading space. All ranks must call it.
  template <int dim>
  std::string
  advice_for_openings(const Equations<dim> &equations);

  /// Why a cell may have folded or been crushed, and what helps.
  std::string
  advice_for_spoilt_cell(const Domain &domain, bool is_solid);

  /// Names a limit point at a fraction @p load of the loads, with the values
  /// that the uniform loads have there. All ranks must call it.
  template <int dim>
  std::string
  advice_for_limit_point(const Equations<dim> &equations, double load);

  /// What to try if Newton finds no steady state, for no reason that it knows.
  std::string
  advice_for_steady_state(const Domain &domain);
} // namespace monofsi
