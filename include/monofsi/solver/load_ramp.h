#pragma once

#include <monofsi/base/errors.h>
#include <monofsi/discretization/state.h>

#include <functional>

namespace monofsi
{
  /// The loads cannot be raised further, because the solid gives way without
  /// any more load. The curve of load against displacement has a maximum there,
  /// as it has for a balloon or a shallow arch.
  class LimitPointError : public SolverError
  {
  public:
    LimitPointError(const std::string &message, const double load)
      : SolverError(message)
      , load(load)
    {}

    /// The fraction of the loads at that maximum.
    double load;
  };

  /// Reaches a steady state by continuation: it raises the loads from zero in
  /// increments, and starts each solve from the solutions before it. Each
  /// failure halves the increment, and each success enlarges it.
  class LoadRamp
  {
  public:
    /// Solves for a fraction of the loads, from the guess in the state, or
    /// throws a SolverError. The vector is the last solution, or null at first.
    using Solve = std::function<void(double, const Vector *, State &)>;

    /// The ramp gives up if even @p least_increment fails. The owned entries
    /// @p solid_displacements are watched for a limit point; with none on any
    /// rank, none is found.
    LoadRamp(double                    least_increment,
             std::vector<unsigned int> solid_displacements);

    /// Takes @p y from rest to the solution at the full loads. Otherwise it
    /// leaves @p y at the last solution, and throws a LimitPointError, a
    /// ShapeError or a plain SolverError.
    void
    run(const Solve &solve, State &y);

  private:
    struct Point
    {
      double load;
      Vector fields;
    };

    /// The load at which the path of the last three solutions would turn back.
    /// It is infinite if the path does not curve that way.
    double
    predict_limit_point() const;

    /// The increment that is too small to be tried.
    double
    hopeless_increment() const;

    const double                    least_increment;
    const std::vector<unsigned int> solid_displacements;

    /// Up to three solutions, the latest last.
    std::vector<Point> path;
  };
} // namespace monofsi
