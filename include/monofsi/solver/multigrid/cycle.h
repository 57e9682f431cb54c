#pragma once

#include <monofsi/discretization/vector.h>

#include <functional>

namespace monofsi
{
  /// What a V-cycle needs of its levels. Each function gets the number of a
  /// level, and works on that level's vectors.
  struct CycleParts
  {
    /// `f(level, result, input)`
    using Function =
      std::function<void(unsigned int, Vector &, const Vector &)>;

    /// The product with the level's matrix.
    Function multiply;

    /// Improve a solution for a right-hand side.
    Function pre_smooth, post_smooth;

    /// Solves on the bottom level.
    Function solve;

    /// From the level below, and, adding, to it.
    Function prolongate, restrict_and_add;

    /// Makes a vector one of the level's, and zero.
    std::function<void(unsigned int, Vector &)> reset;
  };

  /// One V-cycle between two levels, by deal.II's Multigrid.
  class Cycle
  {
  public:
    Cycle(const CycleParts &parts, unsigned int bottom, unsigned int top);

    ~Cycle();

    void
    vmult(Vector &update, const Vector &residual);

  private:
    struct DealII;
    const std::unique_ptr<DealII> deal_ii;
  };
} // namespace monofsi
