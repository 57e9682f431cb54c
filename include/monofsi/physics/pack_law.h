#pragma once

#include <monofsi/base/pack.h>

namespace monofsi
{
  /// A solid's law that can be evaluated at one point in each lane of a Pack at
  /// once; see VectorizedHyperelastic.
  class PackLaw
  {
  public:
    virtual ~PackLaw() = default;

    /// As SolidLaw::evaluate_along(). Without a @p direction it gives no slope.
    virtual void
    evaluate_lanes(unsigned int dim,
                   const Pack  *E,
                   const Pack  *direction,
                   Pack        *S,
                   Pack        *slope) const = 0;
  };
} // namespace monofsi
