#include <monofsi/adaptivity/data_errors.h>
#include <monofsi/adaptivity/roughness.h>
#include <monofsi/base/errors.h>
#include <monofsi/base/parallel.h>
#include <monofsi/input/formula_calculus.h>
#include <monofsi/output/cell_sampler.h>
#include <monofsi/output/surface_monitor.h>

#include <numeric>
#include <set>

namespace monofsi
{
  namespace
  {
    /// Into how many tiles along each axis a cell or a face is cut, in the
    /// search for narrow features of a @p formula. It has @p dim dimensions,
    /// and makes up a @p part of the formula's region.
    unsigned int
    n_tiles_for(const Formula     &formula,
                const unsigned int dim,
                const double       part)
    {
      // The search takes about this many tiles in the whole region, on a line,
      // a surface and a volume. That finds a layer of 1/500 of a square's
      // width. A long formula gets fewer, so that the time stays the same.
      constexpr double n_in_region[] = {2e3, 3e4, 1e4}, usual_operations = 30;

      const double length =
        std::max(1.,
                 static_cast<double>(FormulaCalculus(formula).n_operations()) /
                   usual_operations);
      return std::lround(
        std::pow(part * n_in_region[dim - 1] / length, 1. / dim));
    }

    Roughness::Values
    values_of(const Coordinates &vector)
    {
      return {vector[0], vector[1], vector[2]};
    }

    template <int dim>
    class DataErrorFinder
    {
    public:
      DataErrorFinder(const Equations<dim> &equations,
                      const OutputSettings &settings,
                      const unsigned int    column,
                      const Vector         &adjoint)
        : equations(equations)
        , level(equations.level)
        , domain(level.domain)
        , settings(settings)
        , column(column)
        , monitors(equations, settings)
        , snapshot(equations.iterate())
        , rule(monitors.force_rule(column))
        , adjoint(adjoint)
      {
        import_ghosts(this->adjoint);
        for (const ForceRule::TestFunction &function : rule.test_functions)
          import_ghosts(function.values);
        result.shares.resize(level.n_owned_cells);
      }

      DataErrors
      find()
      {
        for (const Material &material : domain.materials)
          {
            if (material.body_force.depends_on_space())
              add_body_force(material);
            if (material.is_solid() && material.varies_in_space())
              add_properties(material);
          }
        for (const BoundaryCondition &condition : domain.conditions)
          if (condition.value.depends_on_space())
            add_boundary_value(condition);
        return result;
      }

    private:
      using Cell  = typename Level<dim>::Cell;
      using Nodal = PerNode<dim, Tensor<1, dim>>;

      /// Adds `share_of(cell)` for each owned cell, on behalf of one parameter.
      template <typename Share>
      void
      add_shares(const Section     &section,
                 const std::string &parameter,
                 const Share       &share_of)
      {
        double sum = 0;
        for (unsigned int c = 0; c < level.n_owned_cells; ++c)
          try
            {
              const double share = share_of(c);
              result.shares[c] += share;
              sum += share;
            }
          catch (const InputError &)
            {
              // The data are not valid at a point that the equations have not
              // needed so far. If a finer mesh needs it, that one will say so.
            }

        sum = parallel::sum(sum);
        if (sum > largest_sum)
          {
            largest_sum            = sum;
            result.worst_parameter = section.where(parameter);
          }
      }

      Tensor<1, dim>
      interpolate(const Nodal &nodal, const Vector3 &unit_point) const
      {
        const auto     shapes = level.unit.values(unit_point);
        Tensor<1, dim> sum;
        for (unsigned int i = 0; i < nodal.size(); ++i)
          sum += shapes[i] * nodal[i];
        return sum;
      }

      /// What multiplies a cell's balance of momentum in the goal's error. A
      /// force is itself a sum of such balances, with the weights of its rule.
      Nodal
      momentum_weights(const Cell &cell) const
      {
        Nodal weights = level.vectors_of(cell, adjoint, velocity_of<dim>(0));
        for (const auto &[values, coarse_cells] : rule.test_functions)
          if (coarse_cells[cell.coarse])
            {
              const Nodal own =
                level.vectors_of(cell, values, velocity_of<dim>(0));
              for (unsigned int i = 0; i < weights.size(); ++i)
                weights[i] -= own[i];
            }
        return weights;
      }

      double
      volume_of(const Cell &cell) const
      {
        return std::abs(determinant(level.axes_of(cell)));
      }

      double
      volume_of(const Material &material) const
      {
        double volume = 0;
        for (unsigned int c = 0; c < domain.mesh.cells.size(); ++c)
          if (&domain.material(c) == &material)
            volume += domain.mesh.measure(c);
        return volume;
      }

      /// A load's @p formula as a function of the unit cell of a @p cell.
      Roughness::Function
      load_in(const Cell    &cell,
              const Formula &formula,
              const bool     of_place) const
      {
        const bool moves = of_place || formula.depends_on_moved_point();
        return
          [this,
           &formula,
           of_place,
           positions     = level.positions_of(cell),
           displacements = moves ? level.vectors_of(cell, snapshot.fields) :
                                   Nodal()](const Vector3 &unit_point) {
            const Vector3 x = interpolate(positions, unit_point);
            const Vector3 moved =
              displacements.empty() ?
                x :
                Vector3(x + Vector3(interpolate(displacements, unit_point)));
            return values_of(formula.vector(of_place ? moved : x, moved, 0));
          };
      }

      void
      add_body_force(const Material &material)
      {
        const double region = volume_of(material);
        add_shares(material.section, "Body force", [&](const unsigned int c) {
          const Cell &cell = level.cells[c];
          if (cell.material != &material)
            return 0.;
          const double    volume = volume_of(cell);
          const Roughness force(
            load_in(cell, material.body_force, !material.is_solid()),
            dim,
            Roughness::Use::at_gauss_points,
            n_tiles_for(material.body_force, dim, volume / region));

          double greatest = 0;
          for (const Tensor<1, dim> &weight : momentum_weights(cell))
            greatest = std::max(greatest, effect_of(force, weight));
          return material.density * volume * greatest;
        });
      }

      /// Of the errors in a vector, on its product with a @p weight.
      static double
      effect_of(const Roughness &vector, const Tensor<1, dim> &weight)
      {
        double sum = 0;
        for (unsigned int k = 0; k < dim; ++k)
          sum += vector.error[k] * std::abs(weight[k]);
        return sum;
      }

      /// What the Gauss points of some solid cells have seen.
      struct Seen
      {
        /// The greatest |stress| |adjoint strain|. That is the most by which
        /// the goal changes per volume and per relative change in the
        /// stiffness.
        double work = 0;

        /// The range of the logarithm of the stiffness factor. A soft layer
        /// shows its strain only once it fills a cell, since a stiff Gauss
        /// point locks the rest of the cell. So `softest` counts whole cells
        /// only.
        double softest  = std::numeric_limits<double>::max(),
               stiffest = std::numeric_limits<double>::lowest();

        void
        join(const Seen &other)
        {
          work     = std::max(work, other.work);
          softest  = std::min(softest, other.softest);
          stiffest = std::max(stiffest, other.stiffest);
        }
      };

      Seen
      seen_in(const unsigned int c) const
      {
        const Cell            &cell = level.cells[c];
        const CellSampler<dim> sampler(level, c, snapshot);
        const Nodal            weights = momentum_weights(cell);
        const bool is_energy = settings.columns[column].name == "strain_energy";

        Seen seen;
        for (const auto &[x, weight, shapes] : level.unit.quadrature)
          {
            const Sample   sample = sampler(x);
            Tensor<2, dim> stress, strain;
            for (unsigned int k = 0; k < dim; ++k)
              {
                // The stiffness does not scale the pressure that keeps a
                // volume.
                stress[k] = to_tensor<dim>(sample.stress[k]);
                if (cell.material->law->incompressible())
                  stress[k][k] += sample.pressure;
              }
            for (unsigned int i = 0; i < weights.size(); ++i)
              strain +=
                outer_product(weights[i], to_tensor<dim>(shapes.gradients[i]));
            strain = strain * invert(sampler.map_gradient(x, true));
            strain = (strain + transpose(strain)) / 2.;

            const double stiffness = std::log(
              domain.properties(cell.coarse, level.placement_of(cell)(x))
                .stiffness);
            seen.join({sample.jacobian * stress.norm() * strain.norm() +
                         (is_energy ? std::abs(sample.strain_energy) : 0),
                       stiffness,
                       stiffness});
          }
        seen.softest = seen.stiffest;
        return seen;
      }

      /// By node. A cell's own Gauss points may all lie on one side of a jump,
      /// but then those of a neighbour have seen the other side.
      std::vector<Seen>
      seen_round_nodes(const Material &material) const
      {
        std::vector<Seen> at_nodes(level.offsets.size());
        parallel::collectively([&] {
          for (unsigned int c = 0; c < level.cells.size(); ++c)
            if (level.cells[c].material == &material)
              {
                const Seen seen = seen_in(c);
                for (const unsigned int node : level.cells[c].nodes)
                  at_nodes[node].join(seen);
              }
        });
        return at_nodes;
      }

      /// The logarithm of the stiffness factor, or a a^T for a @p family of
      /// fibres a, which is the same for -a.
      static Roughness::Values
      values_of_property(const Material::Properties       &properties,
                         const std::optional<unsigned int> family)
      {
        if (!family)
          return {std::log(properties.stiffness)};
        const auto [x, y, z] = properties.fibers.at(*family);
        return {x * x, y * y, z * z, x * y, x * z, y * z};
      }

      /// Turns an error in the logarithm of the stiffness into a part of the
      /// work that was @p seen nearby. A jump by a factor k changes the work on
      /// its harder working side by 1 - 1/k of itself. If no Gauss point has
      /// met the extreme stiffness, the work there may be greater by the factor
      /// missed.
      static double
      part_of_work(const Roughness &stiffness, const Seen &seen)
      {
        const double range  = stiffness.most[0] - stiffness.least[0];
        const double missed = std::max({0.,
                                        seen.softest - stiffness.least[0],
                                        stiffness.most[0] - seen.stiffest});
        return stiffness.error[0] * -std::expm1(-range) / range *
               std::exp(missed);
      }

      void
      add_properties(const Material &material)
      {
        const double            region   = volume_of(material);
        const std::vector<Seen> at_nodes = seen_round_nodes(material);

        // The families of fibres come first in this list.
        const auto formulas = material.property_formulas();
        for (unsigned int k = 0; k < formulas.size(); ++k)
          {
            const Formula              &formula = formulas[k].second;
            std::optional<unsigned int> family;
            if (k < material.law->fiber_directions.size())
              family = k;
            if (!formula.depends_on_space())
              continue;

            add_shares(
              material.section, formulas[k].first, [&](unsigned int c) {
                const Cell &cell = level.cells[c];
                if (cell.material != &material)
                  return 0.;
                const UnitCell::Placement placement = level.placement_of(cell);
                const double              volume    = volume_of(cell);
                const Roughness           property(
                  [&](const Vector3 &x) {
                    return values_of_property(
                      domain.properties(cell.coarse, placement(x)), family);
                  },
                  dim,
                  Roughness::Use::at_gauss_points,
                  n_tiles_for(formula, dim, volume / region));
                if (property.is_smooth())
                  return 0.;

                Seen seen;
                for (const unsigned int node : cell.nodes)
                  seen.join(at_nodes[node]);
                return volume * seen.work *
                       (family ? *std::max_element(property.error.begin(),
                                                   property.error.end()) :
                                 part_of_work(property, seen));
              });
          }
      }

      /// The goal's derivative by each prescribed unknown, if all free ones
      /// follow: the adjoint's reaction there.
      const Vector &
      reactions()
      {
        if (!known_reactions)
          {
            Vector &vector = known_reactions.emplace(level.make_vector());
            equations.Tvmult_unconstrained(vector, adjoint);
            vector.sadd(-1, monitors.unconstrained_gradient(column));
            import_ghosts(vector);
          }
        return *known_reactions;
      }

      /// The faces whose loads the goal adds up itself.
      std::set<CellFace>
      faces_of_force() const
      {
        const OutputSettings::Column &goal = settings.columns[column];
        if (goal.kind != OutputSettings::Column::Kind::force)
          return {};
        const auto faces = faces_of(domain, settings.surfaces[goal.index]);
        return {faces.begin(), faces.end()};
      }

      void
      add_boundary_value(const BoundaryCondition &condition)
      {
        using Load         = BoundaryCondition::Load;
        const bool is_load = condition.load != Load::none;

        const std::vector<CellFace> coarse_faces = domain.faces_of(condition);
        double                      region       = 0;
        for (const CellFace &face : coarse_faces)
          region += domain.mesh.measure(face);
        std::multimap<unsigned int, FaceValues<dim>> faces;
        for (const FaceValues<dim> &face : face_values_on(level, coarse_faces))
          faces.emplace(face.cell, face);

        const std::set<CellFace> of_force = faces_of_force();
        const Vector            &weights  = is_load ? adjoint : reactions();
        const unsigned int       shift =
          condition.is_driven() ? 0 : velocity_of<dim>(0);

        const auto share_of = [&](const FaceValues<dim> &face) {
          double area = 0;
          for (const Tensor<1, dim> &part : face.areas)
            area += part.norm();
          const auto in_cell =
            load_in(level.cells[face.cell], condition.value, false);
          const Roughness value(
            [&](const Vector3 &x) {
              return in_cell(level.unit.faces[face.face].placement(x));
            },
            dim - 1,
            is_load ? Roughness::Use::at_gauss_points :
                      Roughness::Use::at_nodes,
            n_tiles_for(condition.value, dim - 1, area / region));

          // A reaction is a force on a node, and the adjoint one per area.
          double share = 0;
          for (const unsigned int offset : face.offsets)
            {
              const auto weight =
                to_tensor<dim>(weights.begin() + offset + shift);
              const double effect = condition.load == Load::pressure ?
                                      value.error[0] * weight.norm() :
                                      effect_of(value, weight);
              share = is_load ? std::max(share, area * effect) : share + effect;
            }
          if (is_load && of_force.count(*face.coarse_face) > 0)
            share += area * value.error[condition.load == Load::pressure ?
                                          0 :
                                          settings.columns[column].component];
          return share;
        };
        add_shares(condition.section, "Value", [&](const unsigned int c) {
          double sum = 0;
          for (auto [face, end] = faces.equal_range(c); face != end; ++face)
            sum += share_of(face->second);
          return sum;
        });
      }

      const Equations<dim> &equations;
      const Level<dim>     &level;
      const Domain         &domain;
      const OutputSettings &settings;
      const unsigned int    column;
      const Monitors<dim>   monitors;
      const Snapshot        snapshot;
      const ForceRule       rule;
      const Vector          adjoint;
      std::optional<Vector> known_reactions;

      DataErrors result;
      double     largest_sum = 0;
    };
  } // namespace

  template <int dim>
  DataErrors
  bound_data_errors(const Equations<dim> &equations,
                    const OutputSettings &settings,
                    const unsigned int    column,
                    const Vector         &adjoint)
  {
    return DataErrorFinder<dim>(equations, settings, column, adjoint).find();
  }

  template DataErrors
  bound_data_errors(const Equations<2> &,
                    const OutputSettings &,
                    unsigned int,
                    const Vector &);
  template DataErrors
  bound_data_errors(const Equations<3> &,
                    const OutputSettings &,
                    unsigned int,
                    const Vector &);
} // namespace monofsi
