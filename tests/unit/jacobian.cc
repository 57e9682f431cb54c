#include <monofsi/solver/level_matrix.h>

#include "channel.h"

namespace monofsi
{
  namespace
  {
    struct Variant
    {
      std::string subsection, settings;

      /// Whether the sparse matrix has all terms of the Jacobian.
      bool is_local = true;

      /// "@" stands for a third component, where there is one.
      std::string
      text(const unsigned int dim) const
      {
        std::string result = "subsection " + subsection + "\nset ";
        for (const char c : settings)
          result += c == '|' ? "\nset " :
                    c != '@' ? std::string(1, c) :
                    dim == 3 ? "; 0.4" :
                               "";
        return result + "\nend\n";
      }
    };

    const std::vector<Variant> variants = {
      {"Solid solid", "Model = neo-Hookean|Body force = x; -2@"},
      {"Solid solid", "Model = neo-Hookean|Poisson ratio = 0.3"},
      {"Solid solid", "Model = Saint Venant-Kirchhoff|Poisson ratio = 0.4"},
      {"Solid solid", "Model = Mooney-Rivlin|C1 = 2|C2 = 1"},
      {"Solid solid", "Model = Yeoh|C1 = 2|C2 = 30|C3 = 400"},
      {"Solid solid",
       "Model = Holzapfel-Gasser-Ogden|K1 = 9|K2 = 20|Dispersion = 0.1|"
       "Fiber direction 1 = 1; x@|Fiber direction 2 = y; -1@"},
      {"Fluid",
       "Model = Carreau-Yasuda|Infinite shear viscosity = 0.01|"
       "Relaxation time = 0.2|Power index = 0.4|Yasuda exponent = 1.3"},
      {"Fluid", "Mesh motion = linear"},
      {"Mesh", "Cells = simplices"},
      {"Fluid", "Body force = 30; -90@"},
      {"Solid solid", "Body force = 90*moved_x*moved_y; 70*moved_x@"},
      {"Boundary clamp", "Type = pressure|Value = 500*moved_x*(1 + moved_y)"},
      {"Boundary clamp", "Type = traction|Value = 300*moved_y; 400*moved_x@"},
      {"Fluid", "Body force = 900*sin(5*y); 700*x*y@"},
      {"Fluid", "Stabilization = SUPG|Viscosity = 0.01", false},
      {"Boundary inlet", "Type = velocity|Value = y; 0@"},
      {"Boundary inlet", "Type = flow rate|Value = 1"},
      {"Boundary inlet", "Type = symmetry"},
      {"Boundary walls", "Type = displacement|Value = 0; 0.01*t*x@"},
      {"Boundary outlet", "Type = free|Backflow stabilization = 1"},
      {"Boundary outlet", "Type = pressure|Value = 50*(1 + y)"},
      {"Boundary outlet", "Type = wall", false},
      {"Boundary outlet",
       "Type = windkessel|Proximal resistance = 300|Distal resistance = 500|"
       "Compliance = 1e-4|Initial pressure = 40",
       false},
      {"Boundary clamp", "Type = pressure|Value = 50*(1 + x)"},
      {"Boundary clamp", "Type = traction|Value = 3; 4*x@"},
      {"Boundary clamp", "Type = support|Stiffness = 300|Damping = 20"},
      {"Boundary clamp", "Type = displacement|Value = free; 0@"},
      {"Boundary clamp", "Type = symmetry"}};

    template <int dim>
    void
    check_jacobian(const Variant &variant)
    {
      SCOPED_TRACE(variant.text(dim));
      Channel<dim>    channel(variant.text(dim));
      Equations<dim> &equations = channel.discretization.finest();
      const Vector    v         = channel.direction(0);

      Vector derivative(v.get_partitioner());
      equations.vmult(derivative, v);

      LevelMatrix<dim, double> matrix(equations);
      matrix.assemble();
      if (variant.is_local)
        {
          EXPECT_LT(channel.difference(0, derivative, product(matrix, v)),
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
      EXPECT_LT(channel.difference(0, derivative, quotient), 1e-6);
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
      const Vector v = direct.direction(0);
      EXPECT_LT(direct.difference(0, product(a, v), product(b, v)), 1e-12);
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
