// How far Newton's method steps, and what it does when a whole step is no good.

#include <monofsi/solver/newton.h>

namespace monofsi
{
  namespace
  {
    constexpr double shortest_length = 1. / 200;

    /// An excursion has ended well once the motion in a step is this share of
    /// that in its first.
    constexpr double excursion_goal = 0.01;

    /// It is given up after so many steps, or if a step moves things by both
    /// this multiple of the first and this multiple of all motion so far.
    constexpr unsigned int excursion_steps  = 20;
    constexpr double       excursion_growth = 4, wild_motion = 2;

    /// Nearer to the solution, or at a lower Reynolds number of the whole mesh,
    /// a step does not fail because the flow is fast.
    constexpr double least_error_to_hold_back = 1e-2,
                     least_reynolds_number    = 50;

    /// The size of an update in displacement and velocity. The pressures are
    /// left out, since a stretch makes them huge and they follow in one step.
    template <int dim>
    double
    motion_of(const FieldNorms<dim> &norms, const PerField &sizes)
    {
      return norms.relative({sizes.displacement, sizes.velocity});
    }
  } // namespace

  template <int dim>
  double
  Newton<dim>::line_search()
  {
    progress.went_uphill = false;
    if (progress.pseudo_time.rate() > 0)
      return search_held_back();

    const PerField update_sizes = norms->sizes(update);
    for (double length = 1; length > shortest_length; length /= 2)
      {
        trial.y = current.y;
        trial.y.add(length, update);
        if (!evaluate(trial))
          continue;

        // The step is good if what remains to be done is less than the step
        // set out to do.
        estimate_error(trial);
        norms->set_scales(
          {current.sizes, current.corrected_sizes, trial.corrected_sizes},
          equations->iterate());
        const double allowed =
          (1 - length / 4) * std::max(norms->relative(update_sizes),
                                      norms->relative(current.errors));
        if (norms->relative(trial.errors) <= allowed ||
            (length == 1 && test->residual_is_rounding(trial)))
          return length;
        if (!linear.policy().is_fresh())
          break;

        // If the solid alone is at fault, the step may stand. If it is the
        // flow, a shorter one would not do much good.
        if (error_without_solid() > allowed)
          {
            if (hold_back())
              break;
          }
        else if (progress.may_go_uphill)
          {
            if (!progress.excursion)
              progress.excursion = {current.y, update_sizes};
            progress.went_uphill = true;
            return length;
          }
      }
    return 0;
  }

  template <int dim>
  double
  Newton<dim>::search_held_back()
  {
    // Such a step does not try to remove the residual. It is good if it leaves
    // about the residual that the true Jacobian foretells.
    Vector foretold = product;
    equations->set_pseudo_rate(0);
    equations->vmult(foretold, update);
    equations->vmult(product, current.lift);
    foretold -= product;
    equations->set_pseudo_rate(progress.pseudo_time.rate());

    const PerField update_sizes = norms->sizes(update);
    for (double length = 1; length > shortest_length; length /= 2)
      {
        trial.y = current.y;
        trial.y.add(length, update);
        if (!evaluate(trial))
          continue;

        Vector surprise = trial.rhs;
        surprise.add(length, foretold, -1, current.rhs);
        linear.precondition(product, surprise);
        const double share =
          norms->sizes(product).velocity / (length * update_sizes.velocity);
        if (share < 1)
          {
            progress.nonlinearity = share / length;
            estimate_error(trial);
            return length;
          }
      }
    return 0;
  }

  template <int dim>
  double
  Newton<dim>::error_without_solid()
  {
    const Level<dim> &unknowns = equations->level;
    if (!unknowns.domain.materials.back().is_solid())
      return norms->relative(trial.errors);

    Vector rows = trial.rhs;
    for (unsigned int i = 0; i < unknowns.fields.size(); ++i)
      if (unknowns.solid[i] || unknowns.fields[i] == Field::solid_pressure)
        rows.local_element(i) = 0;
    equations->chambers().replace_sums(
      std::vector<double>(equations->chambers().size()), rows);
    linear.precondition(product, rows);
    return norms->relative(norms->sizes(product));
  }

  template <int dim>
  bool
  Newton<dim>::hold_back()
  {
    const Domain &domain = equations->level.domain;
    const double  speed =
      std::max(current.sizes.velocity, current.corrected_sizes.velocity);
    const Material &fluid = domain.materials[0];
    if (!equations->iterate().step.steady() || fluid.is_solid() ||
        !(fluid.density * speed * domain.diameter >
          least_reynolds_number * fluid.viscosity->evaluate(0, nullptr)) ||
        progress.error < least_error_to_hold_back ||
        progress.pseudo_time.rate() > 0)
      return false;

    progress.pseudo_time.hold_back(speed / domain.diameter);
    equations->set_pseudo_rate(progress.pseudo_time.rate());
    end_excursion();
    linear.policy().discard();
    return true;
  }

  template <int dim>
  void
  Newton<dim>::steer(const double length)
  {
    if (progress.pseudo_time.rate() > 0)
      {
        progress.pseudo_time.adapt(progress.nonlinearity);
        if (progress.pseudo_time.is_long())
          linear.expect_trouble();
        equations->set_pseudo_rate(progress.pseudo_time.rate());
        linear.policy().discard();
      }

    if (!progress.excursion)
      return;

    const double first  = motion_of(*norms, progress.excursion->update_sizes);
    const double latest = motion_of(*norms, norms->sizes(update));
    if (length == 1 && std::max(latest, motion_of(*norms, current.errors)) <
                         excursion_goal * first)
      end_excursion();
    else if (++progress.excursion->n_steps >= excursion_steps ||
             latest > std::max(excursion_growth * first, wild_motion))
      turn_back();
    else if (progress.went_uphill)
      {
        update *= length;
        equations->set_turn(update);
        linear.policy().discard();
      }
    else
      equations->set_turn({});
  }

  template <int dim>
  void
  Newton<dim>::end_excursion()
  {
    progress.excursion.reset();
    equations->set_turn({});
  }

  template <int dim>
  void
  Newton<dim>::turn_back()
  {
    current.y = progress.excursion->origin;
    end_excursion();
    evaluate(current);
    linear.policy().discard();
    progress.may_go_uphill = false;
    progress.last_error.reset();
  }

  // The rest of the class is instantiated in newton.cc.
#define MONOFSI_INSTANTIATE(dim)                                               \
  template double Newton<dim>::line_search();                                  \
  template bool   Newton<dim>::hold_back();                                    \
  template void   Newton<dim>::steer(double);                                  \
  template void   Newton<dim>::end_excursion();                                \
  template void   Newton<dim>::turn_back();
  MONOFSI_INSTANTIATE(2)
  MONOFSI_INSTANTIATE(3)
#undef MONOFSI_INSTANTIATE
} // namespace monofsi
