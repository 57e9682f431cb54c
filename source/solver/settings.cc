#include <monofsi/solver/multigrid/patch_shape.h>
#include <monofsi/solver/settings.h>

namespace monofsi
{
  namespace
  {
    const Range fraction = {0, 1, true, true};

    unsigned int
    read_patch_width(const Section     &section,
                     const std::string &name,
                     const unsigned int fallback,
                     const std::string &help)
    {
      const unsigned int width = section.integer(name, fallback, 1, 32, help);
      if ((width & (width - 1)) != 0)
        section.fail(
          name,
          "a patch descends from one cell, so its width must be a power of 2.");
      return width;
    }

    MultigridSettings::PatchSolver
    read_patch_solver(const Section &section, const std::string &name)
    {
      return static_cast<MultigridSettings::PatchSolver>(
        section.choice(name,
                       "dense inverse",
                       {"dense inverse", "LU", "ILU"},
                       "A dense inverse is stored in 16 or 32 bits and suits "
                       "small patches; LU and ILU(0) are sparse."));
    }
  } // namespace

  NewtonSettings::NewtonSettings(const Section &section)
    : by_field(
        section.choice(
          "Stopping test",
          "each field",
          {"each field", "whole vector"},
          "The estimated error of each field against that field's size, or "
          "the last update of all unknowns against their 2-norm.") == 0)
    , steady_tolerance(
        section.number("Tolerance", 1e-8, fraction, "For a steady state."))
    , step_tolerance(
        section.number("Step tolerance", 1e-6, fraction, "For a time step."))
    , max_iterations(section.integer("Maximum iterations",
                                     30,
                                     1,
                                     10000,
                                     "Then the load or the step is reduced."))
    , reuse_preconditioner(
        section.flag("Reuse preconditioner",
                     true,
                     "Keep the multigrid matrices or the factors while they "
                     "work. GMRES applies the present Jacobian either way."))
    , differentiation(static_cast<Differentiation>(
        section.choice("Differentiation",
                       "Sacado",
                       {"Sacado", "deal.II helpers"},
                       "How matrices are assembled: by Sacado directly, or "
                       "through deal.II's AD helpers, which is slower.")))
  {}

  LinearSettings::LinearSettings(const Section &section)
    : direct(section.choice("Method",
                            "multigrid",
                            {"multigrid", "direct"},
                            "What preconditions GMRES: a V-cycle, or MUMPS on "
                            "the whole Jacobian.") == 1)
    , tolerance(section.number("Tolerance",
                               1e-2,
                               fraction,
                               "Reduction of the preconditioned residual."))
    , inexact(section.flag("Stop early",
                           true,
                           "Also stop once the error is small enough for "
                           "Newton's test of each field."))
    , restart(section.integer("Restart", 30, 1, 1000, "Of GMRES."))
    , max_iterations(
        section.integer("Maximum iterations", 150, 1, 100000, "Per solve."))
  {}

  MultigridSettings::MultigridSettings(const Section     &section,
                                       const unsigned int dim)
    : galerkin(section.choice("Coarse matrices",
                              "rediscretized",
                              {"rediscretized", "Galerkin"},
                              "Assembled on each level, or restriction times "
                              "Jacobian times prolongation.") == 1)
    , single_precision(section.choice("Precision",
                                      "single",
                                      {"single", "double"},
                                      "Of the fluid's rows in the matrices.") ==
                       0)
    , additive(section.choice("Schwarz method",
                              "multiplicative",
                              {"multiplicative", "restricted additive"},
                              "Whether each patch sees the updates of the "
                              "patches before it.") == 1)
    , split(section.flag("Split fields",
                         true,
                         "Smooth the mesh motion and the flow in turn, with "
                         "patches of half the size."))
    , pre_smoothing(section.integer("Pre-smoothing steps",
                                    dim - 1,
                                    0,
                                    100,
                                    "Sweeps; by default 1 in 2D and 2 in 3D."))
    , post_smoothing(section.integer("Post-smoothing steps",
                                     dim - 1,
                                     0,
                                     100,
                                     "The same, after the coarse correction."))
    , damping(section.number(
        "Damping", 1, {0, 2, true, true}, "The factor of each patch's update."))
    , patch_shape(PatchShapes::names()[section.choice(
        "Patch shape",
        "adapted",
        PatchShapes::names(),
        "Cubes of cells, or adapted ones that reach further across stretched "
        "cells, and through thin layers.")])
    , fluid_patch_width(read_patch_width(
        section,
        "Fluid patch width",
        dim == 2 ? 2 : 1,
        "Cells along an edge: 4 makes patches of 16 cells in 2D and 64 in 3D. "
        "The default is 2 in 2D and 1 in 3D."))
    , solid_patch_width(read_patch_width(section,
                                         "Solid patch width",
                                         dim == 2 ? 4 : 2,
                                         "The default is 4 in 2D and 2 in 3D."))
    , fluid_patch_solver(read_patch_solver(section, "Fluid patch solver"))
    , solid_patch_solver(read_patch_solver(section, "Solid patch solver"))
    , shuffle_rows(section.flag("Shuffle rows",
                                true,
                                "Put the mesh motion's rows on the diagonal of "
                                "the displacement. Only ILU notices."))
    , coarse_unknowns(section.integer("Coarse unknowns",
                                      6000,
                                      0,
                                      100000000,
                                      "The cycle ends on the finest level that "
                                      "has no more, or else on the first."))
    , direct_unknowns(section.integer(
        "Direct unknowns",
        dim == 2 ? 40000 : 15000,
        0,
        2000000000,
        "If the file's mesh has more than this and than Coarse unknowns, the "
        "cycle goes on to a level of its vertices. The default is 40000 in 2D "
        "and 15000 in 3D."))
    , adapt(section.flag("Adapt",
                         true,
                         "If GMRES is slow, use more sweeps, then wider "
                         "patches, then MUMPS if the level is small."))
  {
    if (pre_smoothing + post_smoothing == 0)
      section.fail("Post-smoothing steps", "a cycle needs at least one sweep.");
  }

  SolverSettings::SolverSettings(const Section &section, const unsigned int dim)
    : pressure_space(static_cast<PressureSpace>(section.choice(
        "Pressure space",
        "physical",
        {"physical", "reference"},
        "The coordinates in which each cell's pressure is linear. With "
        "reference ones, as in the paper, a pressure gradient stirs the fluid "
        "in cells that are not parallelograms.")))
    , newton(section.subsection("Newton"))
    , linear(section.subsection("Linear"))
    , multigrid(section.subsection("Multigrid"), dim)
  {}
} // namespace monofsi
