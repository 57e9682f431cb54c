#include <monofsi/base/timer.h>
#include <monofsi/solver/multigrid/smoother.h>

namespace monofsi
{
  template <int dim, typename Number>
  void
  PatchSmoother<dim, Number>::transposed_sweep(const Stage &stage,
                                               Vector      &z,
                                               Vector      &residual) const
  {
    const bool mesh_is_still = stage.kind == PatchKind::flow;
    work                     = 0;
    for (auto turn = stage.turns.rbegin(); turn != stage.turns.rend(); ++turn)
      share_changes(residual, [&] {
        for (auto i = turn->rbegin(); i != turn->rend(); ++i)
          {
            const Patch &patch = stage.patches()[*i];
            matrix.access().gather_columns(patch,
                                           residual.begin(),
                                           local.data());
            stage.solve_transposed(*i, local.data());
            for (unsigned int k = 0; k < patch.size(dim); ++k)
              local[k] *= settings.damping * stage.relaxation(*i);
            matrix.access().add_weights(patch, local.data(), work.begin());
            matrix.subtract_rows(
              patch, local.data(), !mesh_is_still, residual.begin());
          }
      });

    if (mesh_is_still)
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

    for (unsigned int sweep = n_sweeps; sweep-- > 0;)
      {
        if (settings.additive)
          transposed_additive_sweep(z, residual);
        else
          for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage)
            if (sweep == 0 || stage->kind != PatchKind::mesh)
              transposed_sweep(*stage, z, residual);
        if (joint && sweep == 0)
          transposed_joint_solve(z, residual);
      }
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
