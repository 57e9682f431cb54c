#include <monofsi/base/errors.h>
#include <monofsi/discretization/boundary_motion.h>
#include <monofsi/discretization/element.h>
#include <monofsi/discretization/supports.h>
#include <monofsi/mesh/cell_shape.h>

#include <map>

namespace monofsi
{
  namespace
  {
    using Type = BoundaryCondition::Type;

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

    /// For each vertex that can move on its own account, the directions in
    /// which it nevertheless stays where it is.
    std::map<unsigned int, std::vector<Coordinates>>
    moving_vertices(const Domain &domain, const double end_time)
    {
      const CoarseMesh &mesh = domain.mesh;
      const double      zero = 1e-12 * domain.diameter;

      std::map<unsigned int, std::vector<Coordinates>> still;
      for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
        if (domain.material(cell).is_solid())
          for (unsigned int v = 0; v < 1U << mesh.dim; ++v)
            still[mesh.cells[cell].vertices[v]];
      for (const auto &face : domain.boundary)
        if (face.condition->type == Type::wall ||
            face.condition->type == Type::symmetry)
          for (const unsigned int v : domain.vertices_of(face.face))
            if (still.count(v) != 0)
              for (const auto &e : restrained_directions(face, mesh.dim))
                extend_basis(still[v], e);

      // A prescribed displacement overrides the other conditions.
      for (const auto &face : domain.boundary)
        if (face.condition->type == Type::displacement)
          for (const unsigned int v : domain.vertices_of(face.face))
            for (unsigned int i = 0; i < mesh.dim; ++i)
              {
                std::vector<Coordinates> &directions = still[v];
                const Formula            &value      = face.condition->value;
                if (value.is_free(i))
                  continue;

                bool moves = false;
                for (const double time : sample_times(value, end_time))
                  moves |=
                    std::abs(value.value(mesh.vertices[v], time, i)) > zero;
                if (!moves)
                  extend_basis(directions, vectors::axis(i));
                else
                  directions.erase(std::remove_if(directions.begin(),
                                                  directions.end(),
                                                  [i](const Coordinates &e) {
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
      for (unsigned int q = 0; q < power(3, mesh.dim - 1); ++q)
        {
          Coordinates x{};
          double      weight = 1;
          for (unsigned int k = 0; k < mesh.dim; ++k)
            {
              const unsigned int i = digit(face_node(face.face.face, q), k);
              x[k]                 = k == face.face.face / 2 ? line::nodes[i] :
                                                               line::gauss_points[i];
              weight *= line::gauss_weights[i];
            }
          const Coordinates u =
            face.condition->value.vector(shape.position(x), time);
          const Coordinates area =
            vectors::scaled(weight, shape.area_vector(face.face.face, x));
          net += vectors::dot(u, area);
          gross += std::abs(vectors::dot(u, area));
          size += vectors::norm(u) * vectors::norm(area);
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
        const Type type = face.condition->type;
        if (domain.material(face.face.cell).is_solid() ||
            type == Type::displacement || type == Type::symmetry)
          continue;

        for (const unsigned int v : domain.vertices_of(face.face))
          {
            faces_at_vertex.emplace(v, &face);
            const auto rim = still.find(v);
            if (rim == still.end() || rim->second.size() == domain.mesh.dim)
              continue;

            std::vector<Coordinates> directions = rim->second;
            const bool leaves_plane = extend_basis(directions, face.normals[0]);
            todo.emplace_back(&face,
                              leaves_plane && type != Type::wall ?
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
        for (const unsigned int v : domain.vertices_of(face->face))
          for (auto [i, end] = faces_at_vertex.equal_range(v); i != end; ++i)
            if (i->second->condition == face->condition &&
                vectors::dot(i->second->normals[0], face->normals[0]) > 0.6)
              todo.emplace_back(i->second, rule);
      }
  }

  void
  mark_walls(Domain &domain, const double end_time)
  {
    for (Domain::BoundaryFace &face : domain.boundary)
      {
        const Type type = face.condition->type;
        face.is_wall    = !domain.material(face.face.cell).is_solid() &&
                       (type == Type::displacement || type == Type::wall ||
                        type == Type::velocity);
        if (type == Type::velocity)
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
