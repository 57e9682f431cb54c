#include <monofsi/base/errors.h>
#include <monofsi/mesh/division_choice.h>
#include <monofsi/mesh/quality.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// Another division replaces a valid one only if it raises the least scaled
    /// Jacobian by this factor, since it also changes every result a little.
    constexpr double least_improvement = 2;

    /// Splitting gives 2.4 times the unknowns of cutting for a hexahedron, but
    /// 7 times for a tetrahedron. We pay that in order to keep the quality of a
    /// valid mesh if the split has at most so many cells, which is 1.7 million
    /// unknowns in 3D.
    constexpr std::size_t affordable_cells = 30'000;

    /// A larger mesh is split only if that gives at most so many cells for each
    /// simplex of the cut. This holds for hexahedra and prisms.
    constexpr std::size_t affordable_factor = 2;

    /// One way of dividing the elements, and what came of it.
    struct Attempt
    {
      Attempt(const RawMesh         &raw,
              const unsigned int     dim,
              const double           scale,
              const CellChoice       cells,
              const MeshBuilder::Cut cut)
        : builder(raw, scale, cut)
      {
        try
          {
            mesh = builder.build(dim, cells);
          }
        catch (const InputError &error)
          {
            refusal = error.what();
          }
      }

      /// The least scaled Jacobian, or zero if the mesh was refused.
      double
      quality() const
      {
        return mesh ? measure_quality(*mesh).least_scaled_jacobian.value : 0;
      }

      MeshBuilder               builder;
      std::optional<CoarseMesh> mesh;
      std::string               refusal;
    };

    class DivisionChoice
    {
    public:
      DivisionChoice(const RawMesh     &raw,
                     const unsigned int dim,
                     const double       scale,
                     const CellChoice   cells)
        : raw(raw)
        , dim(dim)
        , scale(scale)
        , cells(cells)
      {
        // Flat cuts give the best cells. But an element that is warped by more
        // than its thickness can only be cut along its warp.
        best.emplace(raw, dim, scale, cells, MeshBuilder::Cut::flat);
        if (!best->mesh && best->builder.has_cut_in_3d())
          best.emplace(raw, dim, scale, cells, MeshBuilder::Cut::warped);
      }

      /// Whether a cut has made the best mesh so far invalid or poor.
      bool
      is_spoilt() const
      {
        return best->mesh ? best->builder.spoilt_element().has_value() :
                            best->builder.has_invalid_cut();
      }

      /// Tries other divisions, and refuses the mesh if none is valid.
      void
      improve()
      {
        const auto [n_cut, n_split] = best->builder.cell_counts();
        const bool can_split        = !best->builder.has_pyramids();
        const bool may_split = can_split && cells == CellChoice::automatic;
        const bool prefers_split =
          may_split &&
          n_split <= std::max(affordable_cells, affordable_factor * n_cut);

        // A split keeps the shape of each element. So if it has an inverted
        // cell, the fault is the file's, and no other cut should hide it.
        std::optional<Attempt> split;
        if (prefers_split || (can_split && !is_valid()))
          split.emplace(
            raw, dim, scale, CellChoice::hexahedra, MeshBuilder::Cut::flat);
        if (!is_valid() && split && split->builder.has_invalid_cell())
          throw InputError(split->refusal);

        if (prefers_split)
          keep_if_better(*split);
        if (is_spoilt())
          {
            Attempt searched(
              raw, dim, scale, cells, MeshBuilder::Cut::searched);
            keep_if_better(searched);
          }
        if (!is_valid() && may_split)
          keep_if_better(*split);
        if (is_valid())
          return;

        if (!split)
          throw InputError(
            best->refusal +
            " This is after the cut into tetrahedra, which a mesh "
            "with pyramids always needs.");
        if (!split->mesh)
          throw InputError(split->refusal);
        throw InvalidCut(
          best->refusal +
          " This is after the cut into simplices, and the file's "
          "own elements are sound: 'Mesh/Cells = hexahedra' keeps "
          "them so.");
      }

      /// Hands over the best mesh and its builder.
      CoarseMesh
      finish(std::optional<MeshBuilder> &builder)
      {
        if (!best->mesh)
          throw InputError(best->refusal);
        if (const auto &spoilt = best->builder.spoilt_element();
            spoilt && cells == CellChoice::automatic)
          best->mesh->warnings.push_back(fmt::format(
            "{}: the cut into {} lowers the scaled Jacobian of {} from {:.2g} "
            "to {:.2g}, and such flat cells slow the solver. {}",
            raw.file.c_str(),
            best->mesh->cell_name(),
            spoilt->description,
            spoilt->own_quality,
            spoilt->cut_quality,
            best->builder.has_pyramids() ?
              "A mesh without pyramids would not need this cut." :
              fmt::format("In a new run, 'Mesh/Cells = hexahedra' keeps the "
                          "elements' shape, with {} cells.",
                          best->builder.cell_counts().second)));
        builder.emplace(std::move(best->builder));
        return std::move(*best->mesh);
      }

      bool
      is_valid() const
      {
        return best->mesh.has_value();
      }

    private:
      void
      keep_if_better(Attempt &attempt)
      {
        if (attempt.quality() <= least_improvement * best->quality())
          return;
        attempt.mesh->has_improved_division = true;
        best.emplace(std::move(attempt));
      }

      const RawMesh         &raw;
      const unsigned int     dim;
      const double           scale;
      const CellChoice       cells;
      std::optional<Attempt> best;
    };
  } // namespace

  CoarseMesh
  divide_and_build(std::optional<MeshBuilder> &builder,
                   const RawMesh              &raw,
                   const unsigned int          dim,
                   const double                scale,
                   const CellChoice            cells,
                   const bool                  may_improve)
  {
    DivisionChoice choice(raw, dim, scale, cells);
    if (choice.is_spoilt() && (may_improve || !choice.is_valid()))
      choice.improve();
    return choice.finish(builder);
  }
} // namespace monofsi
