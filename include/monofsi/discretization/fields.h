#pragma once

#include <array>

namespace monofsi
{
  // A node has the dim components of its displacement, followed by those of its
  // velocity. A cell has dim + 1 pressures. At a point the components come in
  // the same order, with the pressure last.
  //
  // Each unknown has one equation in its place: the displacement has the motion
  // of the mesh, or u = dd/dt in a solid, the velocity has momentum, and the
  // pressure has volume.

  template <int dim>
  inline constexpr unsigned int n_node_unknowns = 2 * dim;

  template <int dim>
  inline constexpr unsigned int n_cell_unknowns = dim + 1;

  template <int dim>
  inline constexpr unsigned int pressure_component = n_node_unknowns<dim>;

  template <int dim>
  inline constexpr unsigned int n_components = pressure_component<dim> + 1;

  /// The velocity that goes with a displacement. Both may be components,
  /// offsets in a vector, or pointers into one.
  template <int dim, typename Index>
  constexpr Index
  velocity_of(const Index displacement)
  {
    return displacement + dim;
  }

  template <int dim, typename Index>
  constexpr Index
  displacement_of(const Index velocity)
  {
    return velocity - dim;
  }

  /// Whether a component at a node belongs to its velocity.
  template <int dim>
  constexpr bool
  is_velocity(const unsigned int component)
  {
    return component >= dim;
  }

  /// The kinds of unknown, which have different units and sizes.
  enum class Field : unsigned char
  {
    displacement,
    velocity,
    fluid_pressure,
    solid_pressure
  };

  inline constexpr std::array all_fields = {Field::displacement,
                                            Field::velocity,
                                            Field::fluid_pressure,
                                            Field::solid_pressure};

  constexpr bool
  is_pressure(const Field field)
  {
    return field == Field::fluid_pressure || field == Field::solid_pressure;
  }

  /// One number for each field.
  struct PerField
  {
    double displacement = 0, velocity = 0, fluid_pressure = 0,
           solid_pressure = 0;

    double &
    operator[](const Field field)
    {
      return this->*member(field);
    }

    double
    operator[](const Field field) const
    {
      return this->*member(field);
    }

  private:
    static double PerField::              *
    member(const Field field)
    {
      static constexpr std::array members = {&PerField::displacement,
                                             &PerField::velocity,
                                             &PerField::fluid_pressure,
                                             &PerField::solid_pressure};
      return members[static_cast<unsigned int>(field)];
    }
  };
} // namespace monofsi
