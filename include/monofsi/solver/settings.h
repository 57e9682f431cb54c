#pragma once

#include <monofsi/input/parameters.h>

#include <string>

namespace monofsi
{
  enum class Differentiation;
  enum class PressureSpace;

  struct NewtonSettings
  {
    explicit NewtonSettings(const Section &section);

    bool            by_field;
    double          steady_tolerance, step_tolerance;
    unsigned int    max_iterations;
    bool            reuse_preconditioner;
    Differentiation differentiation;
  };

  struct LinearSettings
  {
    explicit LinearSettings(const Section &section);

    bool         direct;
    double       tolerance;
    bool         inexact;
    unsigned int restart, max_iterations;
  };

  struct MultigridSettings
  {
    MultigridSettings(const Section &section, unsigned int dim);

    enum class PatchSolver
    {
      dense_inverse,
      lu,
      ilu
    };

    /// Whether thin cells get patches of their own; see ThinCells.
    bool
    uses_stacks() const
    {
      return patch_shape == "adapted" && !additive;
    }

    /// Whether a file's mesh with so many unknowns gets a level below it; see
    /// VertexSpace.
    bool
    uses_vertex_level(const double n_unknowns) const
    {
      return !galerkin &&
             n_unknowns > std::max(coarse_unknowns, direct_unknowns);
    }

    bool         galerkin, single_precision;
    bool         additive, split;
    unsigned int pre_smoothing, post_smoothing;

    double      damping;
    std::string patch_shape;

    /// In cells along an edge.
    unsigned int fluid_patch_width, solid_patch_width;
    PatchSolver  fluid_patch_solver, solid_patch_solver;
    bool         shuffle_rows;
    unsigned int coarse_unknowns, direct_unknowns;
    bool         adapt;

    /// Whether the flow may be swept twice for each sweep of the solid. The
    /// cycle may forbid it.
    bool may_favor_flow = true;
  };

  /// `subsection Solver`.
  struct SolverSettings
  {
    SolverSettings(const Section &section, unsigned int dim);

    PressureSpace     pressure_space;
    NewtonSettings    newton;
    LinearSettings    linear;
    MultigridSettings multigrid;
  };
} // namespace monofsi
