#pragma once

#include <string>
#include <vector>

namespace monofsi
{
  /// A change to the Channel: a law, a condition or another option.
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

  inline const std::vector<Variant> variants = {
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
    {"Refinement", "Where = 2*(x > 1.2)*(x < 1.3)*(y < 0.3)*(z < 0.1)"},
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

} // namespace monofsi
