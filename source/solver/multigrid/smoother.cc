#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/solver/multigrid/smoother.h>

#include <set>

namespace monofsi
{
  namespace
  {
    /// A colour for each rank that differs from those of its @p neighbors.
    std::vector<unsigned int>
    color_ranks(const std::set<unsigned int> &neighbors)
    {
      std::vector<double> pairs;
      for (const unsigned int other : neighbors)
        if (other < parallel::rank())
          pairs.insert(pairs.end(), {1. * parallel::rank(), 1. * other});
      pairs = parallel::concatenate(pairs);

      std::vector<unsigned int> colors(parallel::n_ranks());
      for (unsigned int rank = 0, k = 0; rank < colors.size(); ++rank)
        {
          std::set<unsigned int> taken;
          for (; k < pairs.size() && pairs[k] == rank; k += 2)
            taken.insert(colors[static_cast<unsigned int>(pairs[k + 1])]);
          while (taken.count(colors[rank]) != 0)
            ++colors[rank];
        }
      return colors;
    }
  } // namespace

  template <int dim, typename Number>
  PatchSmoother<dim, Number>::PatchSmoother(
    const LevelMatrix<dim, Number> &matrix,
    const MultigridSettings        &settings,
    const ThinCells                *thin_cells,
    const bool                      jointly)
    : matrix(matrix)
    , level(matrix.equations.level)
    , settings(settings)
    , stacks(matrix.access(), thin_cells, jointly)
    , work(level.make_vector())
  {
    const Timer timer("patch_setup");

    // In this order information flows: the solid moves the mesh, and the mesh
    // shapes the flow.
    for (const PatchKind kind :
         settings.split ?
           std::vector{PatchKind::stack,
                       PatchKind::solid,
                       PatchKind::mesh,
                       PatchKind::flow} :
           std::vector{PatchKind::stack, PatchKind::solid, PatchKind::fluid})
      {
        if (kind == PatchKind::stack &&
            parallel::max(stacks.patches.size()) == 0)
          continue;
        stages.emplace_back(matrix, settings, stacks, kind);
        for (const Patch &patch : stages.back().patches())
          local.resize(std::max<std::size_t>(local.size(), patch.size(dim)));
      }

    update = handed_over = local;
    if (stacks.has_joint)
      joint =
        std::make_unique<SharedFactors<dim, Number>>(matrix, stacks.joint);
    if (joint && dim == 2)
      joint->mumps.order_for_strips();

    schedule();
    if (settings.additive)
      choose_writers();
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::factorize()
  {
    const Timer           timer("patch_setup");
    const Convection<dim> convection(level,
                                     matrix.equations.iterate(),
                                     settings.fluid_patch_width,
                                     !settings.galerkin);
    for (Stage &stage : stages)
      {
        if (stage.kind != PatchKind::solid && stage.kind != PatchKind::mesh)
          {
            const std::vector<unsigned int> places =
              convection.downstream_places(stage.patches());
            for (std::vector<unsigned int> &turn : stage.turns)
              std::sort(turn.begin(), turn.end(), [&](unsigned a, unsigned b) {
                return places[a] < places[b];
              });
          }
        stage.factorize(convection);
      }
    if (joint)
      joint->factorize();
    favors_flow = settings.may_favor_flow && may_favor_flow();
  }

  template <int dim, typename Number>
  std::size_t
  PatchSmoother<dim, Number>::memory_consumption() const
  {
    std::size_t bytes = joint ? joint->mumps.memory_consumption() : 0;
    for (const Stage &stage : stages)
      bytes += stage.memory_consumption();
    return bytes;
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::schedule()
  {
    std::vector<bool>      shared(level.offsets.size());
    std::set<unsigned int> neighbors;
    for (unsigned int c = level.n_owned_cells; c < level.cells.size(); ++c)
      for (const unsigned int node : level.cells[c].nodes)
        if (node < level.n_row_nodes)
          {
            shared[node] = true;
            neighbors.insert(level.cells[c].owner);
          }
    const auto is_shared = [&](const std::vector<unsigned int> &nodes) {
      return std::any_of(nodes.begin(), nodes.end(), [&](unsigned int node) {
        return shared[node];
      });
    };

    const auto         colors = color_ranks(neighbors);
    const unsigned int n_turns =
      1 + *std::max_element(colors.begin(), colors.end());
    const unsigned int mine = colors[parallel::rank()];
    for (Stage &stage : stages)
      {
        std::vector<unsigned int> inside;
        stage.turns.resize(n_turns);
        for (unsigned int i = 0; i < stage.patches().size(); ++i)
          (is_shared(stage.patches()[i].mesh_nodes) ||
               is_shared(stage.patches()[i].momentum_nodes) ?
             stage.turns[mine] :
             inside)
            .push_back(i);

        const std::size_t share = stage.patches().size() / n_turns + 1;
        auto              turn  = stage.turns.begin();
        for (const unsigned int i : inside)
          {
            while (turn->size() >= share)
              ++turn;
            turn->push_back(i);
          }
        std::sort(stage.turns[mine].begin(), stage.turns[mine].end());
      }
  }

  template <int dim, typename Number>
  bool
  PatchSmoother<dim, Number>::may_favor_flow() const
  {
    const Domain &domain = level.domain;
    if (!settings.split || stages.front().kind == PatchKind::stack ||
        domain.materials[0].is_solid())
      return false;

    // In a very short time step a solid behaves like a fluid, and needs as many
    // sweeps.
    constexpr double fluid_inertia = 100;
    const double     rate          = matrix.equations.iterate().step.rate;
    for (unsigned int c = 0; c < domain.mesh.cells.size(); ++c)
      if (domain.material(c).is_solid() &&
          domain.inertia_ratio(c, rate / level.subdivision.width(c)) <
            fluid_inertia)
        return true;
    return !domain.materials.back().is_solid();
  }

  template <int dim, typename Number>
  auto
  PatchSmoother<dim, Number>::plan(const unsigned int n_sweeps) const
    -> std::vector<Pass>
  {

    // On simplices the patches of the mesh motion hardly overlap, so one sweep
    // of them would hold the cycle back.
    const auto is_paired = [&](const Stage &stage) {
      return favors_flow &&
             (stage.kind == PatchKind::flow ||
              (stage.kind == PatchKind::mesh && !level.unit.has_axes()));
    };

    std::vector<Pass> passes;
    for (unsigned int sweep = 0; sweep < n_sweeps; sweep += favors_flow ? 2 : 1)
      for (const Stage &stage : stages)
        if (sweep == 0 || stage.kind != PatchKind::mesh)
          passes.push_back(
            {stage, is_paired(stage) ? std::min(n_sweeps - sweep, 2U) : 1});
    return passes;
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::multiplicative_pass(const Pass   &pass,
                                                  Vector       &x,
                                                  const Vector &b) const
  {
    // The mesh stands still while the flow is smoothed, so its effect is
    // computed once, and not again for each patch that shares a node.
    const double *rhs = b.begin();
    if (pass.stage.kind == PatchKind::flow)
      {
        std::copy_n(b.begin(), level.n_entries(), work.begin());
        matrix.subtract_shape_terms(x, work);
        rhs = work.begin();
      }

    for (unsigned int sweep = 0; sweep < pass.n_sweeps; ++sweep)
      for (const std::vector<unsigned int> &turn : pass.stage.turns)
        share_changes(x, [&] { relax(pass.stage, turn, x.begin(), rhs); });
  }

  // [multiplicative sweep]
  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::relax(const Stage                     &stage,
                                    const std::vector<unsigned int> &turn,
                                    double                          *x,
                                    const double                    *b) const
  {
    for (auto i = turn.begin(); i != turn.end(); ++i)
      {
        const Patch &patch = stage.patches()[*i];
        const Patch *next =
          i + 1 == turn.end() ? nullptr : &stage.patches()[i[1]];
        const double factor = stage.relaxation(*i);

        matrix.patch_residual(patch,
                              x,
                              b,
                              stage.kind != PatchKind::flow,
                              {stage.shared_nodes(*i), stage.inverse(*i), next},
                              local.data());
        std::copy_n(local.begin(), patch.size(dim), update.begin());
        stage.solve(*i, update.data());
        matrix.access().add(patch, update.data(), factor, x);

        // What this has left of the residual, at the nodes of the next patch.
        if (next != nullptr)
          for (const auto &[to, from, inertia] : stage.shared_nodes(i[1]))
            for (unsigned int k = 0; k < dim; ++k)
              handed_over[to + k] = (1 - factor) * local[from + k] +
                                    factor * inertia * update[from + k];
        local.swap(handed_over);
      }
  }
  // [multiplicative sweep]

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::solve_jointly(Vector &x, const Vector &b) const
  {
    std::vector<double> residual(stacks.joint.size(dim));
    matrix.patch_residual(
      stacks.joint, x.begin(), b.begin(), true, {{}}, residual.data());
    joint->solve(residual);
    matrix.access().add(stacks.joint, residual.data(), 1, x.begin());
    import_ghosts(x);
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::choose_writers()
  {
    // Each rank marks the unknowns of its patches with a number, and the rank
    // with the highest number writes the unknown. Solid patches get higher
    // numbers than fluid ones, so the interface is theirs.
    writers.assign(level.n_entries(), -1);
    std::vector<double> bids(level.n_entries());
    int                 index = 0;
    for (const Stage &stage : stages)
      for (const Patch &patch : stage.patches())
        {
          matrix.access().for_each_group(
            patch, [&](unsigned offset, auto, auto) {
              if (writers[offset] >= 0)
                return;
              writers[offset] = index;
              bids[offset] =
                (stage.kind == PatchKind::solid ? 2 : 1) * parallel::n_ranks() -
                parallel::rank();
            });
          ++index;
        }

    std::copy(bids.begin(), bids.end(), work.begin());
    work.compress(dealii::VectorOperation::max);
    import_ghosts(work);
    for (unsigned int i = 0; i < bids.size(); ++i)
      if (work.local_element(i) != bids[i])
        writers[i] = -1;
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::additive_sweep(Vector &x, const Vector &b) const
  {
    matrix.residual(x, &b, work);
    x.zero_out_ghost_values();

    int index = 0;
    for (const Stage &stage : stages)
      for (unsigned int i = 0; i < stage.patches().size(); ++i, ++index)
        {
          matrix.access().gather(stage.patches()[i],
                                 work.begin(),
                                 local.data());
          stage.solve(i, local.data());
          matrix.access().for_each_group(
            stage.patches()[i],
            [&](unsigned offset, auto size, unsigned place) {
              if (writers[offset] == index)
                matrix.access().template add_group<size()>(
                  offset, &local[place], settings.damping, x.begin());
            });
        }
    x.compress(dealii::VectorOperation::add);
    import_ghosts(x);
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::smooth(Vector            &x,
                                     const Vector      &b,
                                     const unsigned int n_sweeps) const
  {
    const Timer timer("smoothing");
    import_ghosts(x);
    import_ghosts(b);
    if (joint && n_sweeps > 0)
      solve_jointly(x, b);
    if (settings.additive)
      for (unsigned int sweep = 0; sweep < n_sweeps; ++sweep)
        additive_sweep(x, b);
    else
      for (const Pass &pass : plan(n_sweeps))
        multiplicative_pass(pass, x, b);
  }

  template class PatchSmoother<2, float>;
  template class PatchSmoother<2, double>;
  template class PatchSmoother<3, float>;
  template class PatchSmoother<3, double>;
} // namespace monofsi
