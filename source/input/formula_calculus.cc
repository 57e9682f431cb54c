#include <monofsi/input/formula_calculus.h>
#include <monofsi/input/formula_data.h>
#include <monofsi/input/symbolic_expression.h>

#include <algorithm>
#include <cmath>

namespace monofsi
{
  bool
  FormulaCalculus::depends_on(const std::string &constant) const
  {
    return formula.data &&
           std::any_of(formula.data->components.begin(),
                       formula.data->components.end(),
                       [&](const Expression &component) {
                         return component.symbolic() &&
                                ExpressionDerivative(component.symbolic(),
                                                     constant)
                                  .depends_on_constant();
                       });
  }

  Formula
  FormulaCalculus::combination(const double       weight,
                               const std::string &constant,
                               const double       step) const
  {
    Formula result;
    if (formula.data)
      {
        Formula::Data data = *formula.data;
        for (Expression &component : data.components)
          component = component.plus_derivative(weight, constant, step);
        data.where += ", differentiated by '" + constant + "'";
        result.data = std::make_shared<const Formula::Data>(std::move(data));
      }
    return result;
  }

  Formula
  FormulaCalculus::derivative(const std::string &constant) const
  {
    return combination(0, constant, 1);
  }

  Formula
  FormulaCalculus::linearized(const std::string &constant,
                              const double       step) const
  {
    return combination(1, constant, step);
  }

  Coordinates
  FormulaCalculus::slope_along(const unsigned int                axis,
                               const std::optional<Coordinates> &particle,
                               const Coordinates                &moved,
                               const double                      t) const
  {
    // The variables x, y, z come first, and the moved ones from here on.
    constexpr unsigned int first_moved = 5;
    Expression::Variables  direction;
    direction[first_moved + axis] = true;
    direction[axis]               = !particle;

    Coordinates slopes{};
    for (unsigned int k = 0;
         formula.data && k < formula.data->components.size();
         ++k)
      if (const Expression &component = formula.data->components[k];
          component.uses(direction))
        slopes[k] = component.symbolic()->slope_along(
          formula.data->arguments(particle.value_or(moved), moved, t, k),
          direction);
    return slopes;
  }

  bool
  FormulaCalculus::may_be_rough_in_space() const
  {
    return formula.data &&
           std::any_of(formula.data->components.begin(),
                       formula.data->components.end(),
                       [](const Expression &component) {
                         return component.symbolic() &&
                                component.symbolic()->may_be_rough_in(
                                  Expression::space | Expression::moved);
                       });
  }

  std::size_t
  FormulaCalculus::n_operations() const
  {
    std::size_t n = 0;
    if (formula.data)
      for (const Expression &component : formula.data->components)
        n += component.symbolic() ?
               component.symbolic()->tree().n_operations() :
               0;
    return n;
  }

  struct FormulaCalculus::Smoothness::Component
  {
    std::shared_ptr<const Formula::Data> formula;
    unsigned int                         index;

    /// The second is by no constant at all, and gives the value at no step.
    ExpressionDerivative derivative, unvaried;

    /// The component at one place of a path.
    struct Sample
    {
      double              place, value;
      std::vector<Branch> branches;
    };

    Expression::Arguments
    arguments_at(const Point &point) const
    {
      return formula->arguments(point.x, point.moved, 0, index);
    }

    Sample
    sample(const std::function<Point(double)> &path, const double place) const
    {
      const Point point = path(place);
      Sample      result{place, 0, {}};
      result.value =
        derivative.evaluate(arguments_at(point), point.data, &result.branches)
          .up.value;
      return result;
    }

    bool
    has_moving_jump(const std::function<Point(double)> &path) const
    {
      // Bisection narrows each change of a branch down to this part of the
      // path. A continuous formula then changes by about as little, and a
      // change of more than the second part of its variation is a jump.
      constexpr double shortest = 1e-9, least_jump = 1e-4;

      // This limits the work for a formula such as floor(1e6*x).
      constexpr unsigned int most_samples = 1000;

      const Sample first = sample(path, 0), last = sample(path, 1);
      double       variation = std::abs(last.value - first.value);

      std::vector<std::pair<Sample, Sample>> intervals = {{first, last}};
      for (unsigned int n = 0; !intervals.empty() && n < most_samples; ++n)
        {
          const auto [a, b] = std::move(intervals.back());
          intervals.pop_back();

          bool changes = false, moves_jump = false;
          for (std::size_t k = 0; k < a.branches.size(); ++k)
            if (const Branch &branch = a.branches[k];
                std::abs(branch.choice - b.branches[k].choice) > 0)
              {
                // The border in `c*(x - 1) > 0` does not move with c: the speed
                // vanishes there, although it does not elsewhere.
                const double speed_elsewhere =
                  std::max(std::abs(first.branches[k].speed),
                           std::abs(last.branches[k].speed));
                changes = true;
                moves_jump |= branch.jumps && std::abs(branch.speed) >
                                                least_jump * speed_elsewhere;
              }

          if (changes && b.place - a.place > shortest)
            {
              const Sample middle = sample(path, (a.place + b.place) / 2);
              variation =
                std::max(variation, std::abs(middle.value - first.value));
              intervals.emplace_back(a, middle);
              intervals.emplace_back(middle, b);
            }
          else if (moves_jump &&
                   std::abs(b.value - a.value) >
                     least_jump * variation + rounding * std::abs(a.value))
            return true;
        }
      return false;
    }

    /// Two ways to compute one number may differ by this part of it.
    static constexpr double rounding = 1e-12;
  };

  FormulaCalculus::Smoothness::Smoothness(const Formula     &formula,
                                          const std::string &constant)
  {
    for (unsigned int k = 0;
         formula.data && k < formula.data->components.size();
         ++k)
      if (const auto &symbolic = formula.data->components[k].symbolic())
        if (const ExpressionDerivative derivative(symbolic, constant);
            derivative.may_be_rough())
          doubtful_components.push_back(std::make_shared<Component>(
            Component{formula.data, k, derivative, {symbolic, ""}}));
  }

  bool
  FormulaCalculus::Smoothness::is_in_doubt() const
  {
    return !doubtful_components.empty();
  }

  std::string
  FormulaCalculus::Smoothness::fault_at(const Point &point) const
  {
    // A comparison with a number that is not one is false, so a side that is
    // outside the domain of a function differs from nothing.
    const auto differ = [](const double a, const double b) {
      return std::abs(a - b) >
             Component::rounding * (std::abs(a) + std::abs(b));
    };

    for (const auto &component : doubtful_components)
      {
        const Expression::Arguments arguments = component->arguments_at(point);
        const double                value =
          component->unvaried.evaluate(arguments, point.data).up.value;
        const TwoSided sides =
          component->derivative.evaluate(arguments, point.data);
        if (!std::isfinite(value))
          continue;
        if (differ(sides.up.value, value) || differ(sides.down.value, value))
          return "a jump";
        if (!std::isfinite(sides.mean_slope()))
          return "no finite slope";
        if (differ(sides.up.slope(), -sides.down.slope()))
          return "a kink";
      }
    return "";
  }

  bool
  FormulaCalculus::Smoothness::has_moving_jump(
    const std::function<Point(double)> &path) const
  {
    return std::any_of(doubtful_components.begin(),
                       doubtful_components.end(),
                       [&](const auto &component) {
                         return component->has_moving_jump(path);
                       });
  }
} // namespace monofsi
