#pragma once

#include <monofsi/discretization/domain.h>

namespace monofsi
{
  /// A case's loads and boundary values as functions of time, each at a few
  /// points of its surface or region.
  class LoadHistory
  {
  public:
    explicit LoadHistory(const Domain &domain);

    /// Whether some load makes the pressure jump between two steps whose
    /// middles are @p earlier and @p later. A jump in a force does that, and
    /// so does a kink in a velocity.
    bool
    jumps_between(double earlier, double later) const;

    /// All samples at a time. They tell whether a resumed run has other loads.
    std::vector<double>
    values(double time) const;

    /// One formula, with the points at which it is sampled.
    struct Load
    {
      Formula                  formula;
      std::vector<Coordinates> points;

      /// How often it is differentiated in time to give a force.
      unsigned int order;

      /// Not a number where the formula has none.
      std::vector<double>
      values(double time) const;

      bool
      jumps_between(double earlier, double later) const;
    };

    const std::vector<Load> &
    all() const
    {
      return loads;
    }

  private:
    std::vector<Load> loads;
    double            prestress;
  };
} // namespace monofsi
