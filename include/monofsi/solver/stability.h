#pragma once

#include <monofsi/solver/linear_solver.h>

#include <optional>

namespace monofsi
{
  /// Warns of a steady state that lies past a buckling load. Newton's method
  /// finds such a state as readily as a stable one.
  ///
  /// A state is unstable if the solid gives way against a small extra force:
  /// the Jacobian's inverse, from forces on the solid to its displacement, has
  /// a negative eigenvalue. Arnoldi's method looks for one on the first level
  /// that has a solution. Unlike the sign of a determinant, it also sees two
  /// modes that buckle together, as those of a round column do. A coarse mesh
  /// is too stiff, so a mode that the loads have softened there is tried again
  /// on the finest level, which has the last word.
  template <int dim>
  class StabilityCheck
  {
  public:
    StabilityCheck(Discretization<dim> &discretization,
                   LinearSolver<dim>   &linear);

    /// To be called whenever Newton has solved a level at the full load.
    void
    examine(unsigned int level);

    /// Whether the first level has shown a mode that finer ones must try again.
    bool
    has_soft_mode() const
    {
      return is_suspect;
    }

  private:
    /// The response to a force on each solid node that equals its displacement
    /// in @p shape. Nothing if the linear solver fails.
    std::optional<Vector>
    response(unsigned int  level,
             const Vector &shape,
             double        reduction,
             bool          roughly) const;

    /// Sets `mode` to an unstable one, or else to the softest, and returns its
    /// eigenvalue. That is zero if it could not be found.
    double
    find_mode(unsigned int level);

    /// The stiffness of `mode` in the unloaded state.
    double
    stiffness_at_rest() const;

    void
    warn() const;

    Discretization<dim> &discretization;
    LinearSolver<dim>   &linear;

    bool         is_screened = false, is_suspect = false;
    unsigned int mode_level = 0;
    Vector       mode;
  };
} // namespace monofsi
