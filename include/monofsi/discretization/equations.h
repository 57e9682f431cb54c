#pragma once

#include <monofsi/discretization/cell_terms.h>
#include <monofsi/discretization/chamber_terms.h>
#include <monofsi/discretization/constraints.h>
#include <monofsi/discretization/face_terms.h>

#include <memory>

namespace monofsi
{
  /// The two ways to the same Jacobian.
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

    /// Returns the least det F over all ranks.
    double
    residual(Vector &result) const;

    /// Where that was, for messages. All ranks must call it.
    std::string
    describe_worst_cell() const;

    /// The Jacobian times a vector.
    void
    vmult(Vector &result, const Vector &direction) const;

    /// The same without the chambers' equations: all mass balances stay.
    void
    vmult_without_chambers(Vector &result, const Vector &direction) const;

    /// Works for ghost cells too. The mesh's rows are there for all nodes of a
    /// fluid cell, though those of solid nodes are not part of the system.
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

    const ChamberTerms<dim> &
    chambers() const
    {
      return chamber_terms;
    }

    const Level<dim>      &level;
    const Constraints<dim> constraints;

  private:
    Iterate current;

  public:
    VolumeData<dim>      volume_data;
    const CellTerms<dim> cell_terms;
    FaceTerms<dim>       face_terms;

  private:
    const Differentiation   differentiation;
    const ChamberTerms<dim> chamber_terms;
    mutable WorstCell       worst;
  };
} // namespace monofsi
