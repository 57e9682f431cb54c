#pragma once

#include <monofsi/input/parameters.h>
#include <monofsi/input/registry.h>

#include <array>
#include <functional>
#include <limits>
#include <memory>
#include <vector>

namespace monofsi
{
  /// The unit directions of up to two families of fibres at one point. A family
  /// that is absent there has the direction zero. In 2D a fibre may leave the
  /// plane, so the third component counts too.
  using Fibers = std::array<Coordinates, 2>;

  /// The number of entries of a symmetric tensor: first the diagonal, then
  /// xy, then xz and yz.
  constexpr unsigned int
  n_symmetric(const unsigned int dim)
  {
    return dim * (dim + 1) / 2;
  }

  /// Where entry (i, j) stands in that order.
  constexpr unsigned int
  symmetric_index(const unsigned int dim,
                  const unsigned int i,
                  const unsigned int j)
  {
    return i == j ? i : dim + i + j - 1;
  }

  class PackLaw;

  /// A solid's material as the equations see it. To write one, derive from
  /// Hyperelastic, which implements all of this from a strain energy.
  class SolidLaw
  {
  public:
    virtual ~SolidLaw() = default;

    /// From the Green strain E, the second Piola-Kirchhoff stress S without
    /// the pressure's part and, unless @p tangent is null, dS/dE by rows.
    /// Returns the strain energy per undeformed volume.
    virtual double
    evaluate(unsigned int  dim,
             const double *E,
             const Fibers &fibers,
             double       *S,
             double       *tangent) const = 0;

    /// The same stress, and its @p slope when the strain changes in one @p
    /// direction. That costs less than the whole tangent.
    virtual void
    evaluate_along(unsigned int  dim,
                   const double *E,
                   const double *direction,
                   const Fibers &fibers,
                   double       *S,
                   double       *slope) const;

    /// The stress, and the energy as the result, without a loss of digits at a
    /// small strain. A law works on C = I + 2E, so the rounding error of its
    /// energy does not shrink with the strain, while the energy shrinks with
    /// the square.
    double
    evaluate_precisely(unsigned int  dim,
                       const double *E,
                       const Fibers &fibers,
                       double       *S) const;

    /// The pressure unknown carries the energy lambda/2 g^2 of a change in
    /// volume g, through p = -lambda g. An infinite lambda enforces g = 0.
    double lambda = std::numeric_limits<double>::infinity();

    enum class VolumeChange
    {
      exact,       ///< g = J - 1
      strain_trace ///< g = tr E
    };
    VolumeChange volume_change = VolumeChange::exact;

    /// The direction of each family of fibres, if the law has any.
    std::vector<Formula> fiber_directions;

    bool
    incompressible() const
    {
      return lambda == std::numeric_limits<double>::infinity();
    }

    /// This law itself, if it is a PackLaw too. calibrate() sets it.
    const PackLaw *in_lanes = nullptr;

    /// The shear modulus at rest.
    double
    shear_modulus() const
    {
      return rest_shear_modulus;
    }

    /// Measures the law at rest. It is called once, after construction.
    void
    calibrate();

  protected:
    /// A textbook energy such as C1 (I1 - 3) has an isotropic stress at rest.
    /// Subtracting rest_stress ln J changes nothing where J = 1, and makes
    /// rest the state with p = 0.
    double rest_stress = 0;

  private:
    double rest_shear_modulus = 0;
  };

  /// Makes a law from its subsection, for the given dimension.
  using SolidLaws = Registry<
    std::function<std::unique_ptr<SolidLaw>(const Section &, unsigned int)>>;

  /// Lame's constants from `Shear modulus` or `Young modulus`, and
  /// `Poisson ratio`.
  struct LameConstants
  {
    double mu, lambda;

    LameConstants(const Section &section, bool may_be_incompressible);
  };
} // namespace monofsi
