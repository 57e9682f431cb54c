#include <monofsi/discretization/face_values.h>
#include <monofsi/discretization/inlet_cells.h>

#include <algorithm>
#include <map>

namespace monofsi
{
  template <int dim>
  std::vector<Tensor<1, dim>>
  ways_in(const Level<dim> &level)
  {
    // Quadrilaterals and hexahedra keep the equations of the paper.
    if (level.unit.has_axes())
      return {};

    std::map<unsigned int, Tensor<1, dim>> node_areas;
    for (const BoundaryCondition &condition : level.domain.conditions)
      if (condition.is_open())
        for (const FaceValues<dim> &face :
             face_values_on(level, level.domain.faces_of(condition), true))
          if (!level.cells[face.cell].material->is_solid())
            for (const unsigned int node : face.nodes)
              for (const Tensor<1, dim> &area : face.areas)
                node_areas[node] -= area;
    if (node_areas.empty())
      return {};

    std::vector<Tensor<1, dim>> ways(level.cells.size());
    for (unsigned int c = 0; c < level.cells.size(); ++c)
      {
        const auto    &cell = level.cells[c];
        Tensor<1, dim> normal;
        for (const unsigned int node : cell.nodes)
          if (const auto area = node_areas.find(node); area != node_areas.end())
            normal += area->second;
        if (cell.material->is_solid() || normal.norm() == 0)
          continue;
        normal /= normal.norm();

        PerNode<dim, double> depths;
        for (const unsigned int node : cell.nodes)
          depths.push_back(level.positions[node] * normal);
        const auto [least, most] =
          std::minmax_element(depths.begin(), depths.end());
        ways[c] = (*most - *least) * normal;
      }
    return ways;
  }

  template std::vector<Tensor<1, 2>>
  ways_in(const Level<2> &);
  template std::vector<Tensor<1, 3>>
  ways_in(const Level<3> &);
} // namespace monofsi
