#pragma once

#include <array>

namespace monofsi
{
  /// A point or vector as plain numbers. In 2D its third entry is zero.
  using Coordinates = std::array<double, 3>;
} // namespace monofsi
