#pragma once

#include <monofsi/input/formula.h>

#include <optional>

namespace monofsi
{
  /// Exact derivatives of a Formula, by its constants and by the point.
  class FormulaCalculus
  {
  public:
    explicit FormulaCalculus(Formula formula)
      : formula(std::move(formula))
    {}

    /// Whether the formula names the @p constant, itself or through others.
    bool
    depends_on(const std::string &constant) const;

    /// df/dc, for the formula f and a @p constant c. Where f has a kink in c,
    /// it is the mean of the two one-sided derivatives.
    Formula
    derivative(const std::string &constant) const;

    /// f + step df/dc. A difference quotient of something that is computed from
    /// this is free of the kinks and the curvature of f.
    Formula
    linearized(const std::string &constant, double step) const;

    /// The derivative of each component as the moved point goes along an @p
    /// axis. Without a @p particle, `x`, `y` and `z` go with it.
    Coordinates
    slope_along(unsigned int                      axis,
                const std::optional<Coordinates> &particle,
                const Coordinates                &moved,
                double                            t) const;

    /// False if that slope is sure to be continuous.
    bool
    may_be_rough_in_space() const;

    /// A measure of the work of one evaluation.
    std::size_t
    n_operations() const;

    /// A point at which the formula is examined, at t = 0.
    struct Point
    {
      Coordinates x = {}, moved = {};
      DataAtPoint data = {};
    };

    /// Examines whether the formula can be differentiated by one constant.
    class Smoothness
    {
    public:
      Smoothness(const Formula &formula, const std::string &constant);

      /// If it is false, neither of the two functions below finds anything.
      bool
      is_in_doubt() const;

      /// "a kink", "a jump" or "no finite slope" if the formula's value at the
      /// @p point has that as a function of the constant. Otherwise empty.
      std::string
      fault_at(const Point &point) const;

      /// Whether the formula jumps somewhere along a @p path, at a place that
      /// the constant moves. The path's parameter runs from 0 to 1.
      bool
      has_moving_jump(const std::function<Point(double)> &path) const;

    private:
      struct Component;
      std::vector<std::shared_ptr<const Component>> doubtful_components;
    };

  private:
    /// weight f + step df/dc
    Formula
    combination(double weight, const std::string &constant, double step) const;

    const Formula formula;
  };
} // namespace monofsi
