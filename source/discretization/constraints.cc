#include <monofsi/base/parallel.h>
#include <monofsi/discretization/constraints.h>
#include <monofsi/discretization/supports.h>

#include <algorithm>

namespace monofsi
{
  using Type = BoundaryCondition::Type;

  template <int dim>
  Constraints<dim>::Constraints(const Level<dim> &level)
    : level(level)
  {
    const Domain &domain = level.domain;

    std::map<unsigned int, std::vector<const Domain::BoundaryFace *>> faces_at;
    for (const BoundaryCondition &condition : domain.conditions)
      for (const auto &[c, f] :
           level.faces_on(domain.faces_of(condition), true))
        for (unsigned int i = 0; i < n_nodes<dim - 1>; ++i)
          faces_at[level.cells[c].nodes[face_node(f, i)]].push_back(
            domain.boundary_face({level.cells[c].coarse, f}));

    for (auto &[node, faces] : faces_at)
      {
        std::sort(faces.begin(), faces.end(), [](const auto *a, const auto *b) {
          return std::pair(a->condition->type, a) <
                 std::pair(b->condition->type, b);
        });
        if (level.owns(level.offsets[node]))
          add_equations(node, faces);
      }

    for (const BoundaryCondition &condition : domain.conditions)
      if (condition.type == Type::flow_rate)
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
    std::vector<Coordinates> taken[2];

    const auto add = [&](const bool               of_velocity,
                         const Coordinates       &direction,
                         const BoundaryCondition *source    = nullptr,
                         const unsigned int       component = 0) {
      if (!extend_basis(taken[of_velocity], direction))
        return;
      const auto n = to_tensor<dim>(direction.data());
      const auto q = to_tensor<dim>(taken[of_velocity].back().data());
      equations.push_back(
        {node, of_velocity, n, q / (n * q), source, component});
    };
    const auto add_axes = [&](const bool               of_velocity,
                              const BoundaryCondition *source = nullptr) {
      for (unsigned int k = 0; k < dim; ++k)
        if (source == nullptr || !source->value.is_free(k))
          {
            Coordinates axis{};
            axis[k] = 1;
            add(of_velocity, axis, source, k);
          }
    };

    // A solid node moves with the solid: only a condition on its position
    // reaches it.
    const bool solid = level.solid[level.offsets[node]];
    for (const Domain::BoundaryFace *face : faces)
      {
        const Type type = face->condition->type;
        if (type == Type::displacement)
          for (const bool of_velocity : {false, true})
            add_axes(of_velocity, face->condition);
        else if (type == Type::symmetry)
          for (const bool of_velocity : {false, true})
            add(of_velocity, face->normals[0]);
        else if (solid && type == Type::wall)
          for (const bool of_velocity : {false, true})
            add_axes(of_velocity);
        else if (!solid)
          {
            if (type == Type::velocity)
              add_axes(true, face->condition);
            else if (!face->condition->is_open())
              add_axes(true);

            if (face->mesh_rule == Domain::MeshRule::held)
              add_axes(false);
            else if (face->mesh_rule == Domain::MeshRule::sliding)
              for (const Coordinates &normal : face->normals)
                add(false, normal);
          }
      }
  }

  template <int dim>
  void
  Constraints<dim>::find_projectors()
  {
    // Column k of the projector onto the prescribed directions, as a vector,
    // so that it reaches the ghosts.
    std::vector<Vector> columns(dim, level.make_vector());
    for (unsigned int k = 0; k < dim; ++k)
      {
        for (const Equation &e : equations)
          for (unsigned int i = 0; i < dim; ++i)
            columns[k].local_element(level.offsets[e.node] +
                                     (e.of_velocity ? dim : 0) + i) +=
              e.correction[i] * e.correction[k] / e.correction.norm_square();
        import_ghosts(columns[k]);
      }

    const bool mesh_moves = level.domain.mesh_moves();
    freedom.assign(level.solid.size(), 0);
    for (const unsigned int first : level.offsets)
      {
        for (const unsigned int offset : {first, first + dim})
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
             e.source->value.value(to_coordinates(level.positions[e.node]),
                                   step.time - steps_back * step.size,
                                   e.component);
    };
    if (!e.of_velocity || e.source->type == Type::velocity)
      return g(0);

    // The velocity of a moving boundary. Crank-Nicolson's own formula would
    // carry any kink in the motion along for ever, as a zigzag.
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
            double *v =
              y.begin() + level.offsets[e.node] + (of_velocity ? dim : 0);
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
          y.local_element(d + dim) =
            (step.rate * (y.local_element(d) - past.local_element(d)) -
             (1 - step.theta) * past.local_element(d + dim)) /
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
        update.local_element(d + dim) =
          iterate.step.velocity_factor() * update.local_element(d);
    if (!carried.empty())
      for (const InflowProfile<dim> &inlet : inlets)
        inlet.linearize(iterate, update);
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
