#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/discretization/cell_batch.h>
#include <monofsi/discretization/mesh_condition.h>
#include <monofsi/mesh/jacobian_bound.h>

#include <Eigen/Eigenvalues>
#include <fmt/core.h>

#include <numeric>

namespace monofsi
{
  namespace
  {
    /// The greatest over the least singular value of the matrix in one lane.
    template <int dim>
    double
    stretch_ratio(const Tensor<2, dim, Pack> &matrices, const unsigned int l)
    {
      Eigen::Matrix<double, dim, dim> F;
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
          F(i, j) = lane(matrices[i][j], l);
      Eigen::SelfAdjointEigenSolver<decltype(F)> squares;
      squares.computeDirect(F.transpose() * F, Eigen::EigenvaluesOnly);
      return std::sqrt(
        std::abs(squares.eigenvalues()[dim - 1] / squares.eigenvalues()[0]));
    }
  } // namespace

  template <int dim>
  std::optional<CellReport>
  CellReport::worst_of(const Level<dim>                 &level,
                       const std::optional<unsigned int> candidate,
                       const double                      value)
  {
    // The value, the coarse cell, and the centre.
    using Entry = std::array<double, 5>;
    std::vector<double> mine;
    if (candidate)
      {
        const auto   &cell = level.cells[*candidate];
        const Vector3 x    = level.positions[cell.nodes[level.unit.center]];
        mine               = {value, 1. * cell.coarse, x[0], x[1], x[2]};
      }
    const std::vector<double> all = parallel::concatenate(mine);

    std::optional<Entry> worst;
    for (auto first = all.begin(); first != all.end(); first += Entry().size())
      if (!worst || *first > (*worst)[0])
        std::copy_n(first, Entry().size(), worst.emplace().begin());
    if (!worst)
      return std::nullopt;

    const auto [greatest, number, x, y, z] = *worst;
    const auto        coarse               = static_cast<unsigned int>(number);
    const CoarseMesh &mesh                 = level.domain.mesh;
    return CellReport{mesh.to_string({x, y, z}),
                      mesh.element_ids[coarse],
                      level.domain.material(coarse).is_solid(),
                      greatest};
  }

  std::string
  CellReport::name() const
  {
    return fmt::format("the {}'s cell at {} in the undeformed mesh, "
                       "in element {} of the file",
                       is_solid ? "solid" : "fluid",
                       place,
                       element);
  }

  template <int dim>
  MeshCondition
  MeshCondition::of(const Level<dim> &level, const Vector &y)
  {
    if (!level.domain.mesh_moves())
      return {};

    const Timer               timer("mesh_checks");
    const JacobianBound      &bound = JacobianBound::on(level.unit);
    std::vector<unsigned int> cells(level.n_owned_cells);
    std::iota(cells.begin(), cells.end(), 0);

    std::vector<unsigned int>   folded_cells;
    std::optional<unsigned int> folded, distorted;
    double                      distortion = tolerable_distortion;
    for (std::size_t first = 0; first < cells.size(); first += Pack::size)
      {
        const CellBatch batch(level, cells, first);
        const auto      X = batch.undeformed(), x = batch.moved(y);
        const Pack      margin = bound.quick_margin(x.data());

        // The product of the Frobenius norms of F and its inverse is cheap, and
        // never less than the distortion.
        const UnitCell::Slopes    &center = level.unit.slopes_at_center;
        const Tensor<2, dim, Pack> F_transposed =
                                     invert(tangents_at(center, X.data())) *
                                     tangents_at(center, x.data()),
                                   inverse = invert(F_transposed);
        const Pack bound_squared = scalar_product(F_transposed, F_transposed) *
                                   scalar_product(inverse, inverse);

        for (unsigned int l = 0; l < batch.size; ++l)
          {
            const auto &cell = level.cells[batch.cell(l)];
            if (!(lane(margin, l) > 0))
              {
                auto       nodes         = level.positions_of(cell);
                const auto displacements = level.vectors_of(cell, y);
                for (unsigned int i = 0; i < nodes.size(); ++i)
                  nodes[i] += displacements[i];
                if (bound.is_folded(nodes.data()))
                  folded_cells.push_back(batch.cell(l));
              }
            if (lane(bound_squared, l) > distortion * distortion &&
                !cell.material->is_solid())
              if (const double ratio = stretch_ratio(F_transposed, l);
                  ratio > distortion)
                std::tie(distorted, distortion) =
                  std::pair(batch.cell(l), ratio);
          }
      }

    for (const unsigned int c : folded_cells)
      if (!folded || level.cells[c].material->is_solid())
        folded = c;
    if (parallel::max(folded || distorted) == 0)
      return {};
    return {CellReport::worst_of(level,
                                 folded,
                                 folded &&
                                   level.cells[*folded].material->is_solid()),
            folded_cells,
            CellReport::worst_of(level, distorted, distortion)};
  }

  template std::optional<CellReport>
  CellReport::worst_of(const Level<2> &, std::optional<unsigned int>, double);
  template std::optional<CellReport>
  CellReport::worst_of(const Level<3> &, std::optional<unsigned int>, double);
  template MeshCondition
  MeshCondition::of(const Level<2> &, const Vector &);
  template MeshCondition
  MeshCondition::of(const Level<3> &, const Vector &);
} // namespace monofsi
