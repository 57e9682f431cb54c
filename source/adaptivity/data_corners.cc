#include <monofsi/adaptivity/data_corners.h>
#include <monofsi/base/errors.h>

#include <deque>

namespace monofsi
{
  namespace
  {
    /// One of the quarters into which the planes of the unit cell's axes cut
    /// the space round a vertex or an edge.
    struct Sector
    {
      unsigned int coarse_cell;

      /// In the unit cell: the vertex, or the middle of the edge, and the
      /// signed axes along the sector's two sides.
      Vector3 apex, behind, ahead;

      Sector
      reversed() const
      {
        return {coarse_cell, apex, ahead, behind};
      }

      /// The face of the coarse cell on which the side `ahead` lies, if any.
      std::optional<CellFace>
      face_ahead() const
      {
        for (unsigned int k = 0; k < 3; ++k)
          if (behind[k] != 0 && apex[k] == (behind[k] > 0 ? 0 : 1))
            return CellFace{coarse_cell, 2 * k + (behind[k] > 0 ? 0 : 1)};
        return std::nullopt;
      }
    };

    /// A @p point on a face of a coarse cell, in the unit cell of its @p
    /// neighbor. The coordinates of nodes are binary fractions, so it is exact.
    Vector3
    in_neighbor(const CoarseMesh  &mesh,
                const unsigned int cell,
                const unsigned int neighbor,
                const Vector3     &point)
    {
      const auto &own   = mesh.cells[cell].vertices,
                 &other = mesh.cells[neighbor].vertices;
      Vector3 result;
      for (unsigned int v = 0; v < 1U << mesh.dim; ++v)
        {
          double weight = 1;
          for (unsigned int k = 0; k < mesh.dim; ++k)
            weight *= (v >> k) % 2 == 1 ? point[k] : 1 - point[k];
          if (weight != 0)
            {
              const auto same = std::find(other.begin(), other.end(), own[v]);
              result +=
                weight *
                mesh.unit
                  ->nodes[mesh.unit->vertex_nodes.at(same - other.begin())]
                  .position;
            }
        }
      return result;
    }

    enum class BoundaryJump
    {
      of_load,
      of_prescribed_value
    };

    /// Under a jump in a load, the displacement goes with r log r.
    constexpr double gain_under_load = 4;

    /// Whether two conditions both prescribe the velocity, or both the
    /// displacement. A wall prescribes zero for either.
    bool
    prescribe_the_same(const BoundaryCondition &a, const BoundaryCondition &b)
    {
      const auto of_velocity = [](const BoundaryCondition &condition) {
        return condition.is_fixed() ||
               condition.inflow == BoundaryCondition::Inflow::velocity;
      };
      const auto of_displacement = [](const BoundaryCondition &condition) {
        return condition.is_fixed() || condition.is_driven();
      };
      return (of_velocity(a) && of_velocity(b)) ||
             (of_displacement(a) && of_displacement(b));
    }

    /// All sectors round a vertex or an edge, in order, as far as they are all
    /// solid or all fluid.
    class Fan
    {
    public:
      /// @p size is the edge of the cell that fills the @p first sector.
      Fan(const Domain &domain, const Sector &first, const double size)
        : domain(domain)
        , size(size)
        , sectors{first}
      {
        while (const std::optional<Sector> next = after(sectors.back()))
          {
            is_closed = next->coarse_cell == first.coarse_cell &&
                        next->ahead == first.ahead &&
                        next->behind == first.behind;
            if (is_closed)
              return;
            sectors.push_back(*next);
          }
        while (const std::optional<Sector> previous =
                 after(sectors.front().reversed()))
          sectors.push_front(previous->reversed());
      }

      /// Corner::gain, if the solids' properties make a corner here.
      std::optional<double>
      gain_of_properties() const
      {
        if (!has_several_properties())
          return std::nullopt;

        std::vector<Material::Properties> properties;
        std::vector<double>               moduli;
        for (const Sector &sector : sectors)
          {
            // The point is off the diagonal, along which a jump may run.
            properties.push_back(domain.properties(
              sector.coarse_cell,
              sector.apex +
                nearby * size * (sector.ahead + 0.7 * sector.behind)));
            moduli.push_back(material_of(sector).law->shear_modulus() *
                             properties.back().stiffness);
          }

        // The sectors that begin with a jump within one material.
        std::vector<std::size_t> jumps;
        const std::size_t        n = sectors.size();
        for (std::size_t k = is_closed ? 0 : 1; k < n; ++k)
          if (const std::size_t before = (k + n - 1) % n;
              &material_of(sectors[k]) == &material_of(sectors[before]) &&
              differ(properties[k], properties[before]))
            jumps.push_back(k);

        const double at_crossing = gain_for(crossing_contrast(moduli));
        if (at_crossing < Corner::usual_gain)
          return at_crossing;
        if (jumps.empty() || is_straight(jumps))
          return std::nullopt;
        const auto [least, most] =
          std::minmax_element(moduli.begin(), moduli.end());
        return std::max(Corner::usual_gain, gain_for(*most / *least));
      }

      /// If the values on the boundary faces at the fan's two ends differ: the
      /// kind of value that jumps. @p noise has, for each type of condition,
      /// the change in its values that may be rounding.
      std::optional<BoundaryJump>
      jump_of_boundary_values(const std::map<std::string, double> &noise) const
      {
        if (is_closed)
          return std::nullopt;
        const Sector ends[] = {sectors.front().reversed(), sectors.back()};
        const Domain::BoundaryFace *first = domain.boundary_face(
                                     ends[0].face_ahead().value()),
                                   *second = domain.boundary_face(
                                     ends[1].face_ahead().value());
        if (first == nullptr || second == nullptr)
          return std::nullopt;

        const BoundaryCondition &one   = *first->condition,
                                &other = *second->condition;
        const bool is_load = one.load != BoundaryCondition::Load::none;
        if (is_load ? &one != &other : !prescribe_the_same(one, other))
          return std::nullopt;

        // A smooth value changes over the short distance by under a hundredth
        // of its change over the long one.
        constexpr double far = 0.4, least_jump = 0.05;
        const auto value = [&](const unsigned int end, const double away) {
          const Sector &sector = ends[end];
          return Vector3(
            (end == 0 ? first : second)
              ->condition->value.vector(
                domain.mesh.position(sector.coarse_cell,
                                     sector.apex + away * size * sector.ahead),
                0));
        };
        const Vector3 a = value(0, nearby), b = value(1, nearby);
        if (distance(a, b) <=
            least_jump * std::max(distance(a, value(0, far)),
                                  distance(b, value(1, far))) +
              noise.at(one.type_name) + noise.at(other.type_name))
          return std::nullopt;
        return is_load ? BoundaryJump::of_load :
                         BoundaryJump::of_prescribed_value;
      }

    private:
      /// The data of a sector are sampled at this part of a cell's edge from
      /// the apex.
      static constexpr double nearby = 1e-3;

      const Material &
      material_of(const Sector &sector) const
      {
        return domain.material(sector.coarse_cell);
      }

      /// The sector beyond the side `ahead`.
      std::optional<Sector>
      after(const Sector &sector) const
      {
        const std::optional<CellFace> face = sector.face_ahead();
        if (!face)
          return Sector{
            sector.coarse_cell, sector.apex, sector.ahead, -sector.behind};

        const CoarseMesh &mesh  = domain.mesh;
        const auto       &other = mesh.neighbor(*face);
        if (!other || domain.material(other->cell).is_solid() !=
                        material_of(sector).is_solid())
          return std::nullopt;
        const auto mapped = [&](const Vector3 &point) {
          return in_neighbor(mesh, face->cell, other->cell, point);
        };
        const Vector3 apex = mapped(sector.apex);
        return Sector{other->cell,
                      apex,
                      (mapped(sector.apex + size * sector.ahead) - apex) / size,
                      -mesh.unit->faces[other->face].normal};
      }

      bool
      has_several_properties() const
      {
        const Material &first = material_of(sectors.front());
        return first.is_solid() &&
               (first.varies_in_space() ||
                std::any_of(
                  sectors.begin(), sectors.end(), [&](const Sector &sector) {
                    return &material_of(sector) != &first;
                  }));
      }

      /// By over 1 % in the stiffness, or by about two degrees in a fibre.
      static bool
      differ(const Material::Properties &a, const Material::Properties &b)
      {
        bool differs = std::abs(std::log(a.stiffness / b.stiffness)) > 0.01;
        for (std::size_t k = 0; k < a.fibers.size(); ++k)
          {
            const Vector3 u = a.fibers[k], v = b.fibers[k];
            differs |=
              (outer_product(u, u) - outer_product(v, v)).norm() > 0.05;
          }
        return differs;
      }

      /// Whether there are just two @p jumps, which continue each other to
      /// within 20 degrees.
      bool
      is_straight(const std::vector<std::size_t> &jumps) const
      {
        if (!is_closed || jumps.size() != 2)
          return false;
        double angle = 0;
        for (std::size_t k = jumps[0]; k < jumps[1]; ++k)
          angle += wedge_angle(domain.mesh,
                               sectors[k].coarse_cell,
                               sectors[k].apex,
                               sectors[k].behind,
                               sectors[k].ahead);
        return std::abs(angle - M_PI) < M_PI * 20 / 180;
      }

      /// At a crossing, two stiff sectors touch in the apex alone, as the
      /// fields of a chessboard do. This is the factor by which they are
      /// stiffer than what separates them, or 1. The outside of the solid may
      /// be either a void or a rigid wall.
      double
      crossing_contrast(const std::vector<double> &moduli) const
      {
        double contrast = 1;
        for (const double outside : {0., std::numeric_limits<double>::max()})
          {
            std::vector<double> ring = moduli;
            if (!is_closed)
              ring.push_back(outside);
            for (std::size_t turn = 0; turn < ring.size(); ++turn)
              {
                for (auto other = ring.begin() + 1; other + 1 < ring.end();
                     ++other)
                  if (other > ring.begin() + 1)
                    contrast = std::max(
                      contrast,
                      std::min(ring[0], *other) /
                        std::max(*std::min_element(ring.begin() + 1, other),
                                 *std::min_element(other + 1, ring.end())));
                std::rotate(ring.begin(), ring.begin() + 1, ring.end());
              }
          }
        return contrast;
      }

      /// At the crossing of a chessboard whose coefficients differ by a factor
      /// k, the solution of div(k grad u) = 0 goes with r^a, where
      /// tan(a pi/4) = 1/sqrt(k). We take that exponent for elasticity too.
      static double
      gain_for(const double contrast)
      {
        return std::pow(4, 4 / M_PI * std::atan(1 / std::sqrt(contrast)));
      }

      const Domain      &domain;
      const double       size;
      std::deque<Sector> sectors;
      bool               is_closed = false;
    };

    /// By type of condition: the change in its values that may be rounding.
    std::map<std::string, double>
    noise_of_boundary_values(const Domain &domain)
    {
      constexpr double              rounding = 1e-10;
      std::map<std::string, double> noise;
      for (const Domain::BoundaryFace &face : domain.boundary)
        try
          {
            double &entry = noise[face.condition->type_name];
            entry =
              std::max(entry,
                       rounding * Vector3(face.condition->value.vector(
                                            domain.mesh.center(face.face), 0))
                                    .norm());
          }
        catch (const InputError &)
          {
            // The equations may never need the formula at this point.
          }
      return noise;
    }
  } // namespace

  template <int dim>
  std::vector<Corner>
  find_data_corners(const Level<dim> &level)
  {
    const auto noise = noise_of_boundary_values(level.domain);

    std::vector<Corner> corners;
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      for (const UnitCell::Node &node : level.unit.nodes)
        {
          // A node on a vertex in 2D, or on an edge in 3D, lies at the end of
          // just two axes.
          const auto          &cell = level.cells[c];
          const double         size = std::pow(0.5, cell.depth);
          std::vector<Vector3> inwards;
          Vector3              half_edge;
          for (unsigned int k = 0; k < dim; ++k)
            if (node.position[k] == 0.5)
              half_edge[k] = size / 2;
            else
              inwards.emplace_back((1 - 2 * node.position[k]) *
                                   Vector3::axis(k));
          if (inwards.size() != 2)
            continue;

          const Vector3 apex = level.placement_of(cell)(node.position);
          const Fan     fan(level.domain,
                        {cell.coarse, apex, inwards[0], inwards[1]},
                        size);
          const auto    add = [&](const double gain, const bool spoils_cell) {
            corners.push_back({cell.coarse,
                               apex - half_edge,
                               apex + half_edge,
                               gain,
                               spoils_cell});
          };
          try
            {
              if (const auto gain = fan.gain_of_properties())
                add(*gain, false);
              if (const auto jump = fan.jump_of_boundary_values(noise);
                  jump == BoundaryJump::of_load)
                add(gain_under_load, false);
              else if (jump)
                add(Corner::usual_gain, true);
            }
          catch (const InputError &)
            {
              // Data that are not valid next to a node are singular there.
              add(Corner::usual_gain, false);
            }
        }
    return corners;
  }

  template std::vector<Corner>
  find_data_corners(const Level<2> &);
  template std::vector<Corner>
  find_data_corners(const Level<3> &);
} // namespace monofsi
