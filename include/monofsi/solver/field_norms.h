#pragma once

#include <monofsi/discretization/state.h>

namespace monofsi
{
  /// Measures errors field by field, each against its own size, so that a
  /// pressure of 1e5 cannot hide a displacement of 1e-5.
  template <int dim>
  class FieldNorms
  {
  public:
    explicit FieldNorms(const Level<dim> &level);

    /// The root mean square of each field of a + b.
    PerField
    sizes(const Vector &a, const Vector *b = nullptr) const;

    /// Takes as each field's scale its largest size in @p states. A field that
    /// is zero, as the velocity is in a fluid at rest, takes its scale from
    /// the others.
    void
    set_scales(const std::vector<PerField> &states, const Iterate &iterate);

    /// Takes these scales as they are.
    void
    set_scales(const PerField &given)
    {
      scales = given;
    }

    /// The 2-norm over the fields of size / scale.
    double
    relative(const PerField &sizes) const;

    const PerField &
    field_scales() const
    {
      return scales;
    }

    /// The weights of the inner product whose norm is relative(), by field and
    /// by owned entry.
    PerField
    field_weights() const;

    void
    inner_product_weights(std::vector<double> &weights) const;

    /// Sets each entry to plus or minus its field's scale, without a pattern.
    /// Displacements are no smaller than @p least_displacement.
    void
    fill_with_scales(Vector &vector, double least_displacement = 0) const;

  private:
    const Level<dim> &level;
    PerField          counts{}, scales{};

    // What relates the fields' sizes to each other.
    double length, fluid_density = 0, viscosity = 0, shear_modulus = 0,
                   solid_density = 0;
  };
} // namespace monofsi
