#include <monofsi/base/errors.h>
#include <monofsi/discretization/boundary_motion.h>
#include <monofsi/discretization/supports.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/directions.h>

#include <map>
#include <set>

namespace monofsi
{
  namespace
  {
    /// Times from zero to the end, at which to look at a formula. They are
    /// irregular, so that no period hides a motion.
    std::vector<double>
    sample_times(const Formula &formula, const double end_time)
    {
      std::vector<double> times = {0};
      for (unsigned int k = 1; formula.depends_on_time() && k <= 32; ++k)
        times.push_back(end_time * std::pow(k / 32., M_E));
      return times;
    }

    /// The vertices of a driven boundary, each with a component of its
    /// displacement, that would move if a constant changed whose sensitivities
    /// are wanted. They count as moving even if the displacement is now zero.
    /// The mesh then has the same rules for all values near the constant's own.
    std::set<std::pair<unsigned int, unsigned int>>
    moved_by_constants(const Domain &domain, const BoundaryCondition &condition)
    {
      // A derivative such as sin(pi x) vanishes at x = 1 but for rounding. It
      // counts from this part of its largest value on.
      constexpr double least_part = 1e-6;

      const CoarseMesh                               &mesh = domain.mesh;
      std::set<std::pair<unsigned int, unsigned int>> moved;
      for (const Formula &derivative : condition.displacement_derivatives)
        {
          std::map<unsigned int, Vector3> at_vertices;
          double                          largest = 0;
          for (const CellFace &face : domain.faces_of(condition))
            {
              const Vector3 middle = derivative.vector(mesh.center(face), 0);
              largest              = std::max(largest, middle.norm());
              for (const unsigned int v : mesh.vertices_of(face))
                if (at_vertices.count(v) == 0)
                  {
                    at_vertices[v] = derivative.vector(mesh.vertices[v], 0);
                    largest        = std::max(largest, at_vertices[v].norm());
                  }
            }
          for (const auto &[v, slope] : at_vertices)
            for (unsigned int i = 0; i < mesh.dim; ++i)
              if (std::abs(slope[i]) > least_part * largest)
                moved.emplace(v, i);
        }
      return moved;
    }

    /// For each vertex that can move on its own account, the directions in
    /// which it nevertheless stays where it is.
    std::map<unsigned int, std::vector<Vector3>>
    moving_vertices(const Domain &domain, const double end_time)
    {
      const CoarseMesh &mesh = domain.mesh;
      const double      zero = 1e-12 * domain.diameter;

      std::map<unsigned int, std::vector<Vector3>> still;
      for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
        if (domain.material(cell).is_solid())
          for (const unsigned int v : mesh.vertices_of(cell))
            still[v];
      for (const auto &face : domain.boundary)
        if (face.condition->is_fixed() || face.condition->is_plane())
          for (const unsigned int v : domain.mesh.vertices_of(face.face))
            if (still.count(v) != 0)
              for (const auto &e : restrained_directions(face, mesh.dim))
                extend_basis(still[v], e);

      std::map<const BoundaryCondition *,
               std::set<std::pair<unsigned int, unsigned int>>>
        may_move;
      for (const BoundaryCondition &condition : domain.conditions)
        may_move[&condition] = moved_by_constants(domain, condition);

      // A prescribed displacement overrides the other conditions.
      for (const auto &face : domain.boundary)
        if (face.condition->is_driven())
          for (const unsigned int v : domain.mesh.vertices_of(face.face))
            for (unsigned int i = 0; i < mesh.dim; ++i)
              {
                std::vector<Vector3> &directions = still[v];
                const Formula        &value      = face.condition->value;
                if (value.is_free(i))
                  continue;

                bool moves = may_move[face.condition].count({v, i}) > 0;
                for (const double time : sample_times(value, end_time))
                  moves |=
                    std::abs(value.value(mesh.vertices[v], time, i)) > zero;
                if (!moves)
                  extend_basis(directions, Vector3::axis(i));
                else
                  directions.erase(std::remove_if(directions.begin(),
                                                  directions.end(),
                                                  [i](const Vector3 &e) {
                                                    return std::abs(e[i]) >
                                                           1e-3;
                                                  }),
                                   directions.end());
              }
      return still;
    }

    /// Whether a face's prescribed velocity runs along it at a time. On a
    /// polygon that stands for a turning drum, a little of it crosses each face
    /// inwards and as much outwards.
    bool
    runs_along(const CoarseMesh           &mesh,
               const Domain::BoundaryFace &face,
               const double                time)
    {
      const CellShape shape(mesh, face.face.cell);
      double          net = 0, gross = 0, size = 0;
      for (const UnitCell::QuadraturePoint &q :
           mesh.unit->face_cell->quadrature)
        {
          const Vector3 x = shape.position(
            mesh.unit->faces[face.face.face].placement(q.position));
          const Vector3 u = face.condition->value.vector(x, time);
          const Vector3 area =
            q.weight * shape.area_vector(face.face.face, q.shapes);
          net += u * area;
          gross += std::abs(u * area);
          size += u.norm() * area.norm();
        }
      return std::abs(net) <= 0.02 * size && gross <= 0.2 * size;
    }
  } // namespace

  void
  choose_mesh_rules(Domain &domain, const double end_time)
  {
    using Rule       = Domain::MeshRule;
    const auto still = moving_vertices(domain, end_time);

    std::multimap<unsigned int, Domain::BoundaryFace *>  faces_at_vertex;
    std::vector<std::pair<Domain::BoundaryFace *, Rule>> todo;
    for (Domain::BoundaryFace &face : domain.boundary)
      {
        const BoundaryCondition &condition = *face.condition;
        if (domain.material(face.face.cell).is_solid() ||
            condition.is_driven() || condition.is_plane())
          continue;

        for (const unsigned int v : domain.mesh.vertices_of(face.face))
          {
            faces_at_vertex.emplace(v, &face);
            const auto rim = still.find(v);
            if (rim == still.end() || rim->second.size() == domain.mesh.dim)
              continue;

            std::vector<Vector3> directions = rim->second;
            const bool leaves_plane = extend_basis(directions, face.normals[0]);
            todo.emplace_back(&face,
                              leaves_plane && !condition.is_fixed() ?
                                Rule::loose :
                                Rule::sliding);
          }
      }

    // The rule spreads over the faces of the same condition, up to a corner.
    while (!todo.empty())
      {
        const auto [face, rule] = todo.back();
        todo.pop_back();
        if (face->mesh_rule >= rule)
          continue;
        face->mesh_rule = rule;
        for (const unsigned int v : domain.mesh.vertices_of(face->face))
          for (auto [i, end] = faces_at_vertex.equal_range(v); i != end; ++i)
            if (i->second->condition == face->condition &&
                i->second->normals[0] * face->normals[0] > 0.6)
              todo.emplace_back(i->second, rule);
      }
  }

  void
  mark_walls(Domain &domain, const double end_time)
  {
    for (Domain::BoundaryFace &face : domain.boundary)
      {
        const BoundaryCondition &condition = *face.condition;
        const bool               has_velocity =
          condition.inflow == BoundaryCondition::Inflow::velocity;
        const bool rubs = condition.is_plane() && condition.has_force();
        face.is_wall    = !domain.material(face.face.cell).is_solid() &&
                       (condition.is_driven() || condition.is_fixed() ||
                        has_velocity || rubs);
        if (has_velocity)
          try
            {
              for (const double time :
                   sample_times(face.condition->value, end_time))
                face.is_wall =
                  face.is_wall && runs_along(domain.mesh, face, time);
            }
          catch (const InputError &)
            {
              // A formula that fails at some time ends the run there.
            }
      }
  }
} // namespace monofsi
