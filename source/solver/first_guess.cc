#include <monofsi/base/errors.h>
#include <monofsi/solver/first_guess.h>

#include <map>

namespace monofsi
{
  namespace
  {
    struct Mean
    {
      double sum = 0, area = 0;

      void
      add(const double value, const double more_area)
      {
        sum += value * more_area;
        area += more_area;
      }

      double
      value() const
      {
        return area > 0 ? sum / area : 0;
      }
    };

    /// On a face with an open condition, if nothing flows through it.
    double
    pressure_on(const Domain               &domain,
                const Domain::BoundaryFace &face,
                const Iterate              &iterate)
    {
      const BoundaryCondition &condition = *face.condition;
      const Step              &step      = iterate.step;
      if (condition.outlet)
        {
          const auto outlet =
            std::count_if(domain.conditions.data(),
                          &condition,
                          [](const auto &c) { return c.outlet != nullptr; });
          return condition.outlet->pressure(
            step, iterate.past.stored_pressures[outlet], 0);
        }
      try
        {
          return condition.load != BoundaryCondition::Load::pressure ?
                   0 :
                   step.load *
                     condition.value.value(domain.mesh.center(face.face),
                                           step.balance_time());
        }
      catch (const InputError &)
        {
          return 0; // The equations may never ask for this point.
        }
    }
  } // namespace

  template <int dim>
  void
  guess_pressure(const Equations<dim> &equations, Vector &y)
  {
    const Level<dim> &level       = equations.level;
    const Domain     &domain      = level.domain;
    const Iterate    &iterate     = equations.iterate();
    const auto        hydrostatic = [&](const CellFace &face) {
      return iterate.hydrostatic.at(to_tensor<dim>(domain.mesh.center(face)));
    };

    // A body has the number of its first cell.
    std::vector<int> body = domain.components(std::mem_fn(&Material::is_solid));
    const std::vector<int> fluid =
      domain.components([](const Material &m) { return !m.is_solid(); });
    std::transform(body.begin(),
                   body.end(),
                   fluid.begin(),
                   body.begin(),
                   [](int a, int b) { return std::max(a, b); });

    std::map<int, Mean> means;
    for (const Domain::BoundaryFace &face : domain.boundary)
      if (const unsigned int cell = face.face.cell; face.condition->is_open())
        means[body[cell]].add(pressure_on(domain, face, iterate) -
                                (fluid[cell] >= 0 ? hydrostatic(face.face) : 0),
                              domain.mesh.measure(face.face));

    // A sealed fluid takes the pressure on the solids round it, and then the
    // solids take that of the fluids.
    const std::vector<CellFace> interface = domain.faces_of({"interface"}, "");
    const auto                  solid_at  = [&](const CellFace &face) {
      return body[domain.mesh.cells[face.cell].neighbors[face.face]->cell];
    };
    std::map<int, Mean> sealed;
    for (const CellFace &face : interface)
      if (means.count(body[face.cell]) == 0 && means.count(solid_at(face)) != 0)
        sealed[body[face.cell]].add(means[solid_at(face)].value() +
                                      iterate.step.load * domain.prestress -
                                      hydrostatic(face),
                                    domain.mesh.measure(face));
    means.merge(sealed);
    for (const CellFace &face : interface)
      means[solid_at(face)].add(means[body[face.cell]].value() +
                                  hydrostatic(face),
                                domain.mesh.measure(face));

    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      {
        const auto &cell     = level.cells[c];
        double     &pressure = y.local_element(cell.pressure);
        if (iterate.inflation.size() > 0 && cell.material->is_solid())
          std::copy_n(iterate.inflation.begin() + cell.pressure,
                      n_cell_unknowns<dim>,
                      &pressure);
        else
          pressure = means[body[cell.coarse]].value();
      }
  }

  template void
  guess_pressure(const Equations<2> &, Vector &);
  template void
  guess_pressure(const Equations<3> &, Vector &);
} // namespace monofsi
