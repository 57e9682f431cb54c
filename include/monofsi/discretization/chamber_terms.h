#pragma once

#include <monofsi/discretization/chambers.h>
#include <monofsi/discretization/face_values.h>

namespace monofsi
{
  /// Summed over a closed surface, the change in the volume inside: by Gauss's
  /// theorem, that volume is the flux of (x - @p center)/dim.
  template <int dim, typename Number>
  Number
  swept_volume(const FacePoint<dim, Number> &p, const Tensor<1, dim> &center)
  {
    return (p.d * p.area + (p.position - center) * p.area_change) / dim;
  }

  /// The extra equation of each Chamber, which fixes the level of its pressure.
  ///
  /// The sum of a chamber's mass balances is of no use. In a steady state, or
  /// between rigid walls, it holds by itself. In time it says that the walls'
  /// velocity has no net flux. But a time scheme then keeps the volume only up
  /// to its own error, and a stiff wall would turn that error into a large
  /// pressure.
  ///
  /// So the extra equation replaces that sum, and the system keeps its size. It
  /// prescribes the volume itself, or between rigid walls the mean pressure.
  /// Whatever the mass balances then fail to conserve is spread evenly over the
  /// chamber.
  template <int dim>
  class ChamberTerms
  {
  public:
    /// This rank's share of a chamber.
    struct Part
    {
      Chamber                      chamber;
      Tensor<1, dim>               center;
      double                       volume = 0;
      std::vector<FaceValues<dim>> faces;

      /// By offset of a cell's pressures: the means of their shape functions
      /// over the whole chamber.
      std::vector<std::pair<unsigned int, std::array<double, dim + 1>>> weights;

      /// Roughly, the square of the frequency at which the fluid would swing
      /// against the stiffest solid round it.
      double squared_frequency = 0;

      /// The `flow rate` conditions on its faces.
      std::vector<const BoundaryCondition *> inlets;
    };

    ChamberTerms(const Level<dim> &level, const Iterate &iterate);

    unsigned int
    size() const
    {
      return parts.size();
    }

    /// The residual of each chamber's equation.
    std::vector<double>
    values() const;

    /// Its derivative in a direction, given with ghost entries.
    std::vector<double>
    changes(const Vector &direction) const;

    /// Its derivative by each unknown.
    Vector
    gradient(unsigned int chamber) const;

    /// State::stored_volumes for the present iterate.
    std::vector<double>
    stored_volumes() const;

    /// The volume that each chamber has gained in @p y.
    std::vector<double>
    volumes(const Vector &y) const;

    /// Makes each chamber's mass balances add up to the given number, and
    /// returns what they added up to before.
    std::vector<double>
    replace_sums(const std::vector<double> &sums, Vector &residual) const;

    /// The transpose: shifts the weights of each chamber's mass balances so
    /// that they have the given mean, and returns the means that they had
    /// before.
    std::vector<double>
    replace_means(const std::vector<double> &means, Vector &weights) const;

    /// Whether the assembled Jacobian leaves the level of a chamber's pressure
    /// open.
    bool
    is_singular(const unsigned int chamber) const
    {
      return parts[chamber].chamber.rigid || iterate.step.steady();
    }

    /// The offset of one pressure for each such chamber, on the rank that owns
    /// it. A direct solver must hold these. Only chambers count for all of
    /// whose pressures `is_unknown(offset)` holds.
    std::vector<unsigned int>
    pinned_pressures(const std::function<bool(unsigned int)> &is_unknown) const;

    /// The offset of the pressure that stands for a chamber, if this rank owns
    /// it.
    std::optional<unsigned int>
    first_pressure(unsigned int chamber) const;

    /// Adds a pressure of one in and round a chamber.
    void
    add_unit_pressure(unsigned int chamber, Vector &vector) const;

    /// The sums for replace_sums() that put a unit volume into one chamber. If
    /// it lies within a rigid one, that gives the volume up.
    std::vector<double>
    unit_source(unsigned int chamber) const;

  private:
    /// The volume per time that a `velocity` condition brings in through a
    /// face, for the state `entry(offset)`.
    template <typename Entry>
    auto
    inflow(const FaceValues<dim> &face, const Entry &entry) const;

    /// The same for all `flow rate` conditions of a chamber.
    double
    prescribed_inflow(const Part &part) const;

    /// One face's share of a chamber's equation.
    template <typename Entry>
    auto
    face_share(const Part            &part,
               const FaceValues<dim> &face,
               const Entry           &entry) const;

    /// This rank's share.
    template <typename Entry>
    auto
    measure(const Part &part, const Entry &entry) const;

    /// Whether the chamber's equation sets its mean pressure, and not its
    /// volume.
    bool
    holds_pressure(const Part &part) const
    {
      return part.chamber.rigid || iterate.step.unloads;
    }

    const Level<dim> &level;
    const Iterate    &iterate;
    std::vector<Part> parts;
  };
} // namespace monofsi
