#include <monofsi/solver/multigrid/cycle.h>

#include <deal.II/multigrid/multigrid.h>

namespace monofsi
{
  namespace
  {
    using namespace dealii;

    // These classes present the functions of CycleParts to deal.II.

    struct Matrices : MGMatrixBase<Vector>
    {
      Matrices(const CycleParts::Function &multiply,
               const unsigned int          bottom,
               const unsigned int          top)
        : multiply(multiply)
        , bottom(bottom)
        , top(top)
      {}

      void
      vmult(const unsigned int l, Vector &y, const Vector &x) const override
      {
        multiply(l, y, x);
      }

      // Each level covers the whole domain, so a cycle needs none of the next
      // three.
      void
      vmult_add(unsigned int, Vector &, const Vector &) const override
      {
        AssertThrow(false, ExcInternalError());
      }

      void
      Tvmult(unsigned int, Vector &, const Vector &) const override
      {
        AssertThrow(false, ExcInternalError());
      }

      void
      Tvmult_add(unsigned int, Vector &, const Vector &) const override
      {
        AssertThrow(false, ExcInternalError());
      }

      unsigned int
      get_minlevel() const override
      {
        return bottom;
      }

      unsigned int
      get_maxlevel() const override
      {
        return top;
      }

      const CycleParts::Function &multiply;
      const unsigned int          bottom, top;
    };

    struct Smoothers : MGSmootherBase<Vector>
    {
      explicit Smoothers(const CycleParts::Function &sweeps)
        : sweeps(sweeps)
      {}

      void
      smooth(const unsigned int l, Vector &x, const Vector &b) const override
      {
        sweeps(l, x, b);
      }

      void
      clear() override
      {}

      const CycleParts::Function &sweeps;
    };

    struct CoarseSolver : MGCoarseGridBase<Vector>
    {
      explicit CoarseSolver(const CycleParts::Function &solve)
        : solve(solve)
      {}

      void
      operator()(const unsigned int l,
                 Vector            &x,
                 const Vector      &b) const override
      {
        solve(l, x, b);
      }

      const CycleParts::Function &solve;
    };

    struct Transfers : MGTransferBase<Vector>
    {
      explicit Transfers(const CycleParts &parts)
        : parts(parts)
      {}

      void
      prolongate(const unsigned int l,
                 Vector            &fine,
                 const Vector      &coarse) const override
      {
        parts.prolongate(l, fine, coarse);
      }

      void
      restrict_and_add(const unsigned int l,
                       Vector            &coarse,
                       const Vector      &fine) const override
      {
        parts.restrict_and_add(l, coarse, fine);
      }

      const CycleParts &parts;
    };
  } // namespace

  struct Cycle::DealII
  {
    const CycleParts   parts;
    const unsigned int bottom, top;

    const Matrices  matrices{parts.multiply, bottom, top};
    const Smoothers pre_smoothers{parts.pre_smooth},
      post_smoothers{parts.post_smooth};
    const CoarseSolver coarse_solver{parts.solve};
    const Transfers    transfers{parts};
    Multigrid<Vector>  multigrid{matrices,
                                coarse_solver,
                                transfers,
                                pre_smoothers,
                                post_smoothers,
                                bottom,
                                top};
  };

  Cycle::Cycle(const CycleParts  &parts,
               const unsigned int bottom,
               const unsigned int top)
    : deal_ii(new DealII{parts, bottom, top})
  {}

  Cycle::~Cycle() = default;

  void
  Cycle::vmult(Vector &update, const Vector &residual)
  {
    // PreconditionMG would copy from the active cells to the levels. Our
    // vectors belong to the top level already.
    Multigrid<Vector> &multigrid = deal_ii->multigrid;
    for (unsigned int l = deal_ii->bottom; l < deal_ii->top; ++l)
      deal_ii->parts.reset(l, multigrid.defect[l]);
    multigrid.defect[deal_ii->top] = residual;
    multigrid.cycle();
    update = multigrid.solution[deal_ii->top];
  }
} // namespace monofsi
