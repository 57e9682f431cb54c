#include <monofsi/base/log.h>
#include <monofsi/faceted_surfaces.h>
#include <monofsi/mesh/smoothing/faceted_curves.h>
#include <monofsi/mesh/smoothing/method_1/method_1.h>
#include <monofsi/mesh/smoothing/smoothing.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// On a refined mesh, a polygon is warned of from this angle on. Below it,
    /// a polygon's area is within 0.13 % of its circle's. The limit lies a
    /// little under 5 degrees, so that rounding does not decide on 72 sides.
    constexpr double least_polygon_angle = degrees(4.99);

    /// Facets spoil the wall shear stress once their Bend::gap exceeds this
    /// fraction of the height of the cells on them. In Poiseuille's flow
    /// through a pipe and in circular Couette flow, with 32 to 512 sides, the
    /// greatest error is 0.4 to 2 times that ratio. So at this limit it is 4 to
    /// 20 %, and smoothing removes nearly all of it. doc/vessels.md has the
    /// figures. Cells that are as high as they are wide stay below the limit on
    /// any polygon of eight sides or more.
    constexpr double harmful_gap_ratio = 0.1;

    SurfaceChoice
    choice_of(const Case           &input,
              const Domain         &domain,
              std::vector<CellFace> faces)
    {
      SurfaceChoice choice{
        std::move(faces), {}, {}, degrees(input.sharp_angle)};
      for (unsigned int cell = 0; cell < domain.mesh.cells.size(); ++cell)
        choice.materials.push_back(&domain.material(cell) -
                                   domain.materials.data());
      for (const Domain::BoundaryFace &face : domain.boundary)
        if (face.condition->is_plane() ||
            (!face.is_wall && !domain.material(face.face.cell).is_solid()))
          choice.openings.push_back(face.face);
      return choice;
    }

    /// The height over a facet of the finest cells of the fluid at it, if the
    /// facet is a wall of the fluid.
    std::optional<double>
    wall_cell_height(const Case   &input,
                     const Domain &domain,
                     const Facet  &facet)
    {
      const CoarseMesh &mesh = domain.mesh;
      double            sum  = 0;
      for (CellFace face : facet.faces)
        {
          const Domain::BoundaryFace *outer = domain.boundary_face(face);
          if (outer != nullptr && !outer->is_wall)
            return std::nullopt;
          if (domain.material(face.cell).is_solid())
            face = *mesh.neighbor(face);
          const Vector3 &far_side =
            mesh.node(face.cell, mesh.unit->faces[face.face].far_node);
          sum += (mesh.center(face) - far_side) * mesh.normal(face);
        }
      return std::ldexp(sum / facet.faces.size(),
                        1 - static_cast<int>(input.n_levels));
    }

    /// The name under which `Mesh/Smooth surfaces` takes a facet.
    std::string
    surface_name(const CoarseMesh &mesh, const Facet &facet)
    {
      return mesh.neighbor(facet.faces[0]) ?
               "interface" :
               mesh.surfaces[facet.surfaces.at(0)].name;
    }
  } // namespace

  Bulges
  smooth_named_surfaces(const Case        &input,
                        const unsigned int method,
                        CoarseMesh        &mesh,
                        const bool         will_split)
  {
    const Domain domain(
      mesh, input.materials, input.conditions, input.time.end, input.prestress);
    const SurfaceChoice choice =
      choice_of(input,
                domain,
                domain.faces_of(input.smooth_surfaces,
                                input.mesh.where("Smooth surfaces")));
    if (method == 1)
      return smoothing_method_1::smooth_surfaces(
        mesh, choice.faces, choice.materials, choice.sharp_angle);
    return smooth_surfaces(mesh, choice, will_split);
  }

  void
  warn_of_facets(const Case &input, const Domain &domain)
  {
    const CoarseMesh     &mesh  = domain.mesh;
    std::vector<CellFace> faces = domain.faces_of({"interface"}, "");
    for (const Domain::BoundaryFace &face : domain.boundary)
      if (!face.condition->is_plane())
        faces.push_back(face.face);

    // Whatever is left of a smoothed surface's facets, smoothing cannot help.
    const std::vector<CellFace> smoothed =
      domain.faces_of(input.smooth_surfaces, "");
    faces.erase(std::remove_if(faces.begin(),
                               faces.end(),
                               [&](const CellFace &face) {
                                 return std::binary_search(smoothed.begin(),
                                                           smoothed.end(),
                                                           face);
                               }),
                faces.end());
    const Facets facets(mesh, choice_of(input, domain, std::move(faces)));

    const auto gap_ratio = [&](const Bend &bend) {
      const auto a =
                   wall_cell_height(input, domain, facets.all[bend.facets[0]]),
                 b =
                   wall_cell_height(input, domain, facets.all[bend.facets[1]]);
      return a && b ? 2 * bend.gap / (*a + *b) : 0;
    };
    const auto spoils_shear = [&](const Bend &bend) {
      return gap_ratio(bend) > harmful_gap_ratio;
    };

    const auto warn = [&](const Bend &bend, const std::string &consequence) {
      logging::warning(
        input.mesh.where("File") +
        fmt::format(
          ": the surface at {} is a polygon that turns by {:.2g} degrees "
          "from face to face. If it stands for a curve, {}: add '{}' to "
          "'Mesh/Smooth surfaces', or save the mesh with cells of second "
          "order. If the edges are meant, set 'Mesh/Sharp angle' below "
          "their angle.",
          mesh.to_string(mesh.vertices[bend.side.first]),
          bend.angle / degrees(1),
          consequence,
          surface_name(mesh, facets.all[bend.facets[0]])));
    };

    if (const auto bend = find_faceted_curve(facets, spoils_shear))
      warn(*bend,
           fmt::format(
             "its facets spoil the wall shear stress, since they miss the "
             "curve by {:.2g} times the height of the cells next to them, "
             "and smoothing cures that",
             gap_ratio(*bend)));
    else if (input.n_levels > 1 || input.refinement.is_local())
      if (const auto coarse =
            find_faceted_curve(facets, [](const Bend &candidate) {
              return candidate.angle > least_polygon_angle;
            }))
        warn(
          *coarse,
          "the results converge to those of the wrong shape, since it stays a "
          "polygon on every level");
  }
} // namespace monofsi
