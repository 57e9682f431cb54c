#include <monofsi/input/text.h>
#include <monofsi/solver/whole_jacobian.h>

#include "channel.h"

namespace monofsi
{
  namespace
  {
    /// Solving with the matrix must undo the Jacobian's product, which
    /// jacobian.cc checks against finite differences.
    template <int dim>
    void
    check_whole_jacobian(const std::string &changes)
    {
      SCOPED_TRACE(changes);
      const Channel<dim>    channel(changes);
      const Equations<dim> &equations = channel.discretization.finest();
      const Vector          v         = channel.direction(0);
      Vector                rhs       = v;
      equations.vmult(rhs, v);

      WholeJacobian<dim> system(equations, rhs);
      system.mumps().factorize();
      system.mumps().solve(system.rhs);

      const LevelMatrix<dim, double> matrix(equations);
      PatchAccess<dim>               access = matrix.access();
      access.velocity_factor                = channel.step.velocity_factor();
      Vector x                              = equations.level.make_vector();
      access.add(access.owned_unknowns(), system.rhs.data(), 1, x.begin());
      equations.constraints.make_admissible(equations.iterate(), x);
      EXPECT_LT(channel.difference(0, v, x), 1e-7);
    }
  } // namespace

  TEST(WholeJacobian, HasEveryTerm)
  {
    const auto set = [](const std::string &title, const std::string &body) {
      return "subsection " + title + "\nset " +
             replace_all(body, "|", "\nset ") + "\nend\n";
    };
    const std::string windkessel =
      set("Boundary outlet",
          "Type = windkessel|Proximal resistance = 300|Distal resistance = "
          "500|Compliance = 1e-4");
    const std::string closed = set("Boundary outlet", "Type = wall");
    for (const unsigned int dim : {2, 3})
      {
        const std::string z = dim == 3 ? "; 0" : "";
        const std::string moving_inlet =
          set("Boundary inlet", "Type = flow rate|Value = 1") +
          set("Boundary walls", "Type = displacement|Value = t; 0" + z);
        const std::string soft_and_closed =
          closed + set("Solid solid", "Poisson ratio = 0.3");
        const std::string heavy = set("Fluid", "Body force = 1; -9" + z);
        for (const std::string &changes : {windkessel,
                                           set("Fluid", "Stabilization = SUPG"),
                                           moving_inlet + windkessel,
                                           closed + heavy,
                                           soft_and_closed,
                                           moving_inlet + soft_and_closed})
          dim == 2 ? check_whole_jacobian<2>(changes) :
                     check_whole_jacobian<3>(changes);
      }
  }
} // namespace monofsi
