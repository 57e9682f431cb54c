#include <monofsi/base/parallel.h>
#include <monofsi/output/monitors.h>
#include <monofsi/solver/preconditioner.h>

#include "channel.h"
#include "variants.h"

namespace monofsi
{
  namespace
  {
    /// a . b, and the same without cancellation.
    std::pair<double, double>
    product_and_size(const Vector &a, const Vector &b)
    {
      Vector terms = a;
      terms.scale(b);
      return {a * b, terms.l1_norm()};
    }

    template <int dim>
    void
    check_identity(const std::string &changes)
    {
      SCOPED_TRACE(changes);
      Channel<dim>       channel(changes);
      const unsigned int top       = channel.discretization.n_levels() - 1;
      Equations<dim>    &equations = channel.discretization.finest();
      for (const bool steady : {false, true})
        {
          if (steady)
            equations.set_step({}, equations.state_at_rest());
          equations.set_state(channel.y);

          const Vector z = channel.rough(top, 4), free = channel.rough(top, 3);
          Vector       Jv = z, Jz = z;
          equations.vmult(Jv, channel.direction(top));
          equations.Tvmult(Jz, z);
          const auto [forward, size] = product_and_size(z, Jv);
          EXPECT_NEAR(forward, Jz * free, 1e-13 * size);
          EXPECT_GT(std::abs(forward), 1e-6 * size);
        }
    }

    template <int dim>
    void
    check_cycle(const std::string &changes, const unsigned int n_levels)
    {
      SCOPED_TRACE(changes);
      Channel<dim> channel("subsection Solver\n subsection Multigrid\n set "
                           "Coarse unknowns = 0\n end\n end\n" +
                             changes,
                           n_levels);
      const unsigned int top = channel.discretization.n_levels() - 1;

      // At rest, the cycle converges and so does not amplify rounding.
      Equations<dim> &equations = channel.discretization.finest();
      equations.set_step({}, equations.state_at_rest());
      equations.set_state(equations.level.make_vector());
      const auto cycle = with_global_correction(
        channel.discretization,
        make_multigrid_preconditioner(channel.discretization,
                                      channel.input.solver.multigrid));
      cycle->rebuild(top);

      Vector r = channel.rough(top, 3), g = channel.rough(top, 4), x = r, z = r;
      equations.constraints.remove_rows(r);
      cycle->vmult(x, r);
      cycle->Tvmult(z, g);
      const auto [forward, size] = product_and_size(g, x);
      EXPECT_NEAR(forward, z * r, 1e-5 * size);
      EXPECT_GT(std::abs(forward), 1e-4 * size);
    }

    std::string
    multigrid(const std::string &settings)
    {
      return "subsection Solver\n" + Variant{"Multigrid", settings}.text(2) +
             "end\n";
    }

    /// An inlet whose rim may move, and which therefore turns.
    const std::string loose_inlet =
      Variant{"Boundary inlet", "Type = flow rate|Value = 1"}.text(2) +
      "subsection Boundary walls\n set Type = displacement\n set Value = ";

    template <int dim>
    void
    check_gradients(const std::string &changes)
    {
      SCOPED_TRACE(changes);
      std::string monitored = "subsection Output\n set Quantities = "
                              "kinetic_energy, strain_energy\n end\n";
      for (const char *name : {"interface", "clamp", "outlet", "inlet"})
        monitored += std::string("subsection Surface ") + name + "\nend\n";
      Channel<dim> probed(changes);
      for (const unsigned int cell :
           {0U, static_cast<unsigned int>(probed.mesh.cells.size()) - 1})
        {
          const Vector3 x = probed.mesh.center(cell);
          monitored += "subsection Probe " + std::to_string(cell) +
                       "\n set Point = " + std::to_string(x[0]) + "," +
                       std::to_string(x[1]) +
                       (dim == 3 ? "," + std::to_string(x[2]) : "") + "\nend\n";
        }

      Channel<dim>    channel(changes + monitored);
      Equations<dim> &equations = channel.discretization.finest();
      Monitors<dim>   monitors(equations, channel.input.output);
      equations.set_step({}, equations.state_at_rest());
      equations.set_state(channel.y);
      const Vector v = channel.direction(equations.level.index);

      const double h         = 1e-5;
      const auto   values_at = [&](const double shift) {
        Vector y = channel.y;
        y.add(shift, v);
        equations.set_state(y);
        return monitors.steady_values();
      };
      const std::vector<double> up = values_at(h), down = values_at(-h),
                                here = values_at(0);
      for (unsigned int k = 0; k < here.size(); ++k)
        {
          const auto [slope, size] = product_and_size(monitors.gradient(k), v);
          EXPECT_NEAR(slope,
                      (up[k] - down[k]) / (2 * h),
                      1e-6 * size + 1e-9 * std::abs(here[k]) + 1e-10)
            << channel.input.output.columns[k].name;
        }
    }
  } // namespace

  TEST(Adjoint, IsTheTransposeForEveryLawAndCondition)
  {
    for (const Variant &variant : variants)
      {
        check_identity<2>(variant.text(2));
        check_identity<3>(variant.text(3));
      }
  }

  TEST(Adjoint, IsTheTransposeWithAnInletThatMoves)
  {
    check_identity<2>(loose_inlet + "0.1*y; 0.1\n end\n" + refined_in_spots);
    check_identity<3>(loose_inlet + "0.1*y; 0.1; 0\n end\n" + refined_in_spots);
  }

  TEST(Adjoint, HasTheTransposedCycle)
  {
    const std::string windkessel =
      Variant{"Boundary outlet",
              "Type = windkessel|Proximal resistance = 3|Distal resistance = "
              "5|Compliance = 1"}
        .text(2);
    for (const std::string &changes :
         {std::string(),
          std::string(refined_in_spots),
          std::string(on_simplices),
          windkessel,
          Variant{"Boundary outlet", "Type = wall"}.text(2),
          Variant{"Boundary inlet", "Type = symmetry"}.text(2),
          multigrid("Direct unknowns = 0"),
          multigrid(
            "Schwarz method = restricted additive|Damping = 0.5|Split fields = "
            "false|Fluid patch solver = ILU|Solid patch solver = LU")})
      {
        check_cycle<2>(changes, 3);
        check_cycle<3>(changes, 2);
      }
  }

  TEST(Adjoint, GetsTheGradientOfEachMonitoredValue)
  {
    const std::string weight = "subsection Fluid\n set Body force = 3; -9";
    check_gradients<2>(weight + "\nend\n" + refined_in_spots +
                       Variant{"Solid solid", "Poisson ratio = 0.3"}.text(2) +
                       Variant{"Boundary outlet",
                               "Type = windkessel|Proximal resistance = "
                               "3|Distal resistance = 5|Compliance = 1"}
                         .text(2));
    check_gradients<3>(
      weight + "; 1\nend\n" +
      Variant{"Boundary clamp", "Type = support|Stiffness = 30"}.text(3));
  }
} // namespace monofsi
