#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/discretization/penetration.h>

#include <fmt/core.h>

#include <map>

namespace monofsi
{
  namespace
  {
    /// The displacement has the error of Newton's method. A solid only touches
    /// an obstacle if it is beyond it by less than this fraction of the largest
    /// displacement.
    constexpr double touching_fraction = 1e-4;

    /// A node of the file lies in a plane if it is within this fraction of the
    /// mesh's diameter from it. Files often have no more than seven digits.
    constexpr double coplanar_fraction = 1e-6;

    /// The point in which the line from @p a to @p b crosses a facet, if each
    /// of its ends is further than @p tolerance from the facet's plane.
    template <std::size_t n>
    std::optional<Vector3>
    pierce(const std::array<Vector3, n> &corners,
           const Vector3                &a,
           const Vector3                &b,
           const double                  tolerance)
    {
      // In 2D the facet stands for a strip along z.
      const Vector3 first  = corners[1] - corners[0];
      const Vector3 second = n == 3 ? Vector3(corners[n - 1] - corners[0]) :
                                      Vector3(first.norm() * Vector3::axis(2));
      const Vector3 normal = cross_product_3d(first, second);

      const double height_a = (a - corners[0]) * normal / normal.norm(),
                   height_b = (b - corners[0]) * normal / normal.norm();
      if (std::min(height_a, height_b) > -tolerance ||
          std::max(height_a, height_b) < tolerance)
        return std::nullopt;

      // The point is corners[0] + s first + t second. The margin leaves no
      // crack between two facets.
      constexpr double margin = 1e-9;
      const Vector3    point  = a + height_a / (height_a - height_b) * (b - a),
                    away      = point - corners[0];
      const double s =
        cross_product_3d(away, second) * normal / normal.norm_square();
      const double t =
        cross_product_3d(first, away) * normal / normal.norm_square();
      if (s < -margin || t < -margin || s + t > 1 + margin)
        return std::nullopt;
      return point;
    }
  } // namespace

  template <int dim>
  PenetrationCheck<dim>::PenetrationCheck(const Level<dim> &level)
    : level(level)
    , body(level.domain.components(std::mem_fn(&Material::is_solid)))
  {
    std::vector<CellFace> faces;
    for (const Domain::BoundaryFace &face : level.domain.boundary)
      if (body[face.face.cell] >= 0 && !face.condition->is_fixed() &&
          !face.condition->is_plane())
        faces.push_back(face.face);
    is_needed = !faces.empty();
    if (!is_needed)
      return;

    dry_faces = level.faces_on(faces);
    find_half_spaces();
    find_facets();
  }

  template <int dim>
  void
  PenetrationCheck<dim>::find_half_spaces()
  {
    const Domain     &domain = level.domain;
    const CoarseMesh &mesh   = domain.mesh;
    for (const SymmetryPlane &plane : domain.planes)
      {
        const double margin =
          coplanar_fraction * domain.diameter + 2 * plane.unevenness;
        const auto height = [&](const Vector3 &x) {
          return plane.normal * x - plane.offset;
        };

        // The greatest height of each body above the plane.
        std::map<int, double> highest;
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          for (unsigned int i = 0; body[c] >= 0 && i < level.unit.nodes.size();
               ++i)
            highest[body[c]] =
              std::max(highest[body[c]], height(mesh.node(c, i)));

        for (const auto &[number, top] : highest)
          if (top <= margin)
            half_spaces.push_back(
              {&plane,
               number,
               std::any_of(domain.boundary.begin(),
                           domain.boundary.end(),
                           [&, number = number](const auto &face) {
                             return body[face.face.cell] == number &&
                                    !face.condition->is_plane() &&
                                    !face.condition->is_fixed() &&
                                    height(mesh.center(face.face)) > -margin;
                           })});
      }
  }

  template <int dim>
  void
  PenetrationCheck<dim>::find_facets()
  {
    const Domain    &domain = level.domain;
    std::vector<Box> boxes;
    for (const Domain::BoundaryFace &face : domain.boundary)
      {
        const BoundaryCondition &condition = *face.condition;
        const bool is_resting_wall = face.is_wall && !condition.is_driven() &&
                                     face.mesh_rule != Domain::MeshRule::loose;
        if (!condition.is_fixed() && !condition.is_plane() && !is_resting_wall)
          continue;

        // Each child of the face is one facet, or two if it has four corners.
        const auto &nodes = level.unit.faces[face.face.face].nodes;
        for (const UnitCell::Child &child : level.unit.face_cell->children)
          for (std::size_t k = 0; k + dim <= child.corners.size(); ++k)
            {
              Facet &facet = facets.emplace_back(Facet{face.face, {}});
              Box   &box   = boxes.emplace_back();
              for (unsigned int v = 0; v < dim; ++v)
                {
                  facet.corners[v] =
                    domain.mesh.node(face.face.cell,
                                     nodes[child.corners[k + v]]);
                  box.include(facet.corners[v]);
                }
            }
      }
    facet_tree.emplace(boxes);
  }

  template <int dim>
  auto
  PenetrationCheck<dim>::crossing_of_plane(
    const typename Level<dim>::Face &face,
    const PerNode<dim - 1, Vector3> &nodes,
    const double                     tolerance) const -> std::optional<Crossing>
  {
    const auto &cell      = level.cells[face.cell];
    const bool  is_driven = level.domain.boundary_face(*level.coarse_face(face))
                             ->condition->is_driven();

    std::optional<Crossing> crossing;
    for (const auto &[plane, number, may_be_roller] : half_spaces)
      for (unsigned int i = 0; number == body[cell.coarse] && i < nodes.size();
           ++i)
        {
          const double margin = tolerance + 2 * plane->unevenness;
          if (plane->normal * nodes[i] - plane->offset <= margin)
            continue;

          // Where a prescribed displacement meets a plane, it overrides it.
          const Vector3 start =
            level.positions_of(cell)[level.unit.faces[face.face].nodes[i]];
          const bool is_overridden =
            is_driven && plane->normal * start - plane->offset > -margin;
          if (!is_overridden && (!crossing || crossing->may_be_meant))
            crossing = {plane->faces[0], nodes[i], may_be_roller};
        }
    return crossing;
  }

  template <int dim>
  auto
  PenetrationCheck<dim>::crossing_of_wall(
    const typename Level<dim>::Face &face,
    const PerNode<dim - 1, Vector3> &nodes,
    const double                     tolerance) const -> std::optional<Crossing>
  {
    Box box;
    for (const Vector3 &x : nodes)
      box.include(x);

    const CoarseMesh &mesh = level.domain.mesh;
    for (const unsigned int number : facet_tree->find(box))
      {
        // A face meets the walls beside it in the mesh, and flat facets are too
        // rough to tell on which side of a curved wall it does so.
        const Facet &facet  = facets[number];
        const auto   ours   = mesh.vertices_of(*level.coarse_face(face));
        const auto   theirs = mesh.vertices_of(facet.face);
        if (std::find_first_of(ours.begin(),
                               ours.end(),
                               theirs.begin(),
                               theirs.end()) != ours.end())
          continue;

        for (const UnitCell::Child &child : level.unit.face_cell->children)
          for (std::size_t i = 1; i < child.corners.size(); ++i)
            for (std::size_t j = 0; j < i; ++j)
              if (const auto point = pierce(facet.corners,
                                            nodes[child.corners[i]],
                                            nodes[child.corners[j]],
                                            tolerance))
                return Crossing{facet.face, *point, false};
      }
    return std::nullopt;
  }

  template <int dim>
  auto
  PenetrationCheck<dim>::find(const Vector &y) const
    -> std::optional<Penetration>
  {
    if (!is_needed)
      return std::nullopt;

    const Timer timer("mesh_checks");
    double      largest = 0;
    for (const auto &face : dry_faces)
      largest = std::max(largest,
                         to_tensor<dim>(y.begin() +
                                        level.offsets[level.center_of(face)])
                           .norm());
    const double tolerance = touching_fraction * parallel::max(largest) +
                             coplanar_fraction * level.domain.diameter;

    // Each rank reports its first crossing, and prefers one that is not meant.
    std::optional<Crossing> crossing;
    for (const auto &face : dry_faces)
      {
        const auto &cell = level.cells[face.cell];
        const auto  X = level.positions_of(cell), d = level.vectors_of(cell, y);
        PerNode<dim - 1, Vector3> nodes;
        for (const unsigned int i : level.unit.faces[face.face].nodes)
          nodes.push_back(Tensor<1, dim>(X[i] + d[i]));

        for (const auto &found : {crossing_of_plane(face, nodes, tolerance),
                                  crossing_of_wall(face, nodes, tolerance)})
          if (found && (!crossing || crossing->may_be_meant))
            crossing = found;
      }

    std::vector<double> mine;
    if (crossing)
      mine = {1. * crossing->may_be_meant,
              1. * crossing->obstacle.cell,
              1. * crossing->obstacle.face,
              crossing->point[0],
              crossing->point[1],
              crossing->point[2]};
    const std::vector<double>  all = parallel::concatenate(mine);
    std::optional<Penetration> result;
    for (auto entry = all.begin(); entry != all.end(); entry += 6)
      if (!result || result->may_be_meant)
        {
          const BoundaryCondition &condition =
            *level.domain
               .boundary_face({static_cast<unsigned int>(entry[1]),
                               static_cast<unsigned int>(entry[2])})
               ->condition;
          result = {
            fmt::format("the solid passes through {} 'Boundary {}' at {}",
                        condition.is_plane() ? "the plane of" : "the wall",
                        condition.section.label(),
                        level.domain.mesh.to_string(
                          {entry[3], entry[4], entry[5]})),
            entry[0] != 0};
        }
    return result;
  }

  template class PenetrationCheck<2>;
  template class PenetrationCheck<3>;
} // namespace monofsi
