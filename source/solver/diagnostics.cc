#include <monofsi/base/files.h>
#include <monofsi/base/parallel.h>
#include <monofsi/solver/diagnostics.h>
#include <monofsi/solver/whole_jacobian.h>

#include <fmt/core.h>

#include <numeric>

namespace monofsi
{
  namespace
  {
    struct Entry
    {
      int    row, column;
      double value;
    };

    /// This rank's entries by column and row, with repeated ones summed.
    std::vector<Entry>
    summed(const Mumps::Entries &given)
    {
      std::vector<Entry> entries, result;
      for (std::size_t k = 0; k < given.values.size(); ++k)
        if (given.values[k] != 0)
          entries.push_back({given.rows[k], given.columns[k], given.values[k]});
      const auto place = [](const Entry &e) {
        return std::pair(e.column, e.row);
      };
      std::stable_sort(entries.begin(),
                       entries.end(),
                       [&](const Entry &a, const Entry &b) {
                         return place(a) < place(b);
                       });

      for (const Entry &entry : entries)
        if (!result.empty() && place(result.back()) == place(entry))
          result.back().value += entry.value;
        else
          result.push_back(entry);
      return result;
    }

    /// The largest sum of a column's sizes.
    double
    one_norm(const Mumps::Entries &given)
    {
      // Pairs of a column and this rank's part of its sum.
      std::vector<double> parts;
      for (const Entry &entry : summed(given))
        {
          if (parts.empty() || parts.end()[-2] != entry.column)
            parts.insert(parts.end(), {1. * entry.column, 0});
          parts.back() += std::abs(entry.value);
        }

      std::map<double, double> sums;
      double                   largest = 0;
      for (const std::vector<double> &list : parallel::gather(parts))
        for (std::size_t k = 0; k < list.size(); k += 2)
          largest = std::max(largest, sums[list[k]] += list[k + 1]);
      return parallel::max(largest);
    }

    /// Writes the lines `line(k)` for k below @p count from all ranks, after a
    /// header.
    void
    write_lines(const std::filesystem::path                   &path,
                const std::string                             &header,
                const std::size_t                              count,
                const std::function<std::string(std::size_t)> &line)
    {
      std::optional<File> file;
      std::uint64_t       size   = 0;
      const auto          append = [&](const std::string_view text) {
        file->write(size, text);
        size += text.size();
      };
      parallel::on_root([&] {
        file.emplace(unfinished(path), File::Mode::create);
        append(header);
      });

      parallel::funnel(
        [&](const parallel::Sink &send) {
          std::string text;
          for (std::size_t k = 0; k < count; ++k)
            if (text += line(k); text.size() > 1'000'000 || k + 1 == count)
              send(std::exchange(text, ""));
        },
        append);
      parallel::on_root([&] {
        file.reset();
        std::filesystem::rename(unfinished(path), path);
      });
    }

    /// Hager's ascent to the column of the inverse with the largest 1-norm.
    double
    inverse_one_norm(Mumps &mumps, const std::size_t n_local, const double size)
    {
      double              estimate = 0;
      std::vector<double> x(n_local, 1. / size);
      for (unsigned int iteration = 0; iteration < 5; ++iteration)
        {
          mumps.solve(x);
          double norm = 0;
          for (double &entry : x)
            {
              norm += std::abs(entry);
              entry = entry < 0 ? -1 : 1;
            }
          norm = parallel::sum(norm);
          if (norm <= estimate)
            break;
          estimate = norm;

          mumps.solve_transposed(x);
          double slope = 0, row = 0;
          for (std::size_t i = 0; i < n_local; ++i)
            if (std::abs(x[i]) > slope)
              {
                slope = std::abs(x[i]);
                row   = mumps.first_row() + static_cast<double>(i);
              }
          const double steepest =
            parallel::min(slope == parallel::max(slope) ? row : size);
          for (std::size_t i = 0; i < n_local; ++i)
            x[i] =
              mumps.first_row() + static_cast<double>(i) == steepest ? 1 : 0;
        }
      return estimate;
    }
  } // namespace

  template <int dim>
  ConditionNumbers
  estimate_condition_numbers(const Equations<dim> &equations, const Vector &rhs)
  {
    WholeJacobian<dim> system(equations, rhs);
    const double size = parallel::sum(static_cast<double>(system.rhs.size())),
                 norm = one_norm(system.mumps().entries);

    system.mumps().factorize();
    const auto [first, second] =
      system.mumps().solve_with_condition_numbers(system.rhs);
    return {first,
            second,
            norm * inverse_one_norm(system.mumps(), system.rhs.size(), size)};
  }

  template <int dim>
  void
  export_matrix(const Equations<dim>        &equations,
                const Vector                &rhs,
                const std::filesystem::path &matrix_file,
                const std::filesystem::path &residual_file)
  {
    WholeJacobian<dim>       system(equations, rhs);
    const std::vector<Entry> entries = summed(system.mumps().entries);
    const double size = parallel::sum(static_cast<double>(system.rhs.size())),
                 n_entries = parallel::sum(static_cast<double>(entries.size()));

    write_lines(matrix_file,
                fmt::format("%%MatrixMarket matrix coordinate real "
                            "general\n{0:.0f} {0:.0f} {1:.0f}\n",
                            size,
                            n_entries),
                entries.size(),
                [&](const std::size_t k) {
                  return fmt::format("{} {} {:.17g}\n",
                                     entries[k].row,
                                     entries[k].column,
                                     entries[k].value);
                });
    write_lines(
      residual_file,
      fmt::format("%%MatrixMarket matrix array real general\n{:.0f} 1\n", size),
      system.rhs.size(),
      [&](const std::size_t k) {
        return fmt::format("{:.17g}\n", -system.rhs[k]);
      });
  }

  template ConditionNumbers
  estimate_condition_numbers(const Equations<2> &, const Vector &);
  template ConditionNumbers
  estimate_condition_numbers(const Equations<3> &, const Vector &);
  template void
  export_matrix(const Equations<2> &,
                const Vector &,
                const std::filesystem::path &,
                const std::filesystem::path &);
  template void
  export_matrix(const Equations<3> &,
                const Vector &,
                const std::filesystem::path &,
                const std::filesystem::path &);
} // namespace monofsi
