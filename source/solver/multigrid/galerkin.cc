#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/multigrid/galerkin.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/vector.hpp>

namespace monofsi
{
  namespace
  {
    template <int dim>
    using CellMatrices = std::map<std::uint64_t, CellMatrix<dim>>;

    /// Rewrites dim + 1 numbers that belong to a child's pressure functions,
    /// and lie @p stride apart, for the parent's functions.
    template <int dim>
    void
    restrict_pressure(const UnitCell        &unit,
                      const UnitCell::Child &child,
                      double                *values,
                      const unsigned int     stride)
    {
      const Vector3 &center = unit.nodes[unit.center].position;
      Vector3        linear;
      for (unsigned int k = 0; k < dim; ++k)
        linear[k] = values[(k + 1) * stride];
      linear = child.placement.axes * linear +
               pressure_slope * values[0] * (child.placement(center) - center);
      for (unsigned int k = 0; k < dim; ++k)
        values[(k + 1) * stride] = linear[k];
    }

    /// Adds P^T @p from to @p to, where P interpolates from a cell to its
    /// child. Each node has @p width numbers, and the nodes lie @p stride
    /// apart.
    void
    add_restricted(const UnitCell::Child &child,
                   const double          *from,
                   double                *to,
                   const unsigned int     width,
                   const unsigned int     stride)
    {
      for (unsigned int i = 0; i < child.interpolation.size(); ++i)
        for (const auto &[node, weight] : child.interpolation[i].terms)
          for (unsigned int e = 0; e < width; e += Pack::size)
            {
              double *const sum = to + node * stride + e;
              (Pack::load(sum) + weight * Pack::load(from + i * stride + e))
                .store(sum);
            }
    }

    /// Adds P^T @p matrix P to the matrix of the @p parent. Spoils @p matrix.
    template <int dim>
    void
    add_galerkin_product(const UnitCell        &unit,
                         const UnitCell::Child &child,
                         CellMatrix<dim>       &matrix,
                         CellMatrix<dim>       &parent)
    {
      using Matrix                    = CellMatrix<dim>;
      constexpr unsigned int width    = Matrix::n_node_entries,
                             row_size = Matrix::n * width;

      for (unsigned int i = 0; i < unit.nodes.size(); ++i)
        {
          double row[row_size] = {};
          add_restricted(child, matrix.nodes[i][0], row, width, width);
          std::copy_n(row, row_size, matrix.nodes[i][0]);

          for (unsigned int k = 0; k < dim; ++k)
            {
              double *entries = matrix.pressure[i];
              restrict_pressure<dim>(
                unit, child, entries + Matrix::momentum_p + k * (dim + 1), 1);
              restrict_pressure<dim>(
                unit, child, entries + Matrix::volume_d + k, dim);
              restrict_pressure<dim>(
                unit, child, entries + Matrix::volume_u + k, dim);
            }
        }
      add_restricted(
        child, matrix.nodes[0][0], parent.nodes[0][0], row_size, row_size);
      add_restricted(child,
                     matrix.pressure[0],
                     parent.pressure[0],
                     Matrix::n_pressure_entries,
                     Matrix::n_pressure_entries);

      for (unsigned int m = 0; m <= dim; ++m)
        restrict_pressure<dim>(unit, child, matrix.volume_p[m], 1);
      for (unsigned int m = 0; m <= dim; ++m)
        restrict_pressure<dim>(unit, child, &matrix.volume_p[0][m], dim + 1);
      for (unsigned int a = 0; a <= dim; ++a)
        for (unsigned int b = 0; b <= dim; ++b)
          parent.volume_p[a][b] += matrix.volume_p[a][b];
    }

    /// Sends each rank the matrices with the listed ids, which it adds to its
    /// own.
    template <int dim>
    void
    send_and_add(const std::map<unsigned int, std::vector<std::uint64_t>> &ids,
                 CellMatrices<dim> &matrices)
    {
      constexpr std::size_t size = sizeof(CellMatrix<dim>) / sizeof(double);

      std::map<unsigned int, std::vector<double>> messages;
      for (const auto &[rank, list] : ids)
        for (const std::uint64_t id : list)
          {
            const auto *entries = reinterpret_cast<double *>(&matrices.at(id));
            messages[rank].push_back(static_cast<double>(id));
            messages[rank].insert(messages[rank].end(),
                                  entries,
                                  entries + size);
          }

      for (const auto &[rank, message] :
           dealii::Utilities::MPI::some_to_some(MPI_COMM_WORLD, messages))
        for (auto from = message.begin(); from != message.end();
             from += 1 + size)
          {
            auto *entries = reinterpret_cast<double *>(
              &matrices[static_cast<std::uint64_t>(*from)]);
            std::transform(
              entries, entries + size, from + 1, entries, std::plus());
          }
    }

    /// Turns each rank's partial sums for the parents of its @p fine cells
    /// into whole matrices for its owned and ghost cells on the level below.
    template <int dim>
    void
    complete(const Level<dim>  &fine,
             const Level<dim>  &coarse,
             CellMatrices<dim> &matrices)
    {
      std::map<unsigned int, std::vector<std::uint64_t>> foreign, wanted;
      for (unsigned int c = 0; c < fine.n_owned_cells; ++c)
        if (const auto &cell = fine.cells[c]; cell.parent_owner != cell.owner)
          if (auto &ids = foreign[cell.parent_owner];
              ids.empty() || ids.back() != cell.id >> dim)
            ids.push_back(cell.id >> dim);
      send_and_add(foreign, matrices);
      for (const auto &[rank, ids] : foreign)
        for (const std::uint64_t id : ids)
          matrices.erase(id);

      for (unsigned int c = coarse.n_owned_cells; c < coarse.cells.size(); ++c)
        wanted[coarse.cells[c].owner].push_back(coarse.cells[c].id);
      send_and_add(dealii::Utilities::MPI::some_to_some(MPI_COMM_WORLD, wanted),
                   matrices);
    }
  } // namespace

  template <int dim>
  void
  galerkin_cell_matrices(
    const Discretization<dim> &discretization,
    const unsigned int         top,
    const std::function<
      void(unsigned int, unsigned int, const CellMatrix<dim> &)> &add)
  {
    const Timer       timer("assembly");
    CellMatrices<dim> matrices;
    const auto        scratch = std::make_unique<CellMatrix<dim>>();

    for (unsigned int l = top + 1; l-- > 0;)
      {
        const Level<dim> &level = discretization[l].level;
        CellMatrices<dim> parents;
        for (unsigned int c = 0; c < level.cells.size(); ++c)
          {
            const std::uint64_t id = level.cells[c].id;
            if (l == top)
              discretization[l].cell_matrix(c, *scratch);
            CellMatrix<dim> &matrix = l == top ? *scratch : matrices.at(id);

            add(l, c, matrix);
            if (l > 0 && c < level.n_owned_cells)
              add_galerkin_product(level.unit,
                                   level.unit.children[id % (1U << dim)],
                                   matrix,
                                   parents[id >> dim]);
          }
        matrices = std::move(parents);
        if (l > 0)
          complete(level, discretization[l - 1].level, matrices);
      }
  }

  template void
  galerkin_cell_matrices<2>(
    const Discretization<2> &,
    unsigned int,
    const std::function<void(unsigned int, unsigned int, const CellMatrix<2> &)>
      &);
  template void
  galerkin_cell_matrices<3>(
    const Discretization<3> &,
    unsigned int,
    const std::function<void(unsigned int, unsigned int, const CellMatrix<3> &)>
      &);
} // namespace monofsi
