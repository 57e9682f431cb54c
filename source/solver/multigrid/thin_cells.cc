#include <monofsi/mesh/vectors.h>
#include <monofsi/solver/multigrid/patch_shape.h>
#include <monofsi/solver/multigrid/thin_cells.h>

namespace monofsi
{
  namespace
  {
    /// The aspect ratio up to which the ordinary patches converge well. Those
    /// of a fluid in 3D go further, since they are adapted in two directions
    /// and sweep twice, and since stacks cost most there.
    constexpr double thin_aspect = 12, thin_aspect_of_3d_fluid = 32;

    /// The same once the ordinary patches have been found slow.
    constexpr double strict_aspect = 4;

    /// Stacks suffice for a wall whose inertia, with that of the fluid beside
    /// it, is at least this share of its stiffness in shear over one cell.
    constexpr double least_inertia = 0.01;

    /// The joint solve may take so many bytes for each cell of the level, which
    /// is about twice what the rest of multigrid needs, and this much in any
    /// case.
    constexpr double joint_bytes_per_cell[] = {5e4, 4e5}, joint_bytes = 1e9;

    /// The distances between the centres of a cell's opposite faces.
    Coordinates
    extents_of(const CoarseMesh &mesh, const unsigned int cell)
    {
      Coordinates extents{};
      for (unsigned int k = 0; k < mesh.dim; ++k)
        extents[k] = vectors::distance(mesh.center(CellFace{cell, 2 * k}),
                                       mesh.center(CellFace{cell, 2 * k + 1}));
      return extents;
    }
  } // namespace

  std::array<unsigned int, 3>
  patch_span(const Domain      &domain,
             const unsigned int cell,
             const unsigned int level,
             const std::string &shape,
             const unsigned int patch_width)
  {
    const unsigned int width = 1U << level;
    auto               span  = PatchShapes::things().at(shape)(
      {domain.mesh.dim,
                      domain.material(cell).is_solid(),
                      width,
                      patch_width,
                      vectors::scaled(1. / width, extents_of(domain.mesh, cell))});
    for (unsigned int &n_cells : span)
      n_cells = std::clamp(n_cells, 1U, width);
    return span;
  }

  ThinCells::ThinCells(const Domain &domain, const bool strict)
    : domain(domain)
    , cells(domain.mesh.cells.size())
  {
    const CoarseMesh &mesh = domain.mesh;
    for (unsigned int c = 0; c < cells.size(); ++c)
      {
        // A sheared cell is thinner than its edges are short.
        const Coordinates extents = extents_of(mesh, c);
        const double length = *std::max_element(extents.begin(), extents.end());
        std::vector<double> heights;
        for (unsigned int k = 0; k < mesh.dim; ++k)
          heights.push_back(2 * mesh.measure(c) /
                            (mesh.measure(CellFace{c, 2 * k}) +
                             mesh.measure(CellFace{c, 2 * k + 1})));

        const bool is_3d_fluid =
          mesh.dim == 3 && !domain.material(c).is_solid();
        const double aspect = strict      ? strict_aspect :
                              is_3d_fluid ? thin_aspect_of_3d_fluid :
                                            thin_aspect;
        if (const auto least = std::min_element(heights.begin(), heights.end());
            *least * aspect < length)
          cells[c] = {static_cast<int>(least - heights.begin()),
                      *least,
                      length};
      }

    for (unsigned int c = 0; c < cells.size(); ++c)
      for (unsigned int side = 0; cells[c].axis >= 0 && side < 2; ++side)
        for (auto next = mesh.cells[c].neighbors[2 * cells[c].axis + side];
             next && next->cell != c &&
             cells[next->cell].axis == static_cast<int>(next->face / 2);
             next = mesh.cells[next->cell].neighbors[next->face ^ 1U])
          ++cells[c].height;
  }

  double
  ThinCells::memory(const unsigned int level, const bool jointly) const
  {
    // Fits to measured sizes. The factors of a joint solve grow with the number
    // of nodes across the wall.
    const bool   flat  = domain.mesh.dim == 2;
    const double width = 1U << level;
    double       bytes = 0;
    for (const Cell &cell : cells)
      if (cell.axis >= 0)
        {
          const double across = cell.height * width + 1;
          const double n_cells =
            std::pow(width, domain.mesh.dim - 1) * across / cell.height;
          bytes += n_cells * (jointly ?
                                (flat ? 1.5e4 + 1.5e3 * across : 7e4 * across) :
                                (flat ? 3e4 : 3.6e5));
        }
    return bytes;
  }

  ThinCells::Treatment
  ThinCells::treatment(const unsigned int       level,
                       const double             rate,
                       const MultigridSettings &settings) const
  {
    const unsigned int dim   = domain.mesh.dim;
    const Material    &first = domain.materials[0];

    bool needs_stacks = false, needs_joint = false;
    for (unsigned int c = 0; settings.uses_stacks() && c < cells.size(); ++c)
      if (const Material &material = domain.material(c);
          cells[c].axis >= 0 && !material.is_solid())
        needs_stacks = needs_joint = true;
      else if (cells[c].axis >= 0)
        {
          // The masses are per area of the wall.
          const double h          = cells[c].length / (1U << level),
                       t          = cells[c].thickness * cells[c].height;
          const double own_mass   = material.density * t,
                       fluid_mass = first.is_solid() ? 0 : first.density * h;
          const bool bends =
            (own_mass + fluid_mass) * rate * rate <
            least_inertia * material.law->shear_modulus() * t / (h * h);
          const bool fits_a_patch =
            cells[c].height == 1 && 1U << level <= settings.solid_patch_width;

          needs_stacks |= bends || own_mass < fluid_mass || !fits_a_patch;
          needs_joint |= bends;
        }
    if (!needs_stacks)
      return Treatment::none;

    // In 2D the joint solve is also the faster one.
    const double n_cells =
      static_cast<double>(cells.size()) * std::pow(2, dim * level);
    const bool is_affordable =
      memory(level, true) <
      std::max(joint_bytes, joint_bytes_per_cell[dim - 2] * n_cells);
    return (needs_joint || dim == 2) && is_affordable ? Treatment::joint :
                                                        Treatment::stacks;
  }
} // namespace monofsi
