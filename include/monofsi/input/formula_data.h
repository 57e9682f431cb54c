#pragma once

#include <monofsi/input/expression.h>

namespace monofsi
{
  /// What the copies of a Formula share.
  struct Formula::Data
  {
    std::vector<Expression>      components;
    std::vector<bool>            is_free;
    std::shared_ptr<const Table> table;
    std::string                  where;

    bool
    uses(Expression::Variables variables) const;

    /// The values of a component's variables.
    Expression::Arguments
    arguments(const Coordinates &x,
              const Coordinates &moved,
              double             t,
              unsigned int       component) const;

    double
    value(const Coordinates &x,
          const Coordinates &moved,
          double             t,
          unsigned int       component,
          const DataAtPoint &mesh_data = {}) const;
  };
} // namespace monofsi
