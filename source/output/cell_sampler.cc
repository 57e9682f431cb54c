#include <monofsi/output/cell_sampler.h>
#include <monofsi/physics/solid_equations.h>

#include <Eigen/LU>

namespace monofsi
{
  namespace
  {
    template <int dim>
    Tensor<2, 3>
    to_3d(const Tensor<2, dim> &A)
    {
      Tensor<2, 3> result;
      for (unsigned int i = 0; i < dim; ++i)
        for (unsigned int j = 0; j < dim; ++j)
          result[i][j] = A[i][j];
      return result;
    }

    Sample::Matrix
    to_matrix(const Tensor<2, 3> &A)
    {
      return {to_coordinates(A[0]), to_coordinates(A[1]), to_coordinates(A[2])};
    }

    /// Fills in the stress and the energy. In plane strain the stress across
    /// the plane is not zero, so the law is always asked in 3D.
    void
    add_solid_stress(const SolidLaw     &law,
                     const Fibers       &fibers,
                     const Tensor<2, 3> &H,
                     Sample             &sample)
    {
      double     entries[6];
      const auto E = green_strain(H);
      sample.strain_energy =
        law.evaluate(3, E.data(), fibers, entries, nullptr);
      if (!law.incompressible() && law.lambda != 0)
        sample.strain_energy +=
          sample.pressure * sample.pressure / (2 * law.lambda);

      Tensor<2, 3> S;
      for (unsigned int i = 0; i < 3; ++i)
        for (unsigned int j = 0; j < 3; ++j)
          S[i][j] = entries[symmetric_index(3, i, j)];
      const Deformation<3, double> shape(H);
      sample.stress = to_matrix(piola_stress(law, shape, S, sample.pressure) *
                                transpose(shape.F) / shape.J);
    }
  } // namespace

  template <int dim>
  CellSampler<dim>::CellSampler(const Level<dim>          &level,
                                const unsigned int         cell,
                                const Vector              &y,
                                const HydrostaticPressure &hydrostatic)
    : material(*level.cells[cell].material)
    , hydrostatic(material.is_solid() ? HydrostaticPressure() : hydrostatic)
    , pressure_shapes(level, cell)
  {
    for (unsigned int i = 0; i < n_nodes<dim>; ++i)
      {
        const unsigned int node = level.cells[cell].nodes[i];
        nodal[i][0]             = level.positions[node];
        nodal[i][1] = to_tensor<dim>(y.begin() + level.offsets[node]);
        nodal[i][2] = to_tensor<dim>(y.begin() + level.offsets[node] + dim);
      }
    std::copy_n(y.begin() + level.cells[cell].pressure,
                dim + 1,
                pressure.begin());
    if (material.is_solid() && !material.law->incompressible())
      project_pressure();
  }

  template <int dim>
  void
  CellSampler<dim>::project_pressure()
  {
    using Column = Eigen::Matrix<double, dim + 1, 1>;
    Eigen::Matrix<double, dim + 1, dim + 1> mass = decltype(mass)::Zero();
    Column                                  rhs  = Column::Zero();
    for (unsigned int q = 0; q < n_nodes<dim>; ++q)
      {
        const Coordinates  x  = unit_point(q, line::gauss_points);
        const Interpolated at = interpolate_at(x);
        const double JxW = gauss_weights<dim>[q] * determinant(at.gradients[0]);
        const Column psi(pressure_shapes.values(x, at.values[0]).data());
        mass += JxW * psi * psi.transpose();
        rhs -= JxW * psi * material.law->lambda *
               volume_change(*material.law,
                             at.gradients[1] * invert(at.gradients[0]));
      }
    Column::Map(pressure.data()) = mass.inverse() * rhs;
  }

  template <int dim>
  Coordinates
  CellSampler<dim>::unit_point(const unsigned int  index,
                               const line::Points &along)
  {
    Coordinates x{};
    for (unsigned int k = 0; k < dim; ++k)
      x[k] = along[digit(index, k)];
    return x;
  }

  template <int dim>
  typename CellSampler<dim>::Interpolated
  CellSampler<dim>::interpolate_at(const Coordinates &unit_point) const
  {
    const line::Matrix values = line::lagrange(line::nodes, unit_point, false);
    const line::Matrix slopes = line::lagrange(line::nodes, unit_point, true);

    Interpolated result;
#pragma GCC unroll 27
    for (unsigned int i = 0; i < n_nodes<dim>; ++i)
      {
        double         value = 1;
        Tensor<1, dim> gradient;
        for (unsigned int k = 0; k < dim; ++k)
          {
            gradient *= values[k][digit(i, k)];
            gradient[k] = value * slopes[k][digit(i, k)];
            value *= values[k][digit(i, k)];
          }
        for (unsigned int f = 0; f < 3; ++f)
          {
            result.values[f] += value * nodal[i][f];
            result.gradients[f] += outer_product(nodal[i][f], gradient);
          }
      }
    return result;
  }

  template <int dim>
  Tensor<2, dim>
  CellSampler<dim>::map_gradient(const Coordinates &unit_point,
                                 const bool         deformed) const
  {
    const Interpolated at = interpolate_at(unit_point);
    return deformed ? at.gradients[0] + at.gradients[1] : at.gradients[0];
  }

  template <int dim>
  Sample
  CellSampler<dim>::operator()(const Coordinates &unit_point) const
  {
    const Interpolated at = interpolate_at(unit_point);
    const Tensor<2, 3> H  = to_3d(at.gradients[1] * invert(at.gradients[0]));
    const Tensor<2, 3> L =
      to_3d(at.gradients[2] * invert(at.gradients[0] + at.gradients[1]));

    Sample sample{
      material.is_solid(),
      material.density,
      to_coordinates(at.values[0] + at.values[1]),
      to_coordinates(at.values[1]),
      to_coordinates(at.values[2]),
      pressure_shapes.pressure(pressure.data(), unit_point, at.values[0]) +
        hydrostatic.at(at.values[0] + at.values[1]),
      Deformation<3, double>(H).J,
      to_matrix(L),
      {},
      0};

    if (material.is_solid())
      add_solid_stress(*material.law,
                       material.fibers_at(to_coordinates(at.values[0])),
                       H,
                       sample);
    else
      {
        const Tensor<2, 3> twice_D = L + transpose(L);
        sample.stress              = to_matrix(
          material.viscosity->evaluate(twice_D.norm_square() / 2, nullptr) *
          twice_D);
        for (unsigned int k = 0; k < 3; ++k)
          sample.stress[k][k] -= sample.pressure;
      }
    return sample;
  }

  template <int dim>
  std::optional<Coordinates>
  CellSampler<dim>::locate(const Coordinates &position) const
  {
    const Tensor<1, dim> target = to_tensor<dim>(position.data());
    const auto distance = [&](const unsigned int i, const Tensor<1, dim> &x) {
      return (nodal[i][0] + nodal[i][1] - x).norm_square();
    };

    // Most cells are far away.
    const unsigned int   middle = n_nodes<dim> / 2;
    const Tensor<1, dim> center = nodal[middle][0] + nodal[middle][1];
    double               reach  = 0;
    for (unsigned int i = 0; i < n_nodes<dim>; ++i)
      reach = std::max(reach, distance(i, center));
    if (distance(middle, target) > 2 * reach)
      return std::nullopt;

    Coordinates x = unit_point(middle, line::nodes);
    for (unsigned int iteration = 0; iteration < 20; ++iteration)
      {
        const Interpolated   at   = interpolate_at(x);
        const Tensor<1, dim> step = invert(at.gradients[0] + at.gradients[1]) *
                                    (target - at.values[0] - at.values[1]);

        // The margin takes in a point on a true circle, beside a parabola.
        for (unsigned int k = 0; k < dim; ++k)
          x[k] = std::clamp(x[k] + step[k], -1e-3, 1 + 1e-3);
        if (step.norm() < 1e-10)
          return x;
      }
    return std::nullopt;
  }

  template class CellSampler<2>;
  template class CellSampler<3>;
} // namespace monofsi
