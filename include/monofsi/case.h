#pragma once

#include <monofsi/adaptivity/settings.h>
#include <monofsi/discretization/prestress_settings.h>
#include <monofsi/discretization/time_settings.h>
#include <monofsi/mesh/coarse_mesh.h>
#include <monofsi/output/settings.h>
#include <monofsi/physics/boundary_condition.h>
#include <monofsi/physics/materials.h>
#include <monofsi/solver/settings.h>

namespace monofsi
{
  /// Everything that the parameter files say, each part read by its owner.
  struct Case
  {
    /// Refuses a parameter that nobody knows, and ones that do not fit
    /// together.
    explicit Case(const Parameters &parameters);

    /// Every parameter of every model and condition, to be listed.
    static Parameters
    reference();

    const Parameters   parameters;
    const unsigned int dim;

    const Section               mesh;
    const std::filesystem::path mesh_file;
    const double                scale;
    const unsigned int          n_levels;
    const CellChoice            cells;

    const std::vector<std::string> smooth_surfaces;
    const double                   sharp_angle;

    /// The fluid first, if there is one.
    const std::vector<Material>    materials;
    std::vector<BoundaryCondition> conditions;

    const PrestressSettings  prestress;
    const TimeSettings       time;
    const OutputSettings     output;
    const SolverSettings     solver;
    const RefinementSettings refinement;

    /// `subsection Sensitivities`, and the constants that it names.
    const Section                  sensitivities;
    const std::vector<std::string> varied_constants;

    /// A parameter file that repeats the run.
    std::string
    as_used() const;

    /// Whether a steady state has to be solved for.
    bool
    needs_steady_state() const;

  private:
    void
    check_time() const;

    void
    check_refinement() const;

    void
    check_sensitivities() const;

    /// Refuses a @p parameter that gives a @p name which no monitored value
    /// has.
    void
    check_column(const Section     &section,
                 const std::string &parameter,
                 const std::string &name) const;

    /// Tells the parameters which of them the others have switched off.
    void
    note_idle_parameters() const;
  };
} // namespace monofsi
