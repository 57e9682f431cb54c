#pragma once

#include <monofsi/discretization/level.h>

#include <memory>

namespace monofsi
{
  /// Moves vectors between a level and a finer one.
  class Transfer
  {
  public:
    virtual ~Transfer() = default;

    /// Interpolates. The fields stay the same functions, or very nearly so.
    virtual void
    prolongate(Vector &fine, const Vector &coarse) const = 0;

    /// Adds the transpose of that.
    virtual void
    restrict_and_add(Vector &coarse, const Vector &fine) const = 0;

    /// Makes @p coarse, which is zero, the state with the same values at its
    /// nodes, and with a close fit to the pressure. The levels must be
    /// neighbours.
    virtual void
    coarsen(Vector &coarse, const Vector &fine) const = 0;

    /// Whether an owned cell of the fine level is smaller than the one below
    /// it.
    virtual bool
    is_refined(unsigned int cell) const = 0;
  };

  /// The transfer for any two levels of one mesh, if each @p fine cell lies
  /// within a @p coarse one. The ranks may divide them in any way.
  template <int dim>
  std::unique_ptr<Transfer>
  interpolation_between(const Level<dim> &coarse, const Level<dim> &fine);
} // namespace monofsi
