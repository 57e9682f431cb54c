#pragma once

#include <functional>
#include <string_view>
#include <vector>

/// The few collective operations that the program needs, on all its ranks.
namespace monofsi::parallel
{
  unsigned int
  rank();

  unsigned int
  n_ranks();

  double
  sum(double x);

  double
  min(double x);

  double
  max(double x);

  /// Entry by entry, in place.
  void
  sum(std::vector<double> &x);

  /// The entries of all ranks, in the order of the ranks. Every rank gets them
  /// all, so this is for a few numbers per rank.
  std::vector<double>
  concatenate(const std::vector<double> &x);

  /// For each rank, its entries. Only rank 0 gets them.
  std::vector<std::vector<double>>
  gather(const std::vector<double> &mine);

  /// The reverse: rank 0 has a list for each rank, and each gets its own.
  std::vector<double>
  scatter(const std::vector<std::vector<double>> &all);

  using Sink = std::function<void(std::string_view)>;

  /// Passes data of any size through rank 0, which never holds more than one
  /// piece. On each rank, @p produce hands pieces of up to 2 GB to the sink
  /// that it gets. Rank 0 calls @p consume with each, in the order of the
  /// ranks. An error in either is thrown on all ranks.
  void
  funnel(const std::function<void(const Sink &)> &produce, const Sink &consume);

  /// Runs @p work, which must not communicate. If it throws on any rank, all
  /// ranks throw the error of the lowest such rank, so none is left waiting.
  void
  collectively(const std::function<void()> &work);

  /// The same for work that rank 0 does alone.
  void
  on_root(const std::function<void()> &work);
} // namespace monofsi::parallel
