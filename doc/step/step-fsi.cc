// # step-fsi: a monolithic solver for fluid-structure interaction
//
// A flag is fixed to the back of a cylinder in a channel. The flow bends the
// flag, and the bent flag changes the flow. This program finds the steady state
// of the two, by the method of E. Aulisa, S. Bnà and G. Bornia
// (arXiv:1709.05660). It assumes that you have read step-57, for Newton's
// method on the Navier-Stokes equations, and step-16, for multigrid. Step-72
// explains automatic differentiation in more detail than we do.
//
//     cmake -S doc/step -B build-step && cmake --build build-step
//     build-step/step-fsi              solves the benchmark
//     build-step/step-fsi case.prm     solves a case of your own
//
// ## One set of unknowns
//
// One could solve for the flow and for the flag in turn. But if the two are
// equally dense and neither can be compressed, each turn overcorrects the last.
// So we solve for both at once, with three fields that cover the whole domain:
// a displacement d, a velocity u and a pressure p.
//
// In the solid, d says where the material has gone. In the fluid it says where
// the *mesh* has gone: the fluid's cells must make way for the solid, and any
// smooth motion that does so is as good as another. This is the arbitrary
// Lagrangian-Eulerian (ALE) description. Because d and u are continuous finite
// element functions, fluid and solid stay in contact and have the same velocity
// on the interface, without our asking for it.
//
// We never move the triangulation. All integrals and gradients are taken on the
// undeformed mesh, and the motion enters through
//
//     F = I + grad d,      J = det F,      cof F = J F^-T.
//
// J turns an undeformed volume into a deformed one, and cof F does the same for
// an area vector. The true gradient of the velocity is L = (grad u) F^-1.
//
// ## The weak form
//
// Let w, v and q be the test functions that belong to d, u and p. Each material
// has three equations. Those of the fluid are
//
//     momentum    (rho J L u, v) + (P, grad v) = 0,
//                     with P = (mu (L + L^T) - p I) cof F,
//     volume      (grad u : cof F, q) = 0,
//     kinematics  (k (grad d + grad d^T), grad w) = 0.
//
// The first two are the Navier-Stokes equations. The third moves the mesh as if
// it were an elastic body. Its stiffness k is one over the volume of the cell,
// so that small cells, which lie where accuracy matters most, keep their shape.
//
// The solid is an incompressible Mooney-Rivlin rubber. With B = F F^T:
//
//     momentum    (P, grad v) = 0,
//                     with P = (2 C1 (B - I) - 2 C2 (B^-1 - I)) F^-T - p cof F,
//     volume      (J - 1, q) = 0,
//     kinematics  (u, w) = 0.
//
// The last one says that a solid in a steady state is at rest. In time it would
// read u = dd/dt.
//
// We take Q2 elements for d and u. The pressure is linear in each cell and
// jumps between cells, as the true one does across the interface. This pair is
// stable, and it makes every single cell keep its volume.
//
// ## The interface
//
// A node on the interface has cells of both materials round it, and what we do
// with its equations is the heart of the method.
//
// Its *momentum* equation is summed over all those cells, as usual. Integrate
// that sum by parts, and the jump of P n across the interface is left over. So
// the stresses of fluid and solid balance, because we did nothing about them.
//
// Its *kinematic* equation must come from the solid alone. If the fluid's cells
// added theirs, the made-up elasticity of the mesh would act on the real solid.
// So we drop the fluid's share. For the mesh, the interface then is a boundary
// whose position the solid dictates.
//
// ## The solver
//
// Newton's method needs the derivative of all this, including that of the
// fluid's equations by the shape of the mesh. We write down only the residual,
// and let Sacado differentiate it. Each linear system goes to GMRES, with one
// multigrid V-cycle as the preconditioner. The cycle of step-16 needs two
// changes for that, a new smoother and a new restriction, and each has a class
// below.

// ## How to read this file
//
// The classes come in the order in which the compiler needs them, so the solver
// precedes the problem. If the physics is what you came for, skip to "The main
// class", read on to "The algorithm", and return to the smoother afterwards.
//
// The program runs on one process and solves for steady states only. The
// program monofsi, in whose folder doc/ this file lies, has the same method
// with time steps, MPI and many more conditions. doc/tutorial.md leads from
// here to there.

// ## Include files
//
// All of these have appeared in the steps named above.
#include <deal.II/base/function_parser.h>
#include <deal.II/base/mpi.h>
#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/base/timer.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_ilu.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/meshworker/mesh_loop.h>
#include <deal.II/multigrid/mg_matrix.h>
#include <deal.II/multigrid/mg_tools.h>
#include <deal.II/multigrid/mg_transfer.h>
#include <deal.II/multigrid/multigrid.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/vector_tools.h>

#include <map>
#include <numeric>

// deal.II enables Sacado's complex numbers if its own compiler accepts them.
// Clang does not, and we need none.
#undef DEAL_II_TRILINOS_CXX_SUPPORTS_SACADO_COMPLEX_RAD
#include <deal.II/differentiation/ad.h>

#include <fstream>
#include <iomanip>
#include <iostream>
#include <optional>

namespace StepFSI
{
  using namespace dealii;

  // The matrices are those of Trilinos, through which we reach the direct
  // solver MUMPS. Both types could be spread over many processes, but to keep
  // the program short we use only one.
  using MatrixType = TrilinosWrappers::SparseMatrix;
  using VectorType = LinearAlgebra::distributed::Vector<double>;

  // ## Names for the parts of the mesh and of the solution
  //
  // A mesh file of your own must use these numbers: in Gmsh they are the
  // numbers of the physical groups.
  namespace MaterialIds
  {
    constexpr types::material_id fluid = 1, solid = 2;
  }

  namespace BoundaryIds
  {
    constexpr types::boundary_id inlet = 1, outlet = 2, wall = 3;
  }

  // The solution has dim components of displacement, then dim of velocity, and
  // then the pressure.
  template <int dim>
  struct Components
  {
    static constexpr unsigned int displacement = 0, velocity = dim,
                                  pressure = 2 * dim;
  };

  // ## Parameters
  //
  // The defaults are the benchmark that the paper calls FSI1-S-2D, in SI units.
  // It is the case FSI1 of Turek and Hron, with an incompressible flag. The
  // Reynolds number is 20.
  template <int dim>
  struct Parameters
  {
    // Reads the file, unless its name is empty.
    explicit Parameters(const std::string &file);

    std::string  mesh_file;
    unsigned int n_levels = 3;

    double density   = 1000;
    double viscosity = 1;
    double c1        = 0.5e6 / 3;
    double c2        = 0.5e6 / 6;

    std::string inflow = "6 * 0.2 * y * (0.41 - y) / 0.41^2; 0";

    Point<dim> point_a =
      Point<dim>::unit_vector(0) * 0.6 + Point<dim>::unit_vector(1) * 0.2;
    std::vector<Point<dim>> probes;

    double       newton_tolerance  = 1e-8;
    double       linear_tolerance  = 1e-4;
    unsigned int n_smoothing_steps = 4;
    double       damping           = 0.7;
  };

  template <int dim>
  Parameters<dim>::Parameters(const std::string &file)
  {
    ParameterHandler       prm;
    const Patterns::Double not_negative(0);

    prm.add_parameter("Mesh file", mesh_file, "Empty for the benchmark's.");
    prm.add_parameter(
      "Levels", n_levels, "1 is the coarse mesh.", Patterns::Integer(1));
    prm.add_parameter("Density", density, "Of the fluid.", not_negative);
    prm.add_parameter("Viscosity", viscosity, "Dynamic.", not_negative);
    prm.add_parameter("C1", c1, "The shear modulus is 2 (C1 + C2).");
    prm.add_parameter("C2", c2, "See C1.");
    prm.add_parameter("Inflow", inflow, "The velocity on the inlet.");
    prm.add_parameter("Point A", point_a, "Its displacement is the result.");
    prm.add_parameter("Probes", probes, "Points at which to print all fields.");

    prm.enter_subsection("Solver");
    prm.add_parameter("Newton tolerance", newton_tolerance, "", not_negative);
    prm.add_parameter("Linear tolerance", linear_tolerance, "", not_negative);
    prm.add_parameter("Smoothing steps", n_smoothing_steps);
    prm.add_parameter("Damping", damping, "", not_negative);
    prm.leave_subsection();

    if (!file.empty())
      prm.parse_input(file);
  }

  // ## What we keep for each level
  //
  // Unlike step-16, this program has no matrix or vector on the active cells.
  // It solves the nonlinear problem on each level in turn, so the level that is
  // the finest now is a coarse one a moment later, and level objects serve for
  // both.
  //
  // Each unknown has a row in the matrix. The row of a velocity holds momentum,
  // that of a pressure holds volume, and that of a displacement holds
  // kinematics. Which kinematic equation that is depends on the node:
  struct Level
  {
    // Whether the unknown is a displacement at a node that no solid cell
    // touches. Its row then holds the motion of the mesh.
    std::vector<bool> is_mesh_row;

    // Whether it is a displacement at any other node, the interface included.
    // Its row then holds u = 0.
    std::vector<bool> is_rest_row;

    // At those solid nodes, the velocity that goes with a displacement and the
    // other way round. Every other unknown is its own partner. The smoother
    // explains what this is for.
    std::vector<types::global_dof_index> partner;

    // As in step-57: the boundary values of the solution, and the zero boundary
    // values of Newton's updates.
    AffineConstraints<double> nonzero_constraints;
    AffineConstraints<double> zero_constraints;
  };

  // ## The smoother
  //
  // The volume equations do not contain the pressure, so the Jacobian has zeros
  // on its diagonal, and Jacobi's method has nothing to divide by. The cure is
  // to relax many unknowns together. We cut the mesh into small *patches* of
  // cells. For each patch we take all unknowns on its cells, hold the others
  // fixed, and solve the small system that is left. It has each pressure
  // together with all the motion that this pressure drives, and so it can be
  // solved.
  //
  // A patch consists of the grandchildren of one cell: 16 cells in 2D, and 64
  // in 3D. On the first refined level it has to make do with the children. So a
  // patch is all fluid or all solid, and each kind gets the solver that it
  // needs. For the fluid an incomplete LU factorization is enough. The solid's
  // patches are too badly conditioned for that, and are solved exactly.
  //
  // Neighbouring patches share the nodes between them. If both corrected such a
  // node, it would get twice the correction. So both *read* its residual, but
  // only one *writes* its update. This is the restricted additive Schwarz
  // method. With R_k picking out the unknowns of patch k, and W_k those that it
  // writes, one step of the smoother is
  //
  //     x <- x + damping * sum_k W_k^T (R_k A R_k^T)^-1 R_k (b - A x).
  template <int dim>
  class PatchSmoother
  {
  public:
    PatchSmoother(const DoFHandler<dim> &dof_handler,
                  unsigned int           level_number,
                  const Level           &level,
                  const MatrixType      &matrix);

    // One step of the above, for A x = b.
    void
    step(VectorType &x, const VectorType &b, double damping) const;

  private:
    using CellIterator = typename DoFHandler<dim>::level_cell_iterator;

    struct Patch
    {
      bool is_solid = false;

      // The level's numbers of the patch's columns, sorted, and of its rows.
      std::vector<types::global_dof_index> columns, rows;

      // One of the two factorizations. The incomplete one keeps a pointer to
      // the sparsity pattern.
      SparsityPattern     sparsity;
      SparseILU<double>   ilu;
      SparseDirectUMFPACK lu;
    };

    // What a thread of MeshWorker reuses from patch to patch: for each unknown
    // of the level its column in the present patch, or -1.
    struct ScratchData
    {
      std::vector<int> column_in_patch;
    };

    void
    gather_unknowns(const CellIterator &cell, Patch &patch) const;

    void
    factorize(ScratchData &scratch, Patch &patch) const;

    const unsigned int level_number;
    const Level       &level;
    const MatrixType  &matrix;

    std::vector<std::shared_ptr<Patch>> patches;

    // For each unknown, the patch that writes it.
    std::vector<const Patch *> writer;
  };

  // MeshWorker::mesh_loop() builds the patches. It runs over the *ancestors*,
  // two levels up, since each of them stands for one patch. It splits the job
  // as it would split an assembly. The worker does what takes long and concerns
  // one patch alone, and so runs on all threads at once. The copier touches
  // what the patches share, and runs for one patch at a time, in the order of
  // the cells.
  //
  // Here the copier hands out the unknowns. The first patch that asks for an
  // unknown gets it, except that the solid takes the interface away from the
  // fluid. The solid is far stiffer, so its patch knows best how these nodes
  // will move.
  template <int dim>
  PatchSmoother<dim>::PatchSmoother(const DoFHandler<dim> &dof_handler,
                                    const unsigned int     level_number,
                                    const Level           &level,
                                    const MatrixType      &matrix)
    : level_number(level_number)
    , level(level)
    , matrix(matrix)
    , writer(matrix.m(), nullptr)
  {
    using CopyData = std::shared_ptr<Patch>;

    const auto worker =
      [&](const CellIterator &ancestor, ScratchData &scratch, CopyData &patch) {
        patch           = std::make_shared<Patch>();
        patch->is_solid = ancestor->material_id() == MaterialIds::solid;
        gather_unknowns(ancestor, *patch);
        factorize(scratch, *patch);
      };

    const auto copier = [&](const CopyData &patch) {
      for (const types::global_dof_index i : patch->columns)
        if (writer[i] == nullptr || (patch->is_solid && !writer[i]->is_solid))
          writer[i] = patch.get();
      patches.push_back(patch);
    };

    const unsigned int ancestor_level =
      level_number - std::min(level_number, 2U);
    MeshWorker::mesh_loop(dof_handler.begin_mg(ancestor_level),
                          dof_handler.end_mg(ancestor_level),
                          worker,
                          copier,
                          ScratchData{std::vector<int>(matrix.m(), -1)},
                          CopyData(),
                          MeshWorker::assemble_own_cells);
  }

  // This function descends from a cell to our level, and lists the unknowns
  // that it finds there. Those with a boundary value need no correction.
  template <int dim>
  void
  PatchSmoother<dim>::gather_unknowns(const CellIterator &cell,
                                      Patch              &patch) const
  {
    if (static_cast<unsigned int>(cell->level()) < level_number)
      {
        for (unsigned int c = 0; c < cell->n_children(); ++c)
          gather_unknowns(cell->child(c), patch);
        return;
      }

    std::vector<types::global_dof_index> indices(
      cell->get_fe().n_dofs_per_cell());
    cell->get_mg_dof_indices(indices);
    for (const types::global_dof_index i : indices)
      if (!level.zero_constraints.is_constrained(i))
        patch.columns.push_back(i);
  }

  // The matrix of a patch is cut out of the level's. It is not the sum of the
  // matrices of its own cells: the nodes on its rim also keep what the cells
  // outside have added, and that is what holds the patch in place.
  //
  // An incomplete factorization takes its pivots from the diagonal as they
  // come, so two things must be arranged for it. The first is that the
  // pressures come last, since by then the elimination has filled in their
  // zeros. They do, because setup_dofs() numbers the unknowns field by field.
  //
  // The second concerns the solid's nodes. There the displacement's row is
  // u = 0, which does not contain the displacement, and the velocity's row is
  // momentum, which depends mostly on the displacement. Each belongs on the
  // diagonal of the other, so the patch swaps the two. The paper calls the
  // result the shuffled Jacobian.
  template <int dim>
  void
  PatchSmoother<dim>::factorize(ScratchData &scratch, Patch &patch) const
  {
    std::vector<types::global_dof_index> &columns = patch.columns;
    std::sort(columns.begin(), columns.end());
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());

    const unsigned int size = columns.size();
    for (unsigned int i = 0; i < size; ++i)
      {
        scratch.column_in_patch[columns[i]] = i;
        patch.rows.push_back(level.partner[columns[i]]);
      }

    // We ask Trilinos itself for the rows. deal.II's iterators would do too,
    // but in some versions each of them clears an array as long as the matrix
    // is wide.
    const Epetra_CrsMatrix &whole = matrix.trilinos_matrix();
    using Entry                   = std::pair<types::global_dof_index, double>;
    std::vector<std::vector<Entry>> entries(size);
    for (unsigned int i = 0; i < size; ++i)
      {
        int     length = 0, *places = nullptr;
        double *values = nullptr;
        whole.ExtractMyRowView(patch.rows[i], length, values, places);
        for (int k = 0; k < length; ++k)
          if (const int j = scratch.column_in_patch[whole.GCID64(places[k])];
              j >= 0)
            entries[i].emplace_back(j, values[k]);
      }

    for (const types::global_dof_index j : columns)
      scratch.column_in_patch[j] = -1;

    patch.sparsity.copy_from(size, size, entries.begin(), entries.end());
    SparseMatrix<double> patch_matrix(patch.sparsity);
    patch_matrix.copy_from(entries.begin(), entries.end());

    if (patch.is_solid)
      patch.lu.initialize(patch_matrix);
    else
      patch.ilu.initialize(patch_matrix);
  }

  // The residual is computed once, before any patch has changed x. That is what
  // makes the method additive.
  template <int dim>
  void
  PatchSmoother<dim>::step(VectorType       &x,
                           const VectorType &b,
                           const double      damping) const
  {
    VectorType residual(b.size());
    matrix.vmult(residual, x);
    residual.sadd(-1, b);

    Vector<double> local_residual, local_update;
    for (const std::shared_ptr<Patch> &patch : patches)
      {
        const unsigned int size = patch->columns.size();
        local_residual.reinit(size);
        local_update.reinit(size);
        for (unsigned int i = 0; i < size; ++i)
          local_residual[i] = residual[patch->rows[i]];

        if (patch->is_solid)
          patch->lu.vmult(local_update, local_residual);
        else
          patch->ilu.vmult(local_update, local_residual);

        for (unsigned int i = 0; i < size; ++i)
          if (writer[patch->columns[i]] == patch.get())
            x[patch->columns[i]] += damping * local_update[i];
      }
  }

  // deal.II's Multigrid class wants one object that can smooth on any level.
  // The coarsest level has no smoother, since it is solved exactly.
  template <int dim>
  struct Smoothers : MGSmootherBase<VectorType>
  {
    void
    smooth(const unsigned int level,
           VectorType        &x,
           const VectorType  &b) const override
    {
      for (unsigned int i = 0; i < n_steps; ++i)
        on_level.at(level).step(x, b, damping);
    }

    void
    clear() override
    {
      on_level.clear();
    }

    std::map<unsigned int, PatchSmoother<dim>> on_level;
    unsigned int                               n_steps = 0;
    double                                     damping = 1;
  };

  // ## The restriction
  //
  // The prolongation needs no thought: a coarse function is also a fine one,
  // and MGTransferPrebuilt has the matrix that says so. The usual restriction
  // is the transpose of that matrix. It makes the residual of a coarse node a
  // weighted sum of the fine residuals round it:
  //
  //            solid            fluid
  //     o-------o-------O-------o-------o     coarse nodes
  //     o---o---o---o---O---x---o---x---o     fine nodes
  //                 interface
  //
  // For momentum that is right, on the interface too. But the coarse node O
  // also collects from the fine nodes x in the fluid. Their kinematic rows hold
  // the motion of the mesh, and O's holds u = 0. Adding one to the other would
  // be as wrong here as in the assembly. The two do not even have the same
  // units.
  //
  // So we restrict the mesh's rows by themselves, and let them reach only the
  // mesh's rows of the coarse level. No mistake happens in the other direction,
  // because the shape function of a coarse fluid node is zero on all the solid.
  class InterfaceTransfer : public MGTransferPrebuilt<VectorType>
  {
  public:
    explicit InterfaceTransfer(const MGLevelObject<Level> &levels)
      : levels(levels)
    {}

    void
    restrict_and_add(const unsigned int fine_level,
                     VectorType        &coarse,
                     const VectorType  &fine) const override
    {
      // Split the fine residual by the kind of row, restrict each part, and of
      // the
      // mesh's part keep what has arrived in mesh rows. Boundary values need no
      // correction, so their rows are cleared last.
      VectorType mesh_rows(fine.size()), other_rows(fine.size());
      for (types::global_dof_index i = 0; i < fine.size(); ++i)
        (levels[fine_level].is_mesh_row[i] ? mesh_rows : other_rows)[i] =
          fine[i];

      VectorType coarse_mesh_rows(coarse.size());
      MGTransferPrebuilt::restrict_and_add(fine_level,
                                           coarse_mesh_rows,
                                           mesh_rows);
      MGTransferPrebuilt::restrict_and_add(fine_level, coarse, other_rows);

      const Level &coarse_level = levels[fine_level - 1];
      for (types::global_dof_index i = 0; i < coarse.size(); ++i)
        if (coarse_level.is_mesh_row[i])
          coarse[i] += coarse_mesh_rows[i];
      coarse_level.zero_constraints.set_zero(coarse);
    }

  private:
    const MGLevelObject<Level> &levels;
  };

  // ## The coarsest level
  //
  // MUMPS factorizes the coarsest matrix once for each Newton step. Every cycle
  // then costs it only two triangular solves.
  class CoarseSolver : public MGCoarseGridBase<VectorType>
  {
  public:
    explicit CoarseSolver(const MatrixType &matrix)
      : mumps(control,
              TrilinosWrappers::SolverDirect::AdditionalData(false,
                                                             "Amesos_Mumps"))
    {
      mumps.initialize(matrix);
    }

    void
    operator()(unsigned int /*level*/,
               VectorType       &x,
               const VectorType &b) const override
    {
      mumps.solve(x, b);
    }

  private:
    SolverControl                          control;
    mutable TrilinosWrappers::SolverDirect mumps;
  };

  // ## The preconditioner
  //
  // Step-16 wraps its Multigrid object in a PreconditionMG, whose job is to
  // copy a vector from the active cells to the levels and back. Our vectors
  // belong to a level already, so we need only put the right-hand side on that
  // level, clear the ones below, and run a cycle.
  struct VCycle
  {
    void
    vmult(VectorType &x, const VectorType &b) const
    {
      const unsigned int top = multigrid.get_maxlevel();
      for (unsigned int level = 0; level < top; ++level)
        multigrid.defect[level].reinit(matrices[level].m());
      multigrid.defect[top] = b;

      multigrid.cycle();
      x = multigrid.solution[top];
    }

    Multigrid<VectorType>           &multigrid;
    const MGLevelObject<MatrixType> &matrices;
  };

  // ## The main class
  //
  // It has the usual functions. Those that take a level work on the problem of
  // that level, as if there were no finer ones.
  template <int dim>
  class FSIProblem
  {
  public:
    explicit FSIProblem(const Parameters<dim> &parameters);

    void
    run();

  private:
    using CellIterator = typename DoFHandler<dim>::level_cell_iterator;

    // A number that carries its derivatives by all unknowns of one cell, and
    // the class that hands out such numbers.
    using ADHelper = Differentiation::AD::ResidualLinearization<
      Differentiation::AD::NumberTypes::sacado_dfad>;
    using ADNumber = typename ADHelper::ad_type;

    void
    make_grid();

    void
    setup_dofs();

    void
    classify_rows(unsigned int level);

    std::optional<double>
    boundary_value(types::boundary_id id,
                   unsigned int       component,
                   const Point<dim>  &point) const;

    void
    make_constraints(unsigned int level);

    std::vector<ADNumber>
    cell_residual(const CellIterator          &cell,
                  const FEValues<dim>         &fe_values,
                  const std::vector<ADNumber> &unknowns) const;

    void
    assemble_system(unsigned int level);

    void
    add_to_matrices(const CellIterator &cell, FullMatrix<double> &cell_matrix);

    unsigned int
    solve(unsigned int level);

    void
    newton_iteration(unsigned int level);

    void
    output_results() const;

    const Parameters<dim> parameters;
    FunctionParser<dim>   inflow;

    Triangulation<dim>  triangulation;
    const MappingQ<dim> mapping;
    const FESystem<dim> fe;
    DoFHandler<dim>     dof_handler;

    const FEValuesExtractors::Vector displacement;
    const FEValuesExtractors::Vector velocity;
    const FEValuesExtractors::Scalar pressure;

    MGLevelObject<Level>      levels;
    MGLevelObject<MatrixType> matrices;
    InterfaceTransfer         transfer;

    // These belong to the level that is being solved.
    VectorType solution, newton_update, system_rhs;

    TimerOutput timer;
  };

  // The mapping is quadratic, like the elements, so that the cylinder is round
  // on a coarse mesh already. FE_DGP(1) has a constant and dim linear functions
  // on each cell.
  template <int dim>
  FSIProblem<dim>::FSIProblem(const Parameters<dim> &parameters)
    : parameters(parameters)
    , inflow(dim)
    , triangulation(Triangulation<dim>::limit_level_difference_at_vertices)
    , mapping(2)
    , fe(FE_Q<dim>(2) ^ dim, FE_Q<dim>(2) ^ dim, FE_DGP<dim>(1) ^ 1)
    , dof_handler(triangulation)
    , displacement(Components<dim>::displacement)
    , velocity(Components<dim>::velocity)
    , pressure(Components<dim>::pressure)
    , transfer(levels)
    , timer(std::cout, TimerOutput::never, TimerOutput::wall_times)
  {
    inflow.initialize(FunctionParser<dim>::default_variable_names(),
                      parameters.inflow,
                      {{"pi", numbers::PI}});
  }

  // ## The mesh
  //
  // The benchmark's channel is 2.5 long and 0.41 high. The cylinder has its
  // centre at (0.2, 0.2) and a radius of 0.05. The flag is 0.02 thick, and ends
  // in the point A at (0.6, 0.2).
  //
  // We make the mesh of two blocks, and there is nothing in this function that
  // you need for the rest of the program. The first block is a ring: 20 rays
  // run from the cylinder to the edge of the box x < 0.4. The second fills the
  // channel behind that box with 8 rows of cells. In both, j counts from the
  // flag's axis, upwards and downwards, and the two rows next to the axis hold
  // the flag.
  void
  make_benchmark_grid(Triangulation<2> &triangulation)
  {
    const Point<2> center(0.2, 0.2);
    const double   radius = 0.05;

    // The place of vertex i of n, from 0 to 1, if each cell is `growth` times
    // as long as the one before.
    const auto graded = [](const int i, const int n, const double growth) {
      return (std::pow(growth, i) - 1) / (std::pow(growth, n) - 1);
    };

    // Where ray j ends on the box. Up to |j| = 4, that is on its right side.
    const auto end_of_ray = [&](const int j) {
      const double wall = j > 0 ? 0.21 : 0.2;
      const double x[]  = {0.4, 0.4, 0.4, 0.4, 0.4, 0.3, 0.2, 0.1, 0, 0, 0};
      const double y[]  = {
         0, 0.01, 0.04, 0.1, wall, wall, wall, wall, wall, wall / 2, 0};
      return Point<2>(x[std::abs(j)],
                      center[1] + std::copysign(y[std::abs(j)], j));
    };

    const auto ring = [&](const int i, const int j) {
      const double flag      = std::asin(0.01 / radius) * 180 / numbers::PI;
      const double degrees[] = {
        0, flag, 24, 39, 55, 73, 93, 114, 135, 157, 180};
      const double angle =
        std::copysign(degrees[std::abs(j)], j) * numbers::PI / 180;
      const Point<2> start =
        center + radius * Point<2>(std::cos(angle), std::sin(angle));
      return start + graded(i, 5, 1.3) * (end_of_ray(j) - start);
    };

    // Behind the flag, the rows even out.
    const auto channel = [&](const int i, const int j) {
      const double x        = i <= 6 ? 0.4 + 0.2 * graded(i, 6, 0.8) :
                                       0.6 + 1.9 * graded(i - 6, 13, 1.33);
      const double evenness = std::clamp((x - 0.6) / 0.5, 0., 1.);
      return Point<2>(
        x, (1 - evenness) * end_of_ray(j)[1] + evenness * 0.41 * (j + 4) / 8);
    };

    std::vector<Point<2>>    vertices;
    std::vector<CellData<2>> cells;
    const auto               add_block = [&](const auto &vertex,
                               const int   n_columns,
                               const int   n_flag_columns,
                               const int   j_max) {
      for (int i = 0; i < n_columns; ++i)
        for (int j = -j_max; j < j_max; ++j)
          {
            CellData<2> &cell = cells.emplace_back();
            for (int v = 0; v < 4; ++v)
              {
                cell.vertices[v] = vertices.size();
                vertices.push_back(vertex(i + v % 2, j + v / 2));
              }
            const bool in_flag = i < n_flag_columns && (j == -1 || j == 0);
            cell.material_id =
              in_flag ? MaterialIds::solid : MaterialIds::fluid;
          }
    };
    add_block(ring, 5, 5, 10);
    add_block(channel, 19, 6, 4);

    // Each cell was given four vertices of its own. Merging the equal ones
    // joins
    // the cells, and closes the ring.
    SubCellData               no_faces;
    std::vector<unsigned int> all_vertices;
    GridTools::delete_duplicated_vertices(
      vertices, cells, no_faces, all_vertices);
    triangulation.create_triangulation(vertices, cells, no_faces);

    // The faces on the cylinder get a manifold, so that refinement and the
    // mapping
    // put their new points on the circle.
    const types::manifold_id on_cylinder = 0;
    triangulation.set_manifold(on_cylinder, SphericalManifold<2>(center));
    for (const auto &face : triangulation.active_face_iterators())
      if (face->at_boundary())
        {
          const Point<2> middle = face->center();
          face->set_boundary_id(middle[0] < 1e-9       ? BoundaryIds::inlet :
                                middle[0] > 2.5 - 1e-9 ? BoundaryIds::outlet :
                                                         BoundaryIds::wall);
          if (middle.distance(center) < radius)
            face->set_manifold_id(on_cylinder);
        }
  }

  // A mesh from a file keeps its straight edges. Either way we refine at once
  // up to the finest level, and the children inherit the ids of their parents.
  template <int dim>
  void
  FSIProblem<dim>::make_grid()
  {
    AssertThrow(dim == 2 || !parameters.mesh_file.empty(),
                ExcMessage("In 3D, set a 'Mesh file'."));
    if (!parameters.mesh_file.empty())
      GridIn<dim>(triangulation).read(parameters.mesh_file);
    else if constexpr (dim == 2)
      make_benchmark_grid(triangulation);

    for (const auto &cell : triangulation.active_cell_iterators())
      AssertThrow(cell->material_id() == MaterialIds::fluid ||
                    cell->material_id() == MaterialIds::solid,
                  ExcMessage("Each cell needs the material id 1 for the fluid "
                             "or 2 for the solid."));

    triangulation.refine_global(parameters.n_levels - 1);
  }

  // ## Unknowns and boundary values
  //
  // The unknowns of each level are numbered component by component, which the
  // smoother relies on. The sparsity pattern couples all unknowns of a cell.
  // Many of those entries stay zero, but the incomplete factorization needs the
  // room.
  template <int dim>
  void
  FSIProblem<dim>::setup_dofs()
  {
    const TimerOutput::Scope scope(timer, "setup");

    dof_handler.distribute_dofs(fe);
    dof_handler.distribute_mg_dofs();

    levels.resize(0, parameters.n_levels - 1);
    matrices.resize(0, parameters.n_levels - 1);
    for (unsigned int level = 0; level < parameters.n_levels; ++level)
      {
        DoFRenumbering::component_wise(dof_handler, level);
        classify_rows(level);
        make_constraints(level);

        DynamicSparsityPattern sparsity(dof_handler.n_dofs(level));
        MGTools::make_sparsity_pattern(dof_handler, sparsity, level);
        matrices[level].reinit(sparsity);
      }

    transfer.build(dof_handler);
  }

  // A node is solid if any solid cell touches it. Of the two calls to the
  // finite element, one says to which component and node a shape function
  // belongs, and the other is its inverse.
  template <int dim>
  void
  FSIProblem<dim>::classify_rows(const unsigned int level)
  {
    Level &rows = levels[level];
    rows.is_mesh_row.assign(dof_handler.n_dofs(level), false);
    rows.is_rest_row.assign(dof_handler.n_dofs(level), false);
    rows.partner.resize(dof_handler.n_dofs(level));
    std::iota(rows.partner.begin(), rows.partner.end(), 0);

    std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.mg_cell_iterators_on_level(level))
      {
        cell->get_mg_dof_indices(indices);
        for (unsigned int i = 0; i < indices.size(); ++i)
          {
            const auto [component, node] = fe.system_to_component_index(i);
            if (component >= Components<dim>::velocity)
              continue;

            const types::global_dof_index d = indices[i];
            const types::global_dof_index u =
              indices[fe.component_to_system_index(
                Components<dim>::velocity + component, node)];
            if (cell->material_id() == MaterialIds::solid)
              {
                rows.is_rest_row[d] = true;
                rows.partner[d]     = u;
                rows.partner[u]     = d;
              }
            rows.is_mesh_row[d] = !rows.is_rest_row[d];
          }
      }
  }

  // This function is the list of our boundary conditions. It returns the value
  // of one component at a point of the boundary, or nothing if that component
  // is free there.
  //
  // The displacement is zero on the whole boundary, so the fluid's mesh stays
  // in the channel and the solid is clamped. The outlet leaves the velocity
  // free. The weak form has no integral over the boundary, and so implies that
  // the stress is zero there.
  template <int dim>
  std::optional<double>
  FSIProblem<dim>::boundary_value(const types::boundary_id id,
                                  const unsigned int       component,
                                  const Point<dim>        &point) const
  {
    if (component < Components<dim>::velocity)
      return 0.;

    switch (id)
      {
        case BoundaryIds::inlet:
          return inflow.value(point, component - Components<dim>::velocity);
        case BoundaryIds::outlet:
          return std::nullopt;
        case BoundaryIds::wall:
          return 0.;
        default:
          AssertThrow(false,
                      ExcMessage("There is no condition for the boundary id " +
                                 std::to_string(id) + "."));
          return std::nullopt;
      }
  }

  // VectorTools::interpolate_boundary_values() knows only the active cells, so
  // we walk along the boundary of a level ourselves. The pressure has no nodes,
  // and never gets a boundary value. Where two conditions meet, the value that
  // is nearer to zero wins: a wall holds the corners of an inlet at rest.
  //
  // The smoother swaps the two rows of a solid node, so it needs both or
  // neither. A solid that is held is also at rest, and we add that here.
  template <int dim>
  void
  FSIProblem<dim>::make_constraints(const unsigned int level)
  {
    std::map<types::global_dof_index, double> values;
    std::vector<types::global_dof_index>      indices(fe.n_dofs_per_cell());

    for (const auto &cell : dof_handler.mg_cell_iterators_on_level(level))
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f))
          {
            cell->get_mg_dof_indices(indices);
            for (unsigned int i = 0; i < indices.size(); ++i)
              {
                const unsigned int component =
                  fe.system_to_component_index(i).first;
                if (component == Components<dim>::pressure ||
                    !fe.has_support_on_face(i, f))
                  continue;

                const Point<dim> point =
                  mapping.transform_unit_to_real_cell(cell,
                                                      fe.unit_support_point(i));
                if (const auto value = boundary_value(
                      cell->face(f)->boundary_id(), component, point))
                  {
                    double &kept =
                      values.emplace(indices[i], *value).first->second;
                    if (std::abs(*value) < std::abs(kept))
                      kept = *value;
                  }
              }
          }

    Level &rows = levels[level];
    for (const auto &[i, value] : values)
      if (rows.is_rest_row[i])
        values[rows.partner[i]] = 0;

    for (const auto &[i, value] : values)
      {
        rows.zero_constraints.add_line(i);
        rows.nonzero_constraints.add_line(i);
        rows.nonzero_constraints.set_inhomogeneity(i, value);
      }
    rows.zero_constraints.close();
    rows.nonzero_constraints.close();
  }

  // ## The equations
  //
  // This is the weak form of the introduction, on one cell, and the only place
  // in the program that knows any physics. It reads like the assembly of a
  // right-hand side, except that everything which depends on the solution is an
  // ADNumber. Such a number behaves like a double, and meanwhile applies the
  // chain rule to each operation. So whatever you write here is in the Jacobian
  // too.
  //
  // One trap is worth knowing. Never store a result in `auto`: Sacado returns
  // an unevaluated expression, which may refer to numbers that no longer exist.
  template <int dim>
  std::vector<typename FSIProblem<dim>::ADNumber>
  FSIProblem<dim>::cell_residual(const CellIterator          &cell,
                                 const FEValues<dim>         &fe_values,
                                 const std::vector<ADNumber> &unknowns) const
  {
    using ADVector = Tensor<1, dim, ADNumber>;
    using ADTensor = Tensor<2, dim, ADNumber>;

    // First we need the fields at the quadrature points. FEValues usually takes
    // their coefficients from a global vector of doubles. The functions with
    // the long names take them from the cell's own numbers, which may be of any
    // type, and so the results carry the derivatives too.
    const unsigned int    n_points = fe_values.n_quadrature_points;
    std::vector<ADTensor> grad_d(n_points), grad_u(n_points);
    std::vector<ADVector> u(n_points);
    std::vector<ADNumber> p(n_points);
    fe_values[displacement].get_function_gradients_from_local_dof_values(
      unknowns, grad_d);
    fe_values[velocity].get_function_gradients_from_local_dof_values(unknowns,
                                                                     grad_u);
    fe_values[velocity].get_function_values_from_local_dof_values(unknowns, u);
    fe_values[pressure].get_function_values_from_local_dof_values(unknowns, p);

    const ADTensor I(Tensor<2, dim>(unit_symmetric_tensor<dim>()));
    const bool     is_solid = cell->material_id() == MaterialIds::solid;

    std::vector<ADNumber> residual(fe.n_dofs_per_cell(), ADNumber(0.));
    for (const unsigned int q : fe_values.quadrature_point_indices())
      {
        // Next comes the deformation. Where J is not positive, the cell has
        // folded
        // over itself and the equations mean nothing. Newton's method would not
        // find its way back from there, so we stop.
        const ADTensor F         = I + grad_d[q];
        const ADNumber J         = determinant(F);
        const ADTensor F_inverse = invert(F);
        const ADTensor cof_F     = J * transpose(F_inverse);
        AssertThrow(J > 0,
                    ExcMessage("Newton's method has turned a cell inside out. "
                               "Try a slower flow or a stiffer solid."));

        // Both materials have a weak form of the same shape. They differ in the
        // factors of the test functions,
        //
        //     force . v + stress : grad v + volume q
        //       + rest . w + mesh_stress : grad w.
        ADVector force, rest;
        ADTensor stress, mesh_stress;
        ADNumber volume;
        if (is_solid)
          {
            // The elastic stress is written so that it vanishes at rest, where
            // B = I.
            // The pressure is then zero at rest too, which is where Newton
            // starts.
            const ADTensor B = F * transpose(F);
            const ADTensor elastic =
              2 * parameters.c1 * (B - I) - 2 * parameters.c2 * (invert(B) - I);

            stress = elastic * transpose(F_inverse) - p[q] * cof_F;
            volume = J - 1;
            rest   = u[q];
          }
        else
          {
            // In a steady state the mesh stands still, so the fluid is carried
            // along by
            // u itself. In time that would be u less the velocity of the mesh.
            const ADTensor L = grad_u[q] * F_inverse;

            force = parameters.density * (J * (L * u[q]));
            stress =
              (parameters.viscosity * (L + transpose(L)) - p[q] * I) * cof_F;
            volume      = scalar_product(grad_u[q], cof_F);
            mesh_stress = (grad_d[q] + transpose(grad_d[q])) / cell->measure();
          }

        // Each shape function belongs to one field, so it tests one equation.
        for (const unsigned int i : fe_values.dof_indices())
          {
            const unsigned int component =
              fe.system_to_component_index(i).first;

            ADNumber integrand;
            if (component == Components<dim>::pressure)
              integrand = volume * fe_values[pressure].value(i, q);
            else if (component >= Components<dim>::velocity)
              integrand =
                force * fe_values[velocity].value(i, q) +
                scalar_product(stress, fe_values[velocity].gradient(i, q));
            else
              integrand =
                rest * fe_values[displacement].value(i, q) +
                scalar_product(mesh_stress,
                               fe_values[displacement].gradient(i, q));
            residual[i] += integrand * fe_values.JxW(q);
          }
      }
    return residual;
  }

  // ## Assembly
  //
  // On each cell the helper takes the values of the unknowns, and returns them
  // as numbers that know which unknown they are. We compute the residual from
  // those, and the helper reads the cell's matrix off the result.
  //
  // Then comes the rule for the interface: a fluid cell adds nothing to the
  // kinematic row of a solid node.
  template <int dim>
  void
  FSIProblem<dim>::assemble_system(const unsigned int level)
  {
    const TimerOutput::Scope scope(timer, "assembly");

    system_rhs = 0;
    for (unsigned int l = 0; l <= level; ++l)
      matrices[l] = 0;

    FEValues<dim> fe_values(mapping,
                            fe,
                            QGauss<dim>(3),
                            update_values | update_gradients |
                              update_quadrature_points | update_JxW_values);

    const unsigned int                   n_dofs = fe.n_dofs_per_cell();
    std::vector<types::global_dof_index> indices(n_dofs);
    std::vector<double>                  values(n_dofs);
    Vector<double>                       cell_rhs(n_dofs);
    FullMatrix<double>                   cell_matrix(n_dofs, n_dofs);

    for (const auto &cell : dof_handler.mg_cell_iterators_on_level(level))
      {
        fe_values.reinit(cell);
        cell->get_mg_dof_indices(indices);
        solution.extract_subvector_to(indices, values);

        // The helper is told how many numbers go in and how many come out.
        // Newton's
        // system is J update = -residual, hence the change of sign.
        ADHelper helper(n_dofs, n_dofs);
        helper.register_dof_values(values);
        helper.register_residual_vector(
          cell_residual(cell, fe_values, helper.get_sensitive_dof_values()));
        helper.compute_residual(cell_rhs);
        helper.compute_linearization(cell_matrix);
        cell_rhs *= -1;

        if (cell->material_id() == MaterialIds::fluid)
          for (unsigned int i = 0; i < n_dofs; ++i)
            if (levels[level].is_rest_row[indices[i]])
              cell_rhs[i] = 0;

        levels[level].zero_constraints.distribute_local_to_global(cell_rhs,
                                                                  indices,
                                                                  system_rhs);
        add_to_matrices(cell, cell_matrix);
      }

    for (unsigned int l = 0; l <= level; ++l)
      matrices[l].compress(VectorOperation::add);
  }

  // Multigrid needs a matrix on each coarser level too. Step-16 assembles the
  // equations again there. We take Galerkin's choice instead, the product R A P
  // of restriction, fine matrix and prolongation, which needs no coarse copy of
  // the solution.
  //
  // That product can be formed cell by cell. The finite element has the small
  // matrix P that interpolates from a cell to each of its children, and a child
  // with the matrix K adds P^T K P to its parent's. So this function adds a
  // cell's matrix to its level, and then calls itself for the parent. By
  // applying the rule for the interface on every level, it turns P^T into just
  // the restriction of InterfaceTransfer.
  template <int dim>
  void
  FSIProblem<dim>::add_to_matrices(const CellIterator &cell,
                                   FullMatrix<double> &cell_matrix)
  {
    const Level       &rows   = levels[cell->level()];
    const unsigned int n_dofs = fe.n_dofs_per_cell();

    std::vector<types::global_dof_index> indices(n_dofs);
    cell->get_mg_dof_indices(indices);
    if (cell->material_id() == MaterialIds::fluid)
      for (unsigned int i = 0; i < n_dofs; ++i)
        if (rows.is_rest_row[indices[i]])
          std::fill_n(&cell_matrix(i, 0), n_dofs, 0.);
    rows.zero_constraints.distribute_local_to_global(cell_matrix,
                                                     indices,
                                                     matrices[cell->level()]);

    if (cell->level() == 0)
      return;

    const CellIterator        parent = cell->parent();
    const FullMatrix<double> &P =
      fe.get_prolongation_matrix(parent->child_iterator_to_index(cell));
    FullMatrix<double> product(n_dofs, n_dofs);
    cell_matrix.mmult(product, P);
    P.Tmmult(cell_matrix, product);
    add_to_matrices(parent, cell_matrix);
  }

  // ## The linear solver
  //
  // Here the parts come together, much as in step-16. On the coarsest level the
  // cycle is just MUMPS, and GMRES is done in one iteration.
  //
  // GMRES preconditions from the left, which is deal.II's default and matters
  // here. Our equations have different units, so the norm of their residual
  // means little. The *preconditioned* residual is close to the error of the
  // unknowns, and that is what GMRES then reduces. It restarts after about ten
  // iterations, which it seldom needs.
  template <int dim>
  unsigned int
  FSIProblem<dim>::solve(const unsigned int level)
  {
    timer.enter_subsection("factorizations");
    const CoarseSolver coarse_solver(matrices[0]);

    Smoothers<dim> smoothers;
    smoothers.n_steps = parameters.n_smoothing_steps;
    smoothers.damping = parameters.damping;
    for (unsigned int l = 1; l <= level; ++l)
      smoothers.on_level.try_emplace(l, dof_handler, l, levels[l], matrices[l]);
    timer.leave_subsection();

    const TimerOutput::Scope     scope(timer, "GMRES");
    const mg::Matrix<VectorType> mg_matrices(matrices);
    Multigrid<VectorType>        multigrid(
      mg_matrices, coarse_solver, transfer, smoothers, smoothers, 0, level);

    // The linear solve need not be exact. Four digits are as much as one Newton
    // step can gain until it is very near the solution.
    ReductionControl        control(200, 0, parameters.linear_tolerance);
    SolverGMRES<VectorType> gmres(control,
                                  SolverGMRES<VectorType>::AdditionalData(12));

    newton_update = 0;
    gmres.solve(
      matrices[level], newton_update, system_rhs, VCycle{multigrid, matrices});
    return control.last_step();
  }

  // ## Newton's method
  //
  // The guess gets its boundary values first, and the updates leave them alone.
  // We take whole steps, and stop once the update is small against the
  // solution. A harder case would need the line search of step-57.
  template <int dim>
  void
  FSIProblem<dim>::newton_iteration(const unsigned int level)
  {
    levels[level].nonzero_constraints.distribute(solution);
    newton_update.reinit(solution);
    system_rhs.reinit(solution);

    for (unsigned int step = 1; step <= 30; ++step)
      {
        assemble_system(level);
        const unsigned int n_iterations = solve(level);
        solution += newton_update;

        std::cout << "  Newton step " << step << ": " << n_iterations
                  << " GMRES iterations, update " << newton_update.l2_norm()
                  << std::endl;
        if (newton_update.l2_norm() <=
            parameters.newton_tolerance * solution.l2_norm())
          return;
      }
    AssertThrow(false, ExcMessage("Newton's method did not converge."));
  }

  // ## Output
  //
  // DataOut and VectorTools want a vector on the active cells. These are the
  // cells of the finest level, but their unknowns have other numbers, and the
  // transfer knows the way from one to the other.
  //
  // The file shows the undeformed mesh. To see the flag bend, warp it by the
  // displacement in your viewer.
  template <int dim>
  void
  FSIProblem<dim>::output_results() const
  {
    MGLevelObject<VectorType> on_levels(0, parameters.n_levels - 1);
    for (unsigned int level = 0; level < parameters.n_levels; ++level)
      on_levels[level].reinit(dof_handler.n_dofs(level));
    on_levels[parameters.n_levels - 1] = solution;

    VectorType on_active_cells(dof_handler.n_dofs());
    transfer.copy_from_mg(dof_handler, on_active_cells, on_levels);

    // Marking components as parts of a vector lets a viewer draw arrows. Two
    // subdivisions show each cell with all its nine nodes.
    std::vector<std::string> names(dim, "displacement");
    names.insert(names.end(), dim, "velocity");
    names.emplace_back("pressure");

    std::vector<DataComponentInterpretation::DataComponentInterpretation> kinds(
      2 * dim, DataComponentInterpretation::component_is_part_of_vector);
    kinds.resize(fe.n_components(),
                 DataComponentInterpretation::component_is_scalar);

    DataOut<dim> data_out;
    data_out.add_data_vector(dof_handler, on_active_cells, names, kinds);
    data_out.build_patches(mapping, 2);
    std::ofstream file("solution.vtu");
    data_out.write_vtu(file);

    // Prints the first components of the solution at a point.
    const auto print = [&](const Point<dim>  &point,
                           const unsigned int n_components) {
      Vector<double> values(fe.n_components());
      VectorTools::point_value(
        mapping, dof_handler, on_active_cells, point, values);
      for (unsigned int c = 0; c < n_components; ++c)
        std::cout << ' ' << std::setprecision(10) << values[c];
      std::cout << std::endl;
    };

    std::cout << std::defaultfloat;
    for (const Point<dim> &probe : parameters.probes)
      {
        std::cout << "Solution at " << probe << ":";
        print(probe, fe.n_components());
      }
    std::cout << "Displacement of A:";
    print(parameters.point_a, dim);
  }

  // ## The algorithm
  //
  // Newton's method needs most of its steps to get near the solution, and those
  // are cheap on a coarse mesh. So we start from rest on the coarsest level,
  // and on each finer one from the solution below. This is called full
  // multigrid.
  template <int dim>
  void
  FSIProblem<dim>::run()
  {
    make_grid();
    setup_dofs();

    for (unsigned int level = 0; level < parameters.n_levels; ++level)
      {
        std::cout << "Level " << level + 1 << ": "
                  << triangulation.n_cells(level) << " cells, "
                  << dof_handler.n_dofs(level) << " unknowns" << std::endl;

        const VectorType below = solution;
        solution.reinit(dof_handler.n_dofs(level));
        if (level > 0)
          transfer.prolongate(level, solution, below);
        newton_iteration(level);
      }

    timer.print_summary();
    output_results();
  }
} // namespace StepFSI

// ## The main function
//
// Trilinos needs MPI to be started, even for one process. Nothing above depends
// on the dimension, except the benchmark's mesh: for a case in 3D, change `dim`
// and name a mesh file.
int
main(int argc, char **argv)
{
  try
    {
      using namespace StepFSI;
      constexpr int dim = 2;

      const Utilities::MPI::MPI_InitFinalize mpi(argc, argv);
      AssertThrow(Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) == 1,
                  ExcMessage("This program runs on one process."));

      FSIProblem<dim> problem(Parameters<dim>(argc > 1 ? argv[1] : ""));
      problem.run();
      return 0;
    }
  catch (const std::exception &error)
    {
      std::cerr << error.what() << std::endl;
      return 1;
    }
}

// ## Results
//
// On each level Newton's method takes about four steps, and GMRES about ten
// iterations in each. Try `set Levels = 4`: the counts stay the same, so the
// cost grows only in proportion to the unknowns. That is the point of the
// method. The point A ends up 0.021 mm downstream and 0.74 mm higher, because
// the cylinder lies a little below the middle of the channel.
//
// To see why the smoother swaps rows, make each unknown its own partner in
// classify_rows(), and let the solid's patches use the incomplete
// factorization. To see why the restriction is special, remove the function
// from InterfaceTransfer. In both cases watch the number of GMRES iterations.
//
// ## Exercises
//
// Each has a solution in the folder exercises/, which you can read, or apply by
//
//     patch doc/step/step-fsi.cc doc/step/exercises/drag.patch
//
// The checks below use a straight channel of height H without a solid. Write
// its mesh with Gmsh, in first-order quadrilaterals, and name it as `Mesh
// file`. Put your probes a few heights away from the outlet, which disturbs the
// flow.
//
// 1. A term in the weak form. A porous medium pulls on the fluid with the force
//    -alpha u per volume. Add that to cell_residual(), and remember that
//    volumes are deformed. With k^2 = alpha / mu, the developed flow is
//    proportional to 1 - cosh(k (y - H/2)) / cosh(k H/2). You will not have to
//    touch the matrix.
//
// 2. A boundary condition. On Navier's slip wall no fluid passes through, and
//    the shear stress is beta times the velocity along it. Add it for
//    horizontal walls with the boundary id 4. One component needs a boundary
//    value, and the other an integral over the face, for which you need an
//    FEFaceValues. The developed flow is proportional to y (H - y) + mu H /
//    beta.
//
// 3. A temperature. Give the element one more component, and add the equation
//    (J u . F^-T grad T, s) + (kappa J F^-T grad T, F^-T grad s) = 0, with T
//    prescribed on the whole boundary. The smoother and the transfer need no
//    change. In Poiseuille's flow u = y (1 - y) with kappa = 1, one solution is
//    T = x + y^3/6 - y^4/12.
