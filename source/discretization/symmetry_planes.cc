#include <monofsi/discretization/symmetry_planes.h>
#include <monofsi/input/names.h>
#include <monofsi/mesh/box.h>
#include <monofsi/mesh/creases.h>

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <fmt/core.h>

#include <map>
#include <numeric>
#include <set>

namespace monofsi
{
  namespace
  {
    // A surface counts as flat if three things hold. No node is further from
    // its plane than a share of the surface's size plus the mesh's. No node is
    // further than a share of the thickness of the cell behind it. And no face
    // is tilted by much.
    constexpr double flat_share_of_size = 2e-3, flat_share_of_cell = 0.15;
    constexpr double flat_tilt = degrees(8);

    /// Distances below this share of the coordinates are rounding.
    constexpr double rounding_share = 1e-14;

    std::vector<Vector3>
    nodes_of(const CoarseMesh &mesh, const std::vector<CellFace> &faces)
    {
      std::vector<Vector3> nodes;
      for (const CellFace &face : faces)
        for (const unsigned int i : mesh.unit->faces[face.face].nodes)
          nodes.push_back(mesh.node(face.cell, i));
      return nodes;
    }

    double
    distance_from(const Vector3              &normal,
                  const double                offset,
                  const std::vector<Vector3> &nodes)
    {
      double greatest = 0;
      for (const Vector3 &x : nodes)
        greatest = std::max(greatest, std::abs(normal * x - offset));
      return greatest;
    }

    /// Fits a plane by least squares. A plane across an axis is preferred if it
    /// fits about as well, and of those the one through the origin. That is
    /// nearly always what the mesh's author meant, and it is where users put
    /// their probes and lines.
    SymmetryPlane
    fit_plane(const CoarseMesh &mesh, const std::vector<CellFace> &faces)
    {
      std::vector<Vector3> nodes = nodes_of(mesh, faces);
      Eigen::Matrix3Xd     points(3, nodes.size());
      for (int i = 0; i < points.cols(); ++i)
        points.col(i) << nodes[i][0], nodes[i][1], nodes[i][2];
      const Eigen::Vector3d mean = points.rowwise().mean();
      const Eigen::MatrixXd spread =
        (points.colwise() - mean).topRows(mesh.dim);
      const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> axes(
        spread * spread.transpose());

      Vector3 normal;
      for (unsigned int k = 0; k < mesh.dim; ++k)
        normal[k] = axes.eigenvectors()(k, 0);
      if (normal * mesh.normal(faces[0]) < 0)
        normal *= -1;
      const double offset   = normal * Vector3(mean[0], mean[1], mean[2]);
      const double least    = distance_from(normal, offset, nodes);
      const double rounding = rounding_share * points.cwiseAbs().maxCoeff();

      unsigned int k = 0;
      for (unsigned int j = 1; j < mesh.dim; ++j)
        if (std::abs(normal[j]) > std::abs(normal[k]))
          k = j;
      const auto median = nodes.begin() + nodes.size() / 2;
      std::nth_element(nodes.begin(),
                       median,
                       nodes.end(),
                       [k](auto &a, auto &b) { return a[k] < b[k]; });
      Vector3 across{};
      across[k] = std::copysign(1, normal[k]);
      for (const double place : {0., across[k] * (*median)[k]})
        if (const double distance = distance_from(across, place, nodes);
            distance <= 3 * least + rounding)
          return {across, place, faces, distance > rounding ? distance : 0};
      return {normal, offset, faces, least > rounding ? least : 0};
    }

    bool
    is_flat(const CoarseMesh    &mesh,
            const SymmetryPlane &plane,
            const double         mesh_size)
    {
      Box box;
      for (const CellFace &face : plane.faces)
        {
          const std::vector<Vector3> nodes     = nodes_of(mesh, {face});
          const double               thickness = mesh.thickness(face);
          if (distance_from(plane.normal, plane.offset, nodes) >
                flat_share_of_cell * thickness ||
              plane.normal * mesh.normal(face) < std::cos(flat_tilt))
            return false;

          // A single face may also bulge.
          const double width =
            distance(mesh.vertices[mesh.vertices_of(face).front()],
                     mesh.vertices[mesh.vertices_of(face).back()]);
          if (distance_from(mesh.normal(face),
                            mesh.normal(face) * mesh.center(face),
                            nodes) > width * flat_tilt / 4)
            return false;
          for (const Vector3 &x : nodes)
            box.include(x);
        }
      return plane.unevenness <=
             flat_share_of_size * (box.diagonal() + mesh_size);
    }

    /// Labels each of @p n faces with the lowest one that it can reach across
    /// the creases for which @p joins holds.
    template <typename Predicate>
    std::vector<unsigned int>
    connect(const std::size_t          n,
            const std::vector<Crease> &creases,
            const Predicate           &joins)
    {
      std::vector<unsigned int> label(n);
      std::iota(label.begin(), label.end(), 0);
      const auto root = [&](unsigned int f) {
        while (label[f] != f)
          f = label[f] = label[label[f]];
        return f;
      };
      for (const Crease &crease : creases)
        if (joins(crease))
          {
            const unsigned int a  = root(crease.faces[0]),
                               b  = root(crease.faces[1]);
            label[std::max(a, b)] = std::min(a, b);
          }
      for (unsigned int f = 0; f < n; ++f)
        label[f] = root(f);
      return label;
    }

    /// The shortest move of a point onto all of some planes.
    Vector3
    move_onto(const std::set<const SymmetryPlane *> &planes, const Vector3 &x)
    {
      Eigen::MatrixXd normals(planes.size(), 3);
      Eigen::VectorXd gaps(planes.size());
      int             row = 0;
      for (const SymmetryPlane *plane : planes)
        {
          normals.row(row) << plane->normal[0], plane->normal[1],
            plane->normal[2];
          gaps[row++] = plane->offset - plane->normal * x;
        }
      Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> solver;
      const Eigen::Vector3d                                   move =
        solver.setThreshold(1e-3).compute(normals).solve(gaps);
      return {move[0], move[1], move[2]};
    }

    /// The vertices round a node, which name it in every cell that has it.
    std::set<unsigned int>
    name_of_node(const CoarseMesh  &mesh,
                 const unsigned int cell,
                 const unsigned int node)
    {
      std::set<unsigned int> name;
      for (unsigned int v = 0; v < mesh.unit->vertex_nodes.size(); ++v)
        if ((mesh.unit->nodes[node].vertices >> v) % 2 == 1)
          name.insert(mesh.cells[cell].vertices[v]);
      return name;
    }
  } // namespace

  std::vector<SymmetryPlane>
  fit_symmetry_planes(const CoarseMesh                     &mesh,
                      const std::vector<BoundaryCondition> &conditions)
  {
    // One plane may run through several conditions.
    std::map<CellFace, const BoundaryCondition *> condition_of;
    for (const BoundaryCondition &condition : conditions)
      for (const std::string &name : condition.surfaces)
        if (condition.is_plane() && !same_name(name, "interface"))
          for (const CellFace &face :
               mesh.faces_of({name}, condition.section.where("Surfaces")))
            if (!mesh.cells[face.cell].neighbors[face.face])
              condition_of.emplace(face, &condition);
    std::vector<CellFace> faces;
    faces.reserve(condition_of.size());
    for (const auto &[face, condition] : condition_of)
      faces.push_back(face);

    // What is not flat is cut at ever gentler creases, down to single faces.
    const std::vector<Crease>  creases = find_creases(mesh, faces);
    const double               size    = mesh.diameter();
    std::vector<SymmetryPlane> planes;
    std::vector<int>           plane_of(faces.size(), -1);
    for (int n_halvings = 0;
         std::count(plane_of.begin(), plane_of.end(), -1) > 0;
         ++n_halvings)
      {
        const double limit =
          n_halvings < 10 ? std::ldexp(degrees(40), -n_halvings) : 0;
        const auto label =
          connect(faces.size(), creases, [&](const Crease &crease) {
            return std::abs(crease.angle) < limit;
          });
        std::map<unsigned int, std::vector<unsigned int>> parts;
        for (unsigned int f = 0; f < faces.size(); ++f)
          if (plane_of[f] < 0)
            parts[label[f]].push_back(f);

        for (const auto &[first, members] : parts)
          {
            std::vector<CellFace> part;
            for (const unsigned int f : members)
              part.push_back(faces[f]);
            if (SymmetryPlane plane = fit_plane(mesh, part);
                is_flat(mesh, plane, size))
              {
                for (const unsigned int f : members)
                  plane_of[f] = static_cast<int>(planes.size());
                planes.push_back(std::move(plane));
              }
            else if (part.size() == 1)
              condition_of.at(part[0])->section.fail(
                "Type",
                "'" + condition_of.at(part[0])->type_name +
                  "' needs a plane, but the face at " +
                  mesh.to_string(mesh.center(part[0])) + " is curved.");
          }
      }

    std::vector<Crease> corners;
    for (const Crease &crease : creases)
      if (plane_of[crease.faces[0]] != plane_of[crease.faces[1]] &&
          condition_of.at(faces[crease.faces[0]]) ==
            condition_of.at(faces[crease.faces[1]]))
        corners.push_back(crease);
    if (const auto crease = find_faceted_curve(mesh, faces, corners))
      condition_of.at(faces[crease->faces[0]])
        ->section.fail(
          "Type",
          fmt::format(
            "'{}' needs planes, but the surface is curved at {}, where "
            "it turns by {:.2g} degrees from face to face. If each of those "
            "faces is meant as a plane, give each a Boundary of its own.",
            condition_of.at(faces[crease->faces[0]])->type_name,
            mesh.to_string(mesh.vertices[crease->ends.first]),
            std::abs(crease->angle) / degrees(1)));
    return planes;
  }

  std::unique_ptr<const CoarseMesh>
  flatten(const CoarseMesh &mesh, const std::vector<SymmetryPlane> &planes)
  {
    if (std::all_of(
          planes.begin(), planes.end(), [](const SymmetryPlane &plane) {
            return plane.unevenness == 0;
          }))
      return nullptr;

    const std::size_t n = mesh.unit->nodes.size();
    std::map<std::set<unsigned int>, std::set<const SymmetryPlane *>> planes_at;
    for (const SymmetryPlane &plane : planes)
      for (const CellFace &face : plane.faces)
        for (const unsigned int i : mesh.unit->faces[face.face].nodes)
          planes_at[name_of_node(mesh, face.cell, i)].insert(&plane);

    auto                            result = std::make_unique<CoarseMesh>(mesh);
    std::map<unsigned int, Vector3> moves;
    for (const auto &[name, its_planes] : planes_at)
      if (const unsigned int v = *name.begin(); name.size() == 1)
        {
          moves[v] = move_onto(its_planes, mesh.vertices[v]);
          result->vertices[v] += moves[v];
        }

    // All nodes follow the vertices first, so that straight cells stay so.
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      {
        const auto corners = mesh.vertices_of(cell);
        if (std::none_of(corners.begin(), corners.end(), [&](unsigned int v) {
              return moves.count(v) > 0;
            }))
          continue;

        for (unsigned int i = 0; i < n; ++i)
          {
            Vector3                     &x    = result->nodes[cell * n + i];
            const std::set<unsigned int> name = name_of_node(mesh, cell, i);
            for (const unsigned int v : name)
              if (const auto move = moves.find(v); move != moves.end())
                x += move->second / static_cast<double>(name.size());
            if (const auto found = planes_at.find(name);
                found != planes_at.end())
              x += move_onto(found->second, x);
          }
      }
    return result;
  }
} // namespace monofsi
