#include <monofsi/solver/level_matrix.h>

#include "channel.h"
#include "variants.h"

namespace monofsi
{
  namespace
  {
    template <int dim>
    void
    check_jacobian(const Variant &variant, const bool straightens = false)
    {
      SCOPED_TRACE(variant.text(dim));
      Channel<dim>       channel(variant.text(dim));
      Equations<dim>    &equations = channel.discretization.finest();
      const unsigned int top       = equations.level.index;
      const Vector       v         = channel.direction(top);

      Vector derivative(v.get_partitioner());
      for (unsigned int c = 0; straightens && c < equations.level.cells.size();
           ++c)
        if (!equations.level.cells[c].material->is_solid())
          equations.straightening().raise({c}, equations.iterate().now);
      equations.vmult(derivative, v);

      LevelMatrix<dim, double> matrix(equations);
      matrix.assemble();
      if (variant.is_local)
        {
          EXPECT_LT(channel.difference(top, derivative, product(matrix, v)),
                    1e-11);
        }

      const double h           = 1e-6;
      const auto   residual_at = [&](const double shift) {
        Vector y = channel.y, r = channel.y;
        y.add(shift, v);
        equations.set_state(y);
        EXPECT_GT(equations.residual(r), 0.5);
        return r;
      };
      Vector quotient = residual_at(h);
      quotient.sadd(0.5 / h, -0.5 / h, residual_at(-h));
      EXPECT_LT(channel.difference(top, derivative, quotient), 1e-6);
    }

    template <int dim>
    void
    check_helpers(const Variant &variant)
    {
      SCOPED_TRACE(variant.text(dim));
      const Channel<dim> direct(variant.text(dim));
      const Channel<dim> helped(variant.text(dim), 1, Differentiation::helpers);

      LevelMatrix<dim, double> a(direct.discretization.finest());
      LevelMatrix<dim, double> b(helped.discretization.finest());
      a.assemble();
      b.assemble();
      const unsigned int top = direct.discretization.n_levels() - 1;
      const Vector       v   = direct.direction(top);
      EXPECT_LT(direct.difference(top, product(a, v), product(b, v)), 1e-12);
    }
  } // namespace

  TEST(Jacobian, AgreesWithFiniteDifferences)
  {
    for (const Variant &variant : variants)
      {
        check_jacobian<2>(variant);
        check_jacobian<3>(variant);
      }
  }

  TEST(Jacobian, HoldsTheTermThatStraightensCells)
  {
    check_jacobian<2>(variants[0], true);
    check_jacobian<3>(variants[0], true);
  }

  TEST(Jacobian, IsTheSameThroughTheHelpers)
  {
    for (const Variant &variant : variants)
      if (variant.subsection.find("Boundary") != 0)
        {
          check_helpers<2>(variant);
          check_helpers<3>(variant);
        }
  }

  TEST(Jacobian, IsCheckedForEveryLawAndCondition)
  {
    std::string all = "Model = Newtonian\n";
    for (const Variant &variant : variants)
      all += variant.text(2);
    for (const auto &names :
         {SolidLaws::names(), ViscosityLaws::names(), BoundaryTypes::names()})
      for (const std::string &name : names)
        EXPECT_NE(all.find("= " + name + "\n"), std::string::npos) << name;
  }
} // namespace monofsi
