#pragma once

#include <memory>
#include <vector>

namespace monofsi
{
  /// A sparse LU factorisation by MUMPS, on all ranks. deal.II's wrapper would
  /// repeat the analysis for each matrix, and takes no options.
  class Mumps
  {
  public:
    /// This rank's share of a matrix. Indices count from one, and repeated
    /// entries add up.
    struct Entries
    {
      std::vector<int>    rows, columns;
      std::vector<double> values;
    };

    /// This rank has @p n_local_rows consecutive rows of every vector.
    explicit Mumps(unsigned int n_local_rows);
    ~Mumps();

    /// Orders the unknowns by their least fill, and not by dissection. That is
    /// faster for thin strips. To be called before the first factorisation.
    void
    order_for_strips();

    /// The index of this rank's first row, from zero.
    int
    first_row() const;

    /// Factorises `entries`, whose indices must stay as they were the first
    /// time. Throws a SolverError if the matrix is singular.
    ///
    /// MUMPS chooses pivots by their size, and its own scaling cannot bridge
    /// the twenty orders of magnitude that units may put between the fields. So
    /// the caller may give a typical size for each of this rank's unknowns.
    /// The entries are then scaled in place, to a matrix that is the same in
    /// all units. The solves undo that scaling.
    void
    factorize(const std::vector<double> &unknown_sizes = {});

    /// Replaces a right-hand side by the solution.
    void
    solve(std::vector<double> &vector);

    /// The same, and returns the two condition numbers of Arioli, Demmel and
    /// Duff for this right-hand side.
    std::pair<double, double>
    solve_with_condition_numbers(std::vector<double> &vector);

    /// The same with the transposed matrix.
    void
    solve_transposed(std::vector<double> &vector);

    /// This rank's entries, and what MUMPS used here to factorise them.
    std::size_t
    memory_consumption() const;

    Entries entries;

  private:
    /// Runs one phase, and returns MUMPS's status.
    int
    run(int job);

    /// Multiplies each column by its unknown's size, and then gives each row
    /// the 1-norm one.
    void
    scale_entries(const std::vector<double> &unknown_sizes);

    /// Factorises, with more workspace if that is needed.
    void
    decompose_with_room();

    void
    check(int status, const char *phase) const;

    struct Instance;
    std::unique_ptr<Instance> instance;
    std::vector<int>          sizes, starts;
    Entries                   gathered;

    /// Of this rank's rows and unknowns. Both are empty without scaling.
    std::vector<double> row_scales, column_scales;

    bool alone = false, analyzed = false;
  };
} // namespace monofsi
