#include <monofsi/base/timer.h>
#include <monofsi/solver/multigrid/smoother.h>

namespace monofsi
{
  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::relax_transposed(
    const Stage                     &stage,
    const std::vector<unsigned int> &turn,
    double                          *z,
    double                          *residual) const
  {
    const std::vector<SharedNode> none, *shared = &none;
    for (auto i = turn.rbegin(); i != turn.rend(); ++i)
      {
        const Patch &patch  = stage.patches()[*i];
        const double factor = stage.relaxation(*i);

        matrix.access().gather_columns(patch, residual, local.data());
        for (const auto &[to, from, inertia] : *shared)
          for (unsigned int k = 0; k < dim; ++k)
            local[from + k] += inertia * handed_over[to + k];
        stage.solve_transposed(*i, local.data());
        for (unsigned int k = 0; k < patch.size(dim); ++k)
          local[k] *= factor;
        for (const auto &[to, from, inertia] : *shared)
          for (unsigned int k = 0; k < dim; ++k)
            local[from + k] += (1 - factor) * handed_over[to + k];

        // The weights of known rows go back to the patch that they came from.
        shared = &stage.shared_nodes(*i);
        for (const SharedNode &node : *shared)
          for (unsigned int k = node.place; k < node.place + dim; ++k)
            handed_over[k] = std::exchange(local[k], 0);

        matrix.access().add_weights(patch, local.data(), z);
        matrix.subtract_rows(
          patch, local.data(), stage.kind != PatchKind::flow, residual);
      }
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::transposed_pass(const Pass &pass,
                                              Vector     &z,
                                              Vector     &residual) const
  {
    const Stage &stage = pass.stage;
    work               = 0;
    for (unsigned int sweep = 0; sweep < pass.n_sweeps; ++sweep)
      for (auto turn = stage.turns.rbegin(); turn != stage.turns.rend(); ++turn)
        share_changes(residual, [&] {
          relax_transposed(stage, *turn, work.begin(), residual.begin());
        });

    if (stage.kind == PatchKind::flow)
      share_changes(residual,
                    [&] { matrix.subtract_shape_rows(work, residual); });
    work.compress(dealii::VectorOperation::add);
    z += work;
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::transposed_additive_sweep(Vector &z,
                                                        Vector &residual) const
  {
    work      = 0;
    int index = 0;
    for (const Stage &stage : stages)
      for (unsigned int i = 0; i < stage.patches().size(); ++i, ++index)
        {
          const Patch &patch = stage.patches()[i];
          matrix.access().gather_columns(patch, residual.begin(), local.data());
          matrix.access().for_each_group(
            patch, [&](unsigned offset, auto size, unsigned place) {
              for (unsigned int k = place; k < place + size; ++k)
                local[k] *= writers[offset] == index ? settings.damping : 0;
            });
          stage.solve_transposed(i, local.data());
          matrix.access().add_weights(patch, local.data(), work.begin());
        }
    work.compress(dealii::VectorOperation::add);
    z += work;

    const Vector before = residual;
    matrix.transposed_residual(work, &before, residual);
    import_ghosts(residual);
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::transposed_joint_solve(Vector &z,
                                                     Vector &residual) const
  {
    std::vector<double> weights(stacks.joint.size(dim));
    matrix.access().gather_columns(stacks.joint,
                                   residual.begin(),
                                   weights.data());
    joint->solve_transposed(weights);
    matrix.access().add_weights(stacks.joint, weights.data(), z.begin());
    share_changes(residual, [&] {
      matrix.subtract_rows(
        stacks.joint, weights.data(), true, residual.begin());
    });
  }

  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::smooth_transposed(
    Vector &z, const Vector &b, const unsigned int n_sweeps) const
  {
    const Timer timer("smoothing");
    Vector      residual = b;
    if (z.linfty_norm() > 0)
      matrix.transposed_residual(z, &b, residual);
    import_ghosts(residual);

    if (settings.additive)
      for (unsigned int sweep = 0; sweep < n_sweeps; ++sweep)
        transposed_additive_sweep(z, residual);
    else
      {
        const std::vector<Pass> passes = plan(n_sweeps);
        for (auto pass = passes.rbegin(); pass != passes.rend(); ++pass)
          transposed_pass(*pass, z, residual);
      }
    if (joint && n_sweeps > 0)
      transposed_joint_solve(z, residual);
  }

  // The rest of the class is instantiated in smoother.cc.
  template void
  PatchSmoother<2, float>::smooth_transposed(Vector &,
                                             const Vector &,
                                             unsigned int) const;
  template void
  PatchSmoother<2, double>::smooth_transposed(Vector &,
                                              const Vector &,
                                              unsigned int) const;
  template void
  PatchSmoother<3, float>::smooth_transposed(Vector &,
                                             const Vector &,
                                             unsigned int) const;
  template void
  PatchSmoother<3, double>::smooth_transposed(Vector &,
                                              const Vector &,
                                              unsigned int) const;
} // namespace monofsi
