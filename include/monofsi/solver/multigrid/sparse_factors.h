#pragma once

#include <memory>
#include <vector>

namespace monofsi
{
  /// The LU or ILU(0) factors of one sparse matrix.
  class SparseFactors
  {
  public:
    struct Entry
    {
      unsigned int row, column;
      double       value;
    };

    /// Repeated entries add up, and zeros are part of the pattern.
    SparseFactors(unsigned int              size,
                  const std::vector<Entry> &entries,
                  bool                      exact);
    ~SparseFactors();

    void
    solve(double *vector) const;

    void
    solve_transposed(double *vector) const;

    std::size_t
    memory_consumption() const;

  private:
    struct Factors;
    std::unique_ptr<Factors> factors;
  };
} // namespace monofsi
