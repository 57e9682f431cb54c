#include <monofsi/mesh/cell_shape.h>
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

  } // namespace

  ThinCells::ThinCells(const Domain &domain, const bool strict)
    : domain(domain)
    , cells(domain.mesh.cells.size())
  {
    const CoarseMesh &mesh = domain.mesh;
    for (unsigned int c = 0; c < cells.size(); ++c)
      {
        const bool is_3d_fluid =
          mesh.dim == 3 && !domain.material(c).is_solid();
        const double aspect = strict      ? strict_aspect :
                              is_3d_fluid ? thin_aspect_of_3d_fluid :
                                            thin_aspect;
        const double length = CellShape(mesh, c).width_range().second,
                     volume = mesh.measure(c);

        // A sheared cell is thinner than its edges are short, so its thickness
        // is taken from its volume.
        double least = length / aspect;
        for (unsigned int f = 0; f < mesh.n_faces(); ++f)
          if (const auto opposite = mesh.unit->faces[f].opposite; opposite > f)
            if (const double thickness = 2 * volume /
                                         (mesh.measure(CellFace{c, f}) +
                                          mesh.measure(CellFace{c, *opposite}));
                thickness < least)
              {
                cells[c] = {{{f, *opposite}}, thickness, length};
                least    = thickness;
              }
      }

    for (unsigned int c = 0; c < cells.size(); ++c)
      if (is_thin(c))
        for (const unsigned int face : wide_faces(c))
          for (auto next = mesh.neighbor({c, face});
               next && next->cell != c && is_wide(*next);
               next = mesh.neighbor(
                 {next->cell, *mesh.unit->faces[next->face].opposite}))
            ++cells[c].height;
  }

  bool
  ThinCells::is_wide(const CellFace &face) const
  {
    return is_thin(face.cell) && (wide_faces(face.cell)[0] == face.face ||
                                  wide_faces(face.cell)[1] == face.face);
  }

  double
  ThinCells::memory(const Subdivision &level, const bool jointly) const
  {
    // Fits to measured sizes. The factors of a joint solve grow with the number
    // of nodes across the wall.
    const bool flat = domain.mesh.dim == 2;

    double bytes = 0;
    for (unsigned int c = 0; c < cells.size(); ++c)
      if (const Cell &cell = cells[c]; cell.wide_faces)
        {
          const double width = level.width(c), across = cell.height * width + 1;
          const double n_cells =
            std::pow(width, domain.mesh.dim - 1) * across / cell.height;
          bytes += n_cells * (jointly ?
                                (flat ? 1.5e4 + 1.5e3 * across : 7e4 * across) :
                                (flat ? 3e4 : 3.6e5));
        }
    return bytes;
  }

  ThinCells::Treatment
  ThinCells::treatment(const Subdivision       &level,
                       const double             rate,
                       const MultigridSettings &settings) const
  {
    const unsigned int dim   = domain.mesh.dim;
    const Material    &first = domain.materials[0];

    bool needs_stacks = false, needs_joint = false;
    for (unsigned int c = 0; settings.uses_stacks() && c < cells.size(); ++c)
      if (const Material &material = domain.material(c);
          is_thin(c) && !material.is_solid())
        needs_stacks = needs_joint = true;
      else if (is_thin(c))
        {
          // The masses are per area of the wall.
          const double h          = cells[c].length / level.width(c),
                       t          = cells[c].thickness * cells[c].height;
          const double own_mass   = material.density * t,
                       fluid_mass = first.is_solid() ? 0 : first.density * h;
          const bool bends =
            (own_mass + fluid_mass) * rate * rate <
            least_inertia * domain.shear_modulus(c, rate) * t / (h * h);
          const bool fits_a_patch =
            cells[c].height == 1 &&
            level.width(c) <= settings.solid_patch_width;

          needs_stacks |= bends || own_mass < fluid_mass || !fits_a_patch;
          needs_joint |= bends;
        }
    if (!needs_stacks)
      return Treatment::none;

    // In 2D the joint solve is also the faster one.
    const bool is_affordable =
      memory(level, true) <
      std::max(joint_bytes, joint_bytes_per_cell[dim - 2] * level.n_cells());
    return (needs_joint || dim == 2) && is_affordable ? Treatment::joint :
                                                        Treatment::stacks;
  }
} // namespace monofsi
