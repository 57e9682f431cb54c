#include <monofsi/input/parameters.h>
#include <monofsi/input/text.h>

#include <cmath>

namespace monofsi
{
  Range
  Range::any()
  {
    return {};
  }

  Range
  Range::positive()
  {
    return {0, any().upper, true};
  }

  Range
  Range::non_negative()
  {
    return {0, any().upper};
  }

  Range
  Range::between(const double lower, const double upper)
  {
    return {lower, upper};
  }

  bool
  Range::contains(const double x) const
  {
    return std::isfinite(x) && (excludes_lower ? x > lower : x >= lower) &&
           (excludes_upper ? x < upper : x <= upper);
  }

  std::string
  Range::description() const
  {
    std::vector<std::string> bounds;
    if (std::isfinite(lower))
      bounds.push_back((excludes_lower ? "above " : "at least ") +
                       exact_text(lower));
    if (std::isfinite(upper))
      bounds.push_back((excludes_upper ? "below " : "at most ") +
                       exact_text(upper));
    return bounds.empty() ? "a finite number" : join(bounds, " and ");
  }
} // namespace monofsi
