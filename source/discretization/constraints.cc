#include <monofsi/base/parallel.h>
#include <monofsi/discretization/constraints.h>
#include <monofsi/mesh/directions.h>

#include <algorithm>

namespace monofsi
{
  using Inflow = BoundaryCondition::Inflow;

  template <int dim>
  Constraints<dim>::Constraints(const Level<dim> &level)
    : level(level)
  {
    const Domain &domain = level.domain;

    std::map<unsigned int, std::vector<const Domain::BoundaryFace *>> faces_at;
    for (const BoundaryCondition &condition : domain.conditions)
      for (const auto &face : level.faces_on(domain.faces_of(condition), true))
        for (const unsigned int node : level.nodes_of(face))
          faces_at[node].push_back(
            domain.boundary_face(*level.coarse_face(face)));

    for (auto &[node, faces] : faces_at)
      {
        std::sort(faces.begin(), faces.end(), [](const auto *a, const auto *b) {
          return std::pair(a->condition->rank(), a) <
                 std::pair(b->condition->rank(), b);
        });
        if (level.owns(level.offsets[node]))
          add_equations(node, faces);
      }

    for (const BoundaryCondition &condition : domain.conditions)
      if (condition.inflow == Inflow::flow_rate)
        inlets.emplace_back(level, condition, [&](const unsigned int node) {
          return level.solid[level.offsets[node]] ||
                 faces_at[node].front()->condition != &condition;
        });

    find_projectors();
    find_carried_nodes();
  }

  template <int dim>
  void
  Constraints<dim>::find_carried_nodes()
  {
    std::vector<unsigned int> offsets;
    for (const InflowProfile<dim> &inlet : inlets)
      for (const unsigned int offset : inlet.nodes())
        if (!is_fixed(offset))
          offsets.push_back(offset);
    if (parallel::max(offsets.size()) > 0)
      carried = level.mark_nodes(offsets);
  }

  template <int dim>
  void
  Constraints<dim>::add_equations(
    const unsigned int                               node,
    const std::vector<const Domain::BoundaryFace *> &faces)
  {
    std::vector<Vector3> taken[2];

    const auto add = [&](const bool               of_velocity,
                         const Vector3           &direction,
                         const BoundaryCondition *source    = nullptr,
                         const unsigned int       component = 0) {
      if (!extend_basis(taken[of_velocity], direction))
        return;
      const auto n = to_tensor<dim>(direction);
      const auto q = to_tensor<dim>(taken[of_velocity].back());
      equations.push_back(
        {node, of_velocity, n, q / (n * q), source, component});
    };
    const auto add_axes = [&](const bool               of_velocity,
                              const BoundaryCondition *source = nullptr) {
      for (unsigned int k = 0; k < dim; ++k)
        if (source == nullptr || !source->value.is_free(k))
          add(of_velocity, Vector3::axis(k), source, k);
    };

    // A solid node moves with the solid: only a condition on its position
    // reaches it.
    const bool solid = level.solid[level.offsets[node]];
    for (const Domain::BoundaryFace *face : faces)
      {
        const BoundaryCondition &condition = *face->condition;
        if (condition.is_driven())
          for (const bool of_velocity : {false, true})
            add_axes(of_velocity, face->condition);
        else if (condition.is_plane())
          for (const bool of_velocity : {false, true})
            add(of_velocity, face->normals[0]);
        else if (solid && condition.is_fixed())
          for (const bool of_velocity : {false, true})
            add_axes(of_velocity);
        else if (!solid)
          {
            if (condition.inflow == Inflow::velocity)
              add_axes(true, face->condition);
            else if (!face->condition->is_open())
              add_axes(true);

            if (face->mesh_rule == Domain::MeshRule::held)
              add_axes(false);
            else if (face->mesh_rule == Domain::MeshRule::sliding)
              for (const Vector3 &normal : face->normals)
                add(false, normal);
          }
      }
  }

  template <int dim>
  void
  Constraints<dim>::find_projectors()
  {
    // Only a node's owner has its equations. So it writes column k of the
    // projector onto the prescribed directions into a vector, which carries it
    // to the ghosts.
    std::vector<Vector> columns(dim, level.make_vector());
    for (unsigned int k = 0; k < dim; ++k)
      {
        for (const Equation &e : equations)
          for (unsigned int i = 0; i < dim; ++i)
            columns[k].local_element(offset_of(e) + i) +=
              e.correction[i] * e.correction[k] / e.correction.norm_square();
        import_ghosts(columns[k]);
      }

    const bool mesh_moves = level.domain.mesh_moves();
    freedom.assign(level.n_entries(), 0);
    for (const unsigned int first : level.offsets)
      {
        for (const unsigned int offset : {first, velocity_of<dim>(first)})
          {
            Tensor<2, dim> P;
            for (unsigned int k = 0; k < dim; ++k)
              {
                P[k] = -to_tensor<dim>(columns[k].begin() + offset);
                P[k][k] += 1;
              }

            if (trace(P) < 0.5 || (offset == first && !mesh_moves))
              freedom[offset] = fixed;
            else if (trace(P) < dim - 0.5)
              {
                freedom[offset] = partial + projectors.size();
                projectors.push_back(P);
              }
            if (freedom[offset] != 0 && level.owns(offset))
              constrained.push_back(offset);
          }
        if (level.solid[first] && level.owns(first))
          solid_nodes.push_back(first);
      }
  }

  template <int dim>
  double
  Constraints<dim>::value(const Equation &e,
                          const Step     &step,
                          const Vector   &past) const
  {
    if (e.source == nullptr)
      return 0;

    const auto g = [&](const double steps_back) {
      return step.load *
             e.source->value.value(Vector3(level.positions[e.node]),
                                   step.time - steps_back * step.size,
                                   e.component);
    };
    if (!e.of_velocity || e.source->inflow == Inflow::velocity)
      return g(0);

    // What is left is the velocity of a boundary whose displacement is
    // prescribed. Crank-Nicolson's own formula would turn any kink in the
    // motion into a zigzag that never ends, so that scheme uses a one-sided
    // difference of second order.
    if (step.theta == 1)
      return step.rate *
             (g(0) - past.local_element(level.offsets[e.node] + e.component));
    return (3 * g(0) - 4 * g(0.5) + g(1)) / step.size;
  }

  template <int dim>
  void
  Constraints<dim>::impose(const Iterate &iterate, Vector &y) const
  {
    const Step   &step             = iterate.step;
    const Vector &past             = iterate.past.fields;
    const auto    impose_equations = [&](const bool of_velocity) {
      for (const Equation &e : equations)
        if (e.of_velocity == of_velocity)
          {
            double      *v = y.begin() + offset_of(e);
            const double error =
              value(e, step, past) - e.direction * to_tensor<dim>(v);
            for (unsigned int k = 0; k < dim; ++k)
              v[k] += error * e.correction[k];
          }
    };

    parallel::collectively([&] {
      impose_equations(false);
      for (const unsigned int offset : solid_nodes)
        for (unsigned int d = offset; d < offset + dim; ++d)
          y.local_element(velocity_of<dim>(d)) =
            (step.rate * (y.local_element(d) - past.local_element(d)) -
             (1 - step.theta) * past.local_element(velocity_of<dim>(d))) /
            step.theta;
      impose_equations(true);
    });

    for (const InflowProfile<dim> &inlet : inlets)
      inlet.impose(iterate, y);
  }

  template <int dim>
  void
  Constraints<dim>::remove_prescribed(Vector &vector) const
  {
    for (const unsigned int offset : constrained)
      if (is_fixed(offset))
        std::fill_n(vector.begin() + offset, dim, 0.);
      else
        project(offset, vector.begin() + offset);
  }

  template <int dim>
  void
  Constraints<dim>::make_admissible(const Iterate &iterate,
                                    Vector        &update) const
  {
    remove_prescribed(update);
    for (const unsigned int offset : solid_nodes)
      for (unsigned int d = offset; d < offset + dim; ++d)
        update.local_element(velocity_of<dim>(d)) =
          iterate.step.velocity_factor() * update.local_element(d);
    if (!carried.empty())
      for (const InflowProfile<dim> &inlet : inlets)
        inlet.linearize(iterate, update);
  }

  template <int dim>
  void
  Constraints<dim>::reduce_gradient(const Iterate &iterate,
                                    Vector        &gradient) const
  {
    if (!carried.empty())
      for (auto inlet = inlets.rbegin(); inlet != inlets.rend(); ++inlet)
        inlet->linearize_transposed(iterate, gradient);
    for (const unsigned int offset : solid_nodes)
      for (unsigned int d = offset; d < offset + dim; ++d)
        gradient.local_element(d) +=
          iterate.step.velocity_factor() *
          std::exchange(gradient.local_element(velocity_of<dim>(d)), 0);
    remove_prescribed(gradient);
  }

  template <int dim>
  void
  Constraints<dim>::remove_rows(Vector &residual) const
  {
    remove_prescribed(residual);
    for (const unsigned int offset : solid_nodes)
      std::fill_n(residual.begin() + offset, dim, 0.);
  }

  template class Constraints<2>;
  template class Constraints<3>;
} // namespace monofsi
