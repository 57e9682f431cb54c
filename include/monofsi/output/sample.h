#pragma once

#include <monofsi/input/registry.h>

#include <array>
#include <functional>

namespace monofsi
{
  /// The solution at one point, on the deformed shape. Vectors and tensors are
  /// those of a 3D body, also in 2D.
  struct Sample
  {
    using Matrix = std::array<Coordinates, 3>;

    bool        solid;
    double      density;
    Coordinates position, displacement, velocity;
    double      pressure;

    /// det F: the deformed volume per undeformed volume.
    double jacobian;

    /// Entry (i, j) is du_i/dx_j.
    Matrix velocity_gradient;

    /// Cauchy's stress, with the pressure.
    Matrix stress;

    /// Per undeformed volume; zero in the fluid.
    double strain_energy;

    double
    von_mises_stress() const;

    Coordinates
    vorticity() const;
  };

  /// Defining a Quantities::Entry offers a new column of results for
  /// `Output/Quantities`: the integral of a function over the undeformed mesh.
  /// To integrate over the deformed one, multiply by Sample::jacobian.
  using Quantities = Registry<std::function<double(const Sample &)>>;
} // namespace monofsi
