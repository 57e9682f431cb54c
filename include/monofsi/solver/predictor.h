#pragma once

#include <monofsi/discretization/fields.h>
#include <monofsi/discretization/vector.h>

#include <Eigen/Core>

namespace monofsi
{
  /// Guesses the state after a time step, for Newton's method to start from.
  ///
  /// A polynomial through the last states misses whatever swings within a few
  /// steps. So we ask which combination of earlier steps' changes comes closest
  /// to the latest change, and apply the same combination one step later. That
  /// is exact for a sum of oscillations that grow or decay. Of the combinations
  /// of each length, and the polynomials, we take the one that would have
  /// guessed the latest step best.
  ///
  /// Only the cost of a step depends on the guess, so a checkpoint does not
  /// hold any of this.
  class Predictor
  {
  public:
    /// @p fields has the kind of each owned unknown. The states have a relative
    /// error of about @p noise.
    Predictor(const std::vector<Field> &fields, double noise);

    /// Tells of a step of some @p size that has led from @p before to @p after.
    void
    note_step(const Vector &before, const Vector &after, double size);

    /// Whether the last few steps had this size. It has no guess otherwise.
    bool
    knows_steps_of(double size) const;

    /// Adds the change that it expects in the next step. The square of a
    /// field's entries counts with its @p weight.
    void
    add_change(Vector &state, const PerField &weights) const;

  private:
    /// The factors of the latest changes, given the inner @p products of all.
    Eigen::VectorXd
    choose_factors(const Eigen::MatrixXd &products) const;

    /// The column of `changes` for the step of so many steps ago.
    Eigen::Index
    column_of(Eigen::Index age) const;

    const double noise;

    /// The owned entries of each field.
    std::array<std::vector<unsigned int>, all_fields.size()> entries;

    /// By field: its changes, and their inner products by age.
    std::array<Eigen::MatrixXf, all_fields.size()> changes;
    std::array<Eigen::MatrixXd, all_fields.size()> field_products;

    /// Of the latest run of equal steps.
    double       step_size = 0;
    Eigen::Index n_steps   = 0;
  };
} // namespace monofsi
