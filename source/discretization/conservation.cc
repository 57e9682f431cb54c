#include <monofsi/base/errors.h>
#include <monofsi/base/parallel.h>
#include <monofsi/discretization/chamber_terms.h>
#include <monofsi/discretization/conservation.h>

#include <fmt/core.h>

namespace monofsi
{
  template <int dim>
  void
  ConservationCheck<dim>::Balance::sum_over_ranks()
  {
    std::vector<double> sums = {net, gross, size, slack};
    parallel::sum(sums);
    *this = {sums[0], sums[1], sums[2], std::abs(sums[3])};
  }

  template <int dim>
  bool
  ConservationCheck<dim>::Balance::holds() const
  {
    // Interpolating sound boundary values leaves a small error too.
    return std::abs(net) <= 5e-3 * gross + 1e-4 * size + slack;
  }

  template <int dim>
  ConservationCheck<dim>::ConservationCheck(const Level<dim> &level)
    : level(level)
    , chambers(find_chambers(level.domain))
  {
    for (const Chamber &chamber : chambers)
      {
        walls.push_back(face_values_on(level, chamber.walls));
        for (const CellFace &wall : chamber.walls)
          if (const Domain::BoundaryFace *face =
                level.domain.boundary_face(wall);
              chamber.rigid)
            has_loose_inlet |= face->condition->prescribes_flow() &&
                               face->mesh_rule != Domain::MeshRule::held;
      }
  }

  template <int dim>
  bool
  ConservationCheck<dim>::is_needed(const Step &step) const
  {
    return std::any_of(chambers.begin(),
                       chambers.end(),
                       [&](const Chamber &chamber) {
                         return chamber.rigid || step.steady();
                       });
  }

  template <int dim>
  typename ConservationCheck<dim>::Balance
  ConservationCheck<dim>::balance_at_end(const unsigned int chamber,
                                         const Vector      &y) const
  {
    // Round a fluid the velocity counts; round a solid, the displacement.
    const unsigned int cell   = chambers[chamber].cells[0];
    const bool         solid  = level.domain.material(cell).is_solid();
    const auto         center = to_tensor<dim>(level.domain.mesh.center(cell));

    Balance balance;
    for (const FaceValues<dim> &face : walls[chamber])
      for (const auto &p : face.evaluate(y))
        {
          balance.net += solid ? swept_volume(p, center) : p.u * p.area;
          balance.gross += std::abs((solid ? p.d : p.u) * p.area);
          balance.size += (solid ? p.d : p.u).norm() * p.undeformed_area.norm();
        }
    balance.sum_over_ranks();
    return balance;
  }

  template <int dim>
  typename ConservationCheck<dim>::Balance
  ConservationCheck<dim>::balance_over_step(const unsigned int chamber,
                                            const double       duration,
                                            const Vector      &last,
                                            const Vector      &y) const
  {
    const Domain &domain = level.domain;
    const auto    center =
      to_tensor<dim>(domain.mesh.center(chambers[chamber].cells[0]));

    Balance balance;
    for (const FaceValues<dim> &face : walls[chamber])
      {
        const bool is_inlet =
          domain.boundary_face(*face.coarse_face)->condition->prescribes_flow();
        const auto before = face.evaluate(last), after = face.evaluate(y);
        for (unsigned int q = 0; q < face.n_points(); ++q)
          {
            const Tensor<1, dim> w = (after[q].d - before[q].d) / duration;
            balance.net += (swept_volume(after[q], center) -
                            swept_volume(before[q], center)) /
                           duration;
            balance.gross += std::abs(w * after[q].area);
            balance.size += w.norm() * after[q].area.norm();
            if (!is_inlet)
              continue;

            // The mean flow lies between those at the ends of the step.
            const double first  = (before[q].u - w) * before[q].area,
                         second = (after[q].u - w) * after[q].area;
            balance.net += (first + second) / 2;
            balance.slack += (first - second) / 2;
            balance.gross += std::abs(second);
          }
      }
    balance.sum_over_ranks();
    return balance;
  }

  template <int dim>
  void
  ConservationCheck<dim>::check(const Step   &step,
                                const Vector &last,
                                const Vector &y) const
  {
    import_ghosts(last);
    import_ghosts(y);
    for (unsigned int k = 0; k < chambers.size(); ++k)
      {
        if (!chambers[k].rigid && !step.steady())
          continue;
        Balance balance = balance_at_end(k, y);
        if (balance.holds())
          continue;

        // A moving wall's velocity is a difference quotient, which has a flux
        // even where the wall only turns.
        const unsigned int cell  = chambers[k].cells[0];
        const bool         solid = level.domain.material(cell).is_solid();
        if (!solid && !step.steady())
          if (const Balance swept = balance_over_step(k, step.size, last, y);
              swept.size > 0)
            balance = swept;
        if (balance.holds())
          continue;

        const CoarseMesh &mesh      = level.domain.mesh;
        const bool        takes_out = (balance.net > 0) != solid;
        throw InputError(fmt::format(
          "The {} at {} is incompressible and closed in, but at t = {:g} the "
          "boundary values {} {:.4g} more volume{} than they {}, of {:.4g} "
          "that "
          "crosses the boundary. Balance them, or give it an opening with "
          "'Type = free' or 'pressure'.",
          solid ? "solid" : "fluid",
          mesh.to_string(mesh.center(cell)),
          step.time,
          takes_out ? "take out" : "bring in",
          std::abs(balance.net),
          solid ? "" : " per time",
          takes_out ? "bring in" : "take out",
          balance.gross));
      }
  }

  template class ConservationCheck<2>;
  template class ConservationCheck<3>;
} // namespace monofsi
