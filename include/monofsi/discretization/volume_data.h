#pragma once

#include <monofsi/discretization/moving_load.h>
#include <monofsi/discretization/state.h>

namespace monofsi
{
  /// What the equations need at the Gauss points of a level's cells: body
  /// forces, the solids' properties and the mesh's stiffening. They are
  /// evaluated ahead, because the loops that need them run many times per
  /// state.
  template <int dim>
  class VolumeData
  {
  public:
    /// The fluid's is less the part that HydrostaticPressure balances.
    using BodyForce = MovingLoad<dim>;

    explicit VolumeData(const Level<dim> &level);

    void
    update(const Iterate &iterate);

    const BodyForce &
    body_force(const unsigned int cell, const unsigned int q) const
    {
      const Material *material = level.cells[cell].material;
      return material->body_force.depends_on_space() ?
               varying_forces[index(cell, q)] :
               uniform_forces[material - level.domain.materials.data()];
    }

    /// Of a solid.
    const Material::Properties &
    properties(const unsigned int cell, const unsigned int q) const
    {
      const auto [first, stride] = places[cell];
      return all_properties[first + stride * q];
    }

    double
    stiffening(const unsigned int cell, const unsigned int q) const
    {
      return stiffenings.empty() ? 1 : stiffenings[index(cell, q)];
    }

    /// Null unless the cell touches an opening; see ways_in().
    const Tensor<1, dim> *
    way_in(const unsigned int cell) const
    {
      return ways.empty() || ways[cell].norm_square() == 0 ? nullptr :
                                                             &ways[cell];
    }

  private:
    std::size_t
    index(const std::size_t cell, const unsigned int q) const
    {
      return cell * n_points + q;
    }

    void
    find_properties();

    /// The Gauss points of a cell, undeformed if @p iterate is null.
    PerNode<dim, Vector3>
    points(unsigned int cell, const Iterate *iterate) const;

    const Level<dim>      &level;
    const unsigned int     n_points;
    std::vector<BodyForce> uniform_forces, varying_forces;

    std::vector<float>          stiffenings;
    std::vector<Tensor<1, dim>> ways;

    /// For each cell, where its properties start, and 1 if they vary within it.
    std::vector<std::pair<std::size_t, std::size_t>> places;
    std::vector<Material::Properties>                all_properties;
  };
} // namespace monofsi
