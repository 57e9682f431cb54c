#pragma once

#include <monofsi/discretization/cell_straightening.h>
#include <monofsi/discretization/cell_terms.h>
#include <monofsi/discretization/chamber_terms.h>
#include <monofsi/discretization/constraints.h>
#include <monofsi/discretization/face_terms.h>
#include <monofsi/discretization/mesh_condition.h>

#include <memory>

namespace monofsi
{
  /// How the matrices are differentiated: by Sacado directly, or through
  /// deal.II's AD helpers. The result is the same.
  enum class Differentiation
  {
    direct,
    helpers
  };

  /// The discrete equations F(y) = 0 of one level. Set the step, then the
  /// state; then ask for the residual or the Jacobian there.
  template <int dim>
  class Equations
  {
  public:
    Equations(const Level<dim> &level, Differentiation differentiation);
    Equations(const Equations &) = delete;

    /// No motion and no pressure, with Windkessels as at t = 0.
    State
    state_at_rest() const;

    void
    set_step(const Step  &step,
             const State &past,
             bool         force_stabilization = false);

    void
    set_state(const Vector &y);

    /// See Step::pseudo_rate.
    void
    set_pseudo_rate(const double rate)
    {
      current.step.pseudo_rate = rate;
    }

    /// See Iterate::turn. A new step has none.
    void
    set_turn(const Vector &turn);

    /// See Iterate::inflation. It holds for all later steps.
    void
    set_inflation(const Vector &inflation, Unloading unloading);

    /// Returns the least det F at the Gauss points, over all ranks.
    double
    residual(Vector &result) const;

    /// The cell in which residual() found that least value. The report has
    /// minus det F. All ranks must call it.
    CellReport
    most_compressed_cell() const;

    /// A sentence on that cell. All ranks must call it.
    std::string
    describe_worst_cell() const;

    /// The Jacobian times a vector.
    void
    vmult(Vector &result, const Vector &direction) const;

    /// The same without the chambers' equations: all mass balances stay.
    void
    vmult_without_chambers(Vector &result, const Vector &direction) const;

    /// The transpose of vmult() on admissible directions: the gradient of the
    /// residuals' sum, if each has one of the @p weights.
    void
    Tvmult(Vector &result, const Vector &weights) const;

    /// The same gradient by all unknowns, the prescribed ones included.
    void
    Tvmult_unconstrained(Vector &result, const Vector &weights) const;

    /// The Jacobian of one cell, which may be a ghost. A fluid cell has rows of
    /// mesh motion for all its nodes; LevelMatrix drops those of solid nodes.
    void
    cell_matrix(unsigned int cell, CellMatrix<dim> &matrix) const;

    /// The same with every term of the stabilisation, at a higher cost.
    void
    exact_cell_matrix(unsigned int cell, CellMatrix<dim> &matrix) const;

    const Iterate &
    iterate() const
    {
      return current;
    }

    const CellTerms<dim> &
    cells() const
    {
      return cell_terms;
    }

    const FaceTerms<dim> &
    faces() const
    {
      return face_terms;
    }

    const ChamberTerms<dim> &
    chambers() const
    {
      return chamber_terms;
    }

    /// Its weights hold for all later steps.
    CellStraightening<dim> &
    straightening()
    {
      return straightening_term;
    }

    const Level<dim>      &level;
    const Constraints<dim> constraints;

  private:
    const Differentiation differentiation;

    /// The terms below all read this one.
    Iterate current;

    VolumeData<dim>         volume_data;
    const CellTerms<dim>    cell_terms;
    FaceTerms<dim>          face_terms;
    CellStraightening<dim>  straightening_term;
    const ChamberTerms<dim> chamber_terms;

    /// Of the last residual, for messages.
    mutable WorstCell worst;
  };
} // namespace monofsi
