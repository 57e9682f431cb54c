#pragma once

#include <monofsi/input/parameters.h>
#include <monofsi/input/registry.h>
#include <monofsi/physics/dual.h>
#include <monofsi/physics/step.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace monofsi
{
  /// A point of the boundary, as a condition's own force sees it. Vectors have
  /// three components in 2D too, and the numbers carry their derivatives along.
  struct BoundaryPoint
  {
    /// The derivatives are by four vectors: three below, and the moved area.
    using Number = Dual<double, 12>;
    using Vector = Tensor<1, 3, Number>;

    Vector3 position; ///< In the undeformed mesh.
    double  time;

    Vector displacement, velocity;

    /// The material's velocity less that of the boundary.
    Vector relative_velocity;

    /// The outward unit normal of the moved boundary, and its area per
    /// undeformed area.
    Vector normal;
    Number area_ratio;
  };

  /// A model of what lies beyond an outlet. It turns the flow rate through the
  /// whole outlet into one pressure on it, and may store one number from step
  /// to step. In all functions @p past is that number before the step, and
  /// @p flow_rate belongs to the step's balance time.
  class OutletModel
  {
  public:
    virtual ~OutletModel() = default;

    /// The pressure on the outlet, at the balance time.
    virtual double
    pressure(const Step &step, double past, double flow_rate) const = 0;

    /// Its derivative by the flow rate.
    virtual double
    resistance(const Step &step) const = 0;

    /// The stored number at the end of the step.
    virtual double
    stored_value(const Step &step, double past, double flow_rate) const = 0;

    /// The stored number at t = 0.
    virtual double
    initial_value() const = 0;
  };

  /// One `subsection Boundary`: what it holds, and which forces it exerts.
  ///
  /// It starts as a boundary that holds nothing and bears no load. The function
  /// that BoundaryTypes has for its `Type` then reads that type's parameters,
  /// and sets the traits below. The rest of the program looks only at those.
  struct BoundaryCondition
  {
    BoundaryCondition(const Section &section, unsigned int dim);

    Section                  section;
    unsigned int             dim;
    std::string              type_name;
    std::vector<std::string> surfaces;

    // The traits.

    /// The materials that it may bound.
    bool fits_fluid = true, fits_solid = true;

    /// How the material on the boundary may move.
    enum class Motion
    {
      free,
      in_plane, ///< It slides along the boundary, which must be flat.
      none,
      prescribed ///< `value` is its displacement.
    } motion = Motion::free;

    /// What is prescribed of a fluid that may cross the boundary.
    enum class Inflow
    {
      none,
      velocity, ///< `value` is the velocity.
      flow_rate ///< `value` is the volume per time of a developed flow.
    } inflow = Inflow::none;

    /// A force that a formula gives.
    enum class Load
    {
      none,
      pressure, ///< `value` acts along the moved normal, per moved area.
      traction  ///< `value` is a force per undeformed area.
    } load = Load::none;

    /// The condition's formula of space and time, if it has one.
    Formula value;

    /// If set, a force per undeformed area that depends on the solution.
    std::function<BoundaryPoint::Vector(const BoundaryPoint &)> force;

    /// Whether that force pulls the material back to where it was, so that it
    /// can hold a solid in a steady state.
    bool is_spring = false;

    /// If set, it gives the pressure on the boundary.
    std::shared_ptr<const OutletModel> outlet;

    /// The share of its kinetic energy that fluid loses as it enters here.
    double backflow = 0;

    /// If `value` is a displacement: its derivatives by the constants whose
    /// sensitivities are wanted. The case sets them.
    std::vector<Formula> displacement_derivatives;

    // Parameters that several types have.

    /// Reads `value`, and the table that it may use. The traits above say which
    /// words the formula may hold, so set them first.
    void
    read_value(unsigned int                      n_components,
               const std::string                &help,
               const std::string                &name     = "Value",
               const std::optional<std::string> &fallback = required);

    void
    read_backflow(double fallback);

    // What follows from the traits.

    /// Whether material is free to cross the boundary or to move it.
    bool
    is_open() const
    {
      return motion == Motion::free && inflow == Inflow::none;
    }

    bool
    is_plane() const
    {
      return motion == Motion::in_plane;
    }

    bool
    is_fixed() const
    {
      return motion == Motion::none;
    }

    bool
    is_driven() const
    {
      return motion == Motion::prescribed;
    }

    bool
    prescribes_flow() const
    {
      return inflow != Inflow::none;
    }

    /// Whether it adds an integral to the balance of momentum.
    bool
    has_force() const
    {
      return load != Load::none || force || outlet || backflow > 0;
    }

    /// Where conditions meet in a node, the one with the least rank wins.
    unsigned int
    rank() const;
  };

  /// Defining a BoundaryTypes::Entry offers a condition as `set Type = name`.
  using BoundaryTypes = Registry<std::function<void(BoundaryCondition &)>>;
} // namespace monofsi
