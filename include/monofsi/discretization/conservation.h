#pragma once

#include <monofsi/discretization/chambers.h>
#include <monofsi/discretization/face_values.h>

namespace monofsi
{
  /// Refuses boundary values that would change the volume of a Chamber which
  /// has no way to yield.
  template <int dim>
  class ConservationCheck
  {
  public:
    explicit ConservationCheck(const Level<dim> &level);

    /// Whether there is anything to check in a step.
    bool
    is_needed(const Step &step) const;

    /// Whether the volume depends on where the mesh motion takes an inlet. A
    /// step in time can then be judged only once it is solved.
    bool
    needs_solution() const
    {
      return has_loose_inlet;
    }

    /// @p y has the boundary values at the end of the @p step, and @p last the
    /// state at its beginning.
    void
    check(const Step &step, const Vector &last, const Vector &y) const;

  private:
    /// Volumes per time, or for a solid the volumes themselves.
    struct Balance
    {
      double net   = 0; ///< What leaves.
      double gross = 0; ///< What crosses the boundary in either direction.
      double size  = 0; ///< The same if all motion were across the boundary.
      double slack = 0; ///< How far `net` is uncertain.

      void
      sum_over_ranks();

      bool
      holds() const;
    };

    /// From the state at the end of the step alone.
    Balance
    balance_at_end(unsigned int chamber, const Vector &y) const;

    /// From the volume that the walls sweep during the step.
    Balance
    balance_over_step(unsigned int  chamber,
                      double        duration,
                      const Vector &last,
                      const Vector &y) const;

    const Level<dim>                         &level;
    const std::vector<Chamber>                chambers;
    std::vector<std::vector<FaceValues<dim>>> walls;
    bool                                      has_loose_inlet = false;
  };
} // namespace monofsi
