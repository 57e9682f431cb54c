#pragma once

#include <monofsi/discretization/equations.h>
#include <monofsi/discretization/hierarchy.h>

#include <memory>
#include <vector>

namespace monofsi
{
  /// The levels of a mesh, with the equations on each, and the transfer between
  /// them. It owns all that. Whoever may set the equations' state gets this
  /// object without `const`.
  template <int dim>
  class Discretization
  {
  public:
    /// The @p domain is that of the mesh from which the hierarchy was made.
    Discretization(std::unique_ptr<Hierarchy<dim>> hierarchy,
                   const Domain                   &domain,
                   Differentiation                 differentiation,
                   PressureSpace                   pressure_space);

    unsigned int
    n_levels() const
    {
      return levels.size() - n_hidden;
    }

    Equations<dim> &
    operator[](const unsigned int level)
    {
      return *equations[level];
    }

    const Equations<dim> &
    operator[](const unsigned int level) const
    {
      return *equations[level];
    }

    Equations<dim> &
    finest()
    {
      return *equations[n_levels() - 1];
    }

    const Equations<dim> &
    finest() const
    {
      return *equations[n_levels() - 1];
    }

    /// Makes a level the finest. Those above it are hidden until one of them is
    /// chosen.
    void
    set_finest(const unsigned int level)
    {
      n_hidden = levels.size() - 1 - level;
    }

    bool
    has_hidden_levels() const
    {
      return n_hidden > 0;
    }

    /// See Transfer for these two.
    void
    prolongate(unsigned int  fine_level,
               Vector       &fine,
               const Vector &coarse) const;

    Vector
    coarsen(unsigned int fine_level, const Vector &fine) const;

    /// Adds a residual to that of the level below.
    void
    restrict_residual(unsigned int  fine_level,
                      Vector       &coarse,
                      const Vector &fine) const;

    /// Prolongates from one level to any finer one.
    Vector
    refine(Vector vector, unsigned int from, unsigned int to) const;

    /// Between a level and the one below it.
    const Transfer &
    transfer(const unsigned int fine_level) const
    {
      return *transfers[fine_level - 1];
    }

    /// What the finest of the hierarchy's levels was made from.
    Numbering<dim>
    numbering() const
    {
      return hierarchy->number_unknowns(hierarchy->n_levels() - 1);
    }

    /// Puts a refinement of the finest level on top of it, and takes it off
    /// again.
    void
    push_level(const Numbering<dim> &numbering);

    void
    pop_level();

  private:
    const std::unique_ptr<Hierarchy<dim>>          hierarchy;
    const Differentiation                          differentiation;
    std::vector<std::unique_ptr<const Level<dim>>> levels;
    std::vector<std::unique_ptr<Equations<dim>>>   equations;
    std::vector<std::unique_ptr<const Transfer>>   transfers;
    unsigned int                                   n_hidden = 0;
  };
} // namespace monofsi
