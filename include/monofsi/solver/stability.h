#pragma once

#include <monofsi/solver/linear_solver.h>

#include <optional>

namespace monofsi
{
  /// Warns of a steady state that lies past a buckling load. Newton's method
  /// finds such a state as readily as a stable one.
  ///
  /// The *compliance* is the part of the Jacobian's inverse that takes forces
  /// on the solid to its displacement. If it has a negative eigenvalue, the
  /// solid gives way against a small extra force. Arnoldi's method looks for
  /// one on the first level that has a solution. Unlike the sign of a
  /// determinant, it also sees two modes that buckle together, as those of a
  /// round column do. A coarse mesh is too stiff, so a mode that the loads have
  /// softened there is tried again on the finest level, which has the last
  /// word.
  ///
  /// A negative eigenvalue proves instability only if the compliance is
  /// symmetric, as it is where all forces have a potential. A flow's forces
  /// have none: a flag has two negative eigenvalues at speeds at which it is
  /// stable. Such a state is put to the test of diverges().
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
    /// An eigenvector of the compliance.
    struct Mode
    {
      unsigned int level = 0;
      Vector       shape;

      /// It is zero if no mode could be found.
      double eigenvalue = 0;

      /// Whether the compliance was symmetric in the space that was searched.
      bool is_conservative = false;
    };

    /// The response to a force on each solid node that equals its displacement
    /// in @p shape. Nothing if the linear solver fails.
    std::optional<Vector>
    response(unsigned int  level,
             const Vector &shape,
             double        reduction,
             bool          roughly) const;

    /// The mode with the most negative eigenvalue, or else the softest one.
    Mode
    find_mode(unsigned int level, bool roughly) const;

    /// The stiffness of `mode` in the unloaded state.
    double
    stiffness_at_rest() const;

    /// Whether a disturbance can grow like exp(s t) with a real s > 0, given
    /// that `mode` has a negative eigenvalue.
    ///
    /// The Jacobian of a step by backward Euler with the rate s is singular
    /// exactly if there is such a disturbance. As s grows, inertia and drag
    /// make every eigenvalue positive in the end. Either the mode's stiffness
    /// rises to zero on the way, or two negative eigenvalues meet and become
    /// complex. We find out which by bisection in s.
    bool
    diverges();

    void
    warn() const;

    Discretization<dim> &discretization;
    LinearSolver<dim>   &linear;

    bool is_screened = false, is_suspect = false;
    Mode mode;
  };
} // namespace monofsi
