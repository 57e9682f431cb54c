#pragma once

#include <monofsi/adaptivity/formula_refinement.h>
#include <monofsi/case.h>
#include <monofsi/discretization/discretization.h>
#include <monofsi/solver/field_norms.h>

#include <gtest/gtest.h>

#include <cmath>

namespace monofsi
{
  inline const char *const on_simplices =
    "subsection Mesh\n set Cells = simplices\n end\n";

  /// Hanging nodes on the interface, on the boundary, and in both materials.
  inline const char *const refined_in_spots =
    "subsection Refinement\n set Where = 2*(x > 1.2)*(x < 1.3)*(y < 0.3)*(z < "
    "0.1)\n "
    "end\n";

  /// A small channel with a solid in it, in the middle of a time step, in a
  /// state that is far from rest and from any solution.
  template <int dim>
  struct Channel
  {
    /// @p changes are parameters that override the channel's.
    explicit Channel(
      const std::string    &changes,
      const unsigned int    n_levels        = 1,
      const Differentiation differentiation = Differentiation::direct)
      : input(parameters(changes))
      , mesh(read_mesh(input.mesh_file, dim, 1, {input.cells}))
      , hierarchy(input.refinement.is_local() ?
                    nullptr :
                    Hierarchy<dim>::make(
                      mesh, n_levels, input.solver.multigrid.galerkin))
      , domain(mesh, input.materials, input.conditions, 1, input.prestress)
      , discretization(hierarchy ?
                         std::move(hierarchy) :
                         refine_by_formula<dim>(input, domain).make_hierarchy(),
                       domain,
                       differentiation,
                       input.solver.pressure_space)
    {
      for (unsigned int l = 0; l < discretization.n_levels(); ++l)
        {
          State past  = discretization[l].state_at_rest();
          past.fields = rough(l, 1);
          discretization[l].set_step(step, past);
          y = rough(l, 2);
          discretization[l].set_state(y);
        }
    }

    static Parameters
    parameters(const std::string &changes)
    {
      const std::string d = std::to_string(dim);
      Parameters        result;
      result.read_text(
        "set Dimension = " + d +
          "\n"
          "subsection Mesh\n"
          "set File = " SOURCE_DIR "/tests/mesh/data/channel_" +
          d +
          "d_v41.msh\n"
          "end\n"
          "subsection Fluid\n set Density = 2\n set Viscosity = 0.3\n end\n"
          "subsection Solid solid\n set Density = 3\n end\n"
          "subsection Boundary inlet\n set Type = wall\n end\n"
          "subsection Boundary outlet\n set Type = free\n end\n"
          "subsection Boundary walls\n set Type = wall\n end\n"
          "subsection Boundary clamp\n set Type = wall\n end\n",
        "channel");
      result.read_text(changes, "changes");
      if (!result.root().labelled("Solid", "")[0].given("C1"))
        result.set("Solid solid/Shear modulus=5");
      return result;
    }

    /// Numbers without a pattern, small enough to invert no cell.
    Vector
    rough(const unsigned int l, const double seed) const
    {
      const Level<dim> &level = discretization[l].level;
      Vector            v     = level.make_vector();
      for (unsigned int i = 0; i < level.fields.size(); ++i)
        v.local_element(i) =
          std::sin(seed *
                   std::pow(level.partitioner->local_to_global(i) + 7., 1.7)) *
          (level.fields[i] == Field::displacement ? 2e-3 / (1U << l) : 1);
      return v;
    }

    Vector
    direction(const unsigned int l) const
    {
      Vector v = rough(l, 3);
      discretization[l].constraints.make_admissible(discretization[l].iterate(),
                                                    v);
      import_ghosts(v);
      return v;
    }

    /// The largest relative difference in any kind of equation.
    double
    difference(const unsigned int l, const Vector &a, const Vector &b) const
    {
      const FieldNorms<dim> norms(discretization[l].level);
      Vector                minus_b = b;
      minus_b *= -1;
      const PerField size = norms.sizes(a), error = norms.sizes(a, &minus_b);

      double worst = 0;
      for (const Field f : all_fields)
        {
          EXPECT_GT(size[f], 0) << "equation " << int(f) << " is empty";
          worst = std::max(worst, error[f] / size[f]);
        }
      return worst;
    }

    const Step                      step = {0.3, 0.1, 10, 0.6, 1};
    const Case                      input;
    CoarseMesh                      mesh;
    std::unique_ptr<Hierarchy<dim>> hierarchy;
    const Domain                    domain;
    Discretization<dim>             discretization;
    Vector                          y;
  };

  /// A x, in the rows of the system.
  template <typename Matrix>
  Vector
  product(const Matrix &matrix, const Vector &x)
  {
    Vector result(x.get_partitioner());
    import_ghosts(x);
    matrix.residual(x, nullptr, result);
    result *= -1;
    matrix.equations.constraints.remove_rows(result);
    return result;
  }
} // namespace monofsi
