#pragma once

#include <monofsi/base/errors.h>
#include <monofsi/discretization/mesh_condition.h>
#include <monofsi/discretization/penetration.h>

#include <map>

namespace monofsi
{
  /// A solve has failed because of the shape that it has come to: a cell is
  /// folded or crushed, or a solid has passed through a wall. The message has
  /// all the advice that helps.
  class ShapeError : public SolverError
  {
  public:
    using SolverError::SolverError;
  };

  /// What a StateCheck has found.
  struct Verdict
  {
    /// Why the state is no solution of the physical problem. Empty if it is
    /// one.
    std::string fault;

    /// Whether the only fault is that cells of the fluid have folded, which
    /// another motion of its mesh may avoid. These are this rank's.
    bool                      is_mendable = false;
    std::vector<unsigned int> folded_cells;

    /// Reasons to doubt the results, by a name for their kind. Each text
    /// continues a sentence that begins with the time.
    std::map<std::string, std::string> doubts;
  };

  /// Judges a state that solves the discrete equations. Those are evaluated at
  /// the Gauss points only, and have no contact. So they also have solutions
  /// with folded cells, or with a solid beyond a wall.
  template <int dim>
  class StateCheck
  {
  public:
    explicit StateCheck(const Level<dim> &level);

    /// All ranks must call it, and get the same result.
    Verdict
    examine(const Vector &y) const;

  private:
    const Level<dim>           &level;
    const PenetrationCheck<dim> penetration;
  };
} // namespace monofsi
