#include <monofsi/base/errors.h>
#include <monofsi/base/parallel.h>
#include <monofsi/discretization/chambers.h>
#include <monofsi/input/formula_calculus.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/sensitivities/existence.h>

#include <numeric>
#include <set>

namespace monofsi
{
  namespace
  {
    /// Examines one formula in cells, or on faces, of the mesh.
    class FormulaExaminer
    {
    public:
      FormulaExaminer(const DependentParameter &parameter,
                      const std::string        &constant,
                      const Domain             &domain)
        : parameter(parameter)
        , smoothness(parameter.computation.formula, constant)
        , domain(domain)
        , mesh(domain.mesh)
      {}

      /// Says what the formula has in these cells that prevents a derivative.
      /// That is empty if all is well.
      std::string
      fault_in(const std::vector<PlacedCell> &cells) const
      {
        if (smoothness.is_in_doubt())
          for (const PlacedCell &cell : cells)
            if (std::string fault = fault_in(cell); !fault.empty())
              return fault;
        return "";
      }

    private:
      bool
      belongs_to(const Section &section) const
      {
        return section.label() == parameter.section_label;
      }

      std::string
      fault_in(const PlacedCell &cell) const
      {
        if (parameter.section_kind != "Boundary")
          return belongs_to(domain.material(cell.coarse).section) ?
                   fault_in(cell.coarse, *mesh.unit, cell.placement) :
                   "";

        for (unsigned int f = 0; f < mesh.n_faces(); ++f)
          {
            const signed char           coarse_face = cell.coarse_faces[f];
            const Domain::BoundaryFace *face =
              coarse_face < 0 ?
                nullptr :
                domain.boundary_face(
                  {cell.coarse, static_cast<unsigned int>(coarse_face)});
            if (face == nullptr || !belongs_to(face->condition->section))
              continue;

            const UnitCell::Placement &side = mesh.unit->faces[f].placement;
            if (std::string fault = fault_in(cell.coarse,
                                             *mesh.unit->face_cell,
                                             {cell.placement(side.origin),
                                              cell.placement.axes * side.axes});
                !fault.empty())
              return fault;
          }
        return "";
      }

      /// In the image of a unit cell or unit face, which is the @p part.
      std::string
      fault_in(const unsigned int         coarse,
               const UnitCell            &part,
               const UnitCell::Placement &placement) const
      {
        // This offset from the centre is unlike any that a user's formula
        // names, so a kink is found there only if it fills a region.
        const Vector3 odd_offset(0.0123456789, -0.0271828183, 0.0314159265);
        Vector3       inside = part.nodes[part.center].position;
        for (unsigned int k = 0; k < part.dim; ++k)
          inside[k] += odd_offset[k];

        // The paths end this far beyond the rim, so that they cross a jump that
        // lies exactly on it.
        constexpr double overshoot = 1e-6;

        const Vector3 center = mesh.position(coarse, placement(inside));
        const double  size =
          distance(center,
                   mesh.position(coarse, placement(part.nodes[0].position)));
        const auto point_at = [&](const Vector3 &local) {
          const Vector3 reference = placement(local);
          const Vector3 x         = mesh.position(coarse, reference);
          return FormulaCalculus::Point{
            x,
            Vector3(x + overshoot * size * odd_offset),
            [this, coarse, reference](const std::string &name) {
              return mesh.data_at(name, coarse, reference);
            }};
        };

        for (unsigned int i = 0; i < part.nodes.size(); ++i)
          {
            const Vector3 ray  = part.nodes[i].position - inside;
            const auto    path = [&](const double s) {
              return point_at(inside + s * (1 + overshoot) * ray);
            };
            if (const std::string fault = smoothness.fault_at(path(M_SQRT1_2));
                !fault.empty())
              return "'" + parameter.path + "' has " + fault +
                     " at its present value, as near " +
                     mesh.to_string(center) + ".";
            if (smoothness.has_moving_jump(path))
              return "it moves a jump of '" + parameter.path + "', as near " +
                     mesh.to_string(center) +
                     ". On a fixed mesh the results then change in steps. "
                     "Spread the jump over a few cells, for instance with "
                     "tanh.";
          }
        return "";
      }

      const DependentParameter         &parameter;
      const FormulaCalculus::Smoothness smoothness;
      const Domain                     &domain;
      const CoarseMesh                 &mesh;
    };

    /// The materials that a point enters if it moves a little in a @p
    /// direction.
    std::set<const Material *>
    materials_ahead(const Domain  &domain,
                    const Vector3 &point,
                    const Vector3 &direction)
    {
      // The move in the unit cell. It may point out of the cell by the second
      // number times its length, since a curved face only nearly has the
      // tangent that the user means.
      constexpr double length = 1e-4, slack = 1e-2;

      const UnitCell            &unit = *domain.mesh.unit;
      std::set<const Material *> materials;
      for (const auto &[cell, reference] : domain.mesh.locate(point))
        {
          const Vector3 move =
            direction *
            invert(
              CellShape(domain.mesh, cell).tangents(unit.shapes(reference)));
          if (unit.depth(reference + length / move.norm() * move) >
              -slack * length)
            materials.insert(&domain.material(cell));
        }
      return materials;
    }

    void
    check_probes(const Variation &variation, const Domain &domain)
    {
      for (std::size_t k = 0; k < variation.probe_slopes.size(); ++k)
        if (const Vector3 &slope = variation.probe_slopes[k]; slope.norm() > 0)
          {
            const auto   &probe = variation.input.output.probes[k];
            const Vector3 point = domain.onto_planes(probe.point);
            const auto    ahead = materials_ahead(domain, point, slope),
                       behind   = materials_ahead(domain, point, -slope);
            if (!ahead.empty() && !behind.empty() &&
                std::none_of(
                  ahead.begin(), ahead.end(), [&](const Material *material) {
                    return behind.count(material) > 0;
                  }))
              throw NoDerivative(
                "it moves the probe '" + probe.section.label() +
                "' across the border between two materials, where the solution "
                "has a kink. Put the probe a little to one side.");
          }
    }

    /// Zero, or the end of a range, may make a case of another kind: with a
    /// Poisson ratio of 0.5, a solid is incompressible.
    bool
    has_special_value(const DependentParameter &parameter)
    {
      const auto &[kind, formula, range] = parameter.computation;
      if (kind != prm::Computation::Kind::number)
        return false;
      const double value = formula.value({}, 0);
      return value == 0 || value == range.lower || value == range.upper;
    }

    std::vector<bool>
    rigidity_of_chambers(const Domain &domain)
    {
      std::vector<bool> rigid;
      for (const Chamber &chamber : find_chambers(domain))
        rigid.push_back(chamber.rigid);
      return rigid;
    }

    /// Checks that the case stays valid, and of the same kind, if a parameter
    /// leaves its special value to one side.
    void
    check_neighborhood(const Variation          &variation,
                       const DependentParameter &parameter,
                       const Domain             &domain)
    {
      std::string fault;
      for (const double sign : {-1, 1})
        try
          {
            const auto varied =
              variation.varied_case({parameter},
                                    sign * variation.small_step(parameter));
            const Domain other(domain.file_mesh,
                               varied->materials,
                               varied->conditions,
                               varied->time.end,
                               varied->prestress);
            if (rigidity_of_chambers(other) != rigidity_of_chambers(domain))
              throw NoDerivative(
                "the pressure jumps as '" + parameter.path +
                "' leaves its present value. Everything in a closed domain is "
                "now incompressible, so the mean pressure is set to zero; "
                "otherwise the solid's volume decides it. Take a value just "
                "inside the range, such as a Poisson ratio of 0.4999.");
            return;
          }
        catch (const InputError &error)
          {
            fault = error.what();
          }
      throw NoDerivative("no value near its own is valid: " + fault);
    }

    /// This rank's part of the coarse cells. Of a large mesh it is a sample,
    /// which keeps `--check` quick. All cells of the run's mesh are examined
    /// after the solve.
    std::vector<PlacedCell>
    some_coarse_cells(const CoarseMesh &mesh)
    {
      constexpr std::size_t most_cells = 2000;

      PlacedCell cell{};
      for (unsigned int k = 0; k < mesh.dim; ++k)
        cell.placement.axes[k][k] = 1;
      std::iota(cell.coarse_faces.begin(), cell.coarse_faces.end(), 0);

      std::vector<PlacedCell> cells;
      const std::size_t       stride = 1 + mesh.cells.size() / most_cells;
      for (std::size_t c = stride * parallel::rank(); c < mesh.cells.size();
           c += stride * parallel::n_ranks())
        {
          cell.coarse = c;
          cells.push_back(cell);
        }
      return cells;
    }
  } // namespace

  void
  check_formulas(const Variation               &variation,
                 const Domain                  &domain,
                 const std::vector<PlacedCell> &cells)
  {
    // An InputError is the kind of exception that can be passed to all ranks.
    try
      {
        parallel::collectively([&] {
          for (const DependentParameter &parameter : variation.parameters)
            if (parameter.computation.formula.depends_on_space())
              if (const std::string fault =
                    FormulaExaminer(parameter, variation.constant, domain)
                      .fault_in(cells);
                  !fault.empty())
                throw InputError(fault);
        });
      }
    catch (const InputError &fault)
      {
        throw NoDerivative(fault.what());
      }
  }

  void
  check_variations(const Case &input, const Domain &domain)
  {
    if (input.varied_constants.empty())
      return;

    const auto all = DependentParameter::list(input.parameters);
    const std::vector<PlacedCell> cells = some_coarse_cells(domain.mesh);
    std::set<std::string>         checked_paths;
    for (const std::string &name : input.varied_constants)
      try
        {
          const Variation variation(input, all, name);
          check_formulas(variation, domain, cells);
          check_probes(variation, domain);
          for (const DependentParameter &parameter : variation.parameters)
            if (has_special_value(parameter) &&
                checked_paths.insert(parameter.path).second)
              check_neighborhood(variation, parameter, domain);
        }
      catch (const NoDerivative &reason)
        {
          input.sensitivities.fail("Constants",
                                   "the case cannot be differentiated by '" +
                                     name + "', because " + reason.what());
        }
  }
} // namespace monofsi
