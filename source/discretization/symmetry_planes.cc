#include <monofsi/base/text.h>
#include <monofsi/discretization/symmetry_planes.h>
#include <monofsi/mesh/creases.h>
#include <monofsi/mesh/lattice.h>
#include <monofsi/mesh/vectors.h>

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <map>
#include <numeric>
#include <set>

namespace monofsi
{
  namespace
  {
    // A surface counts as flat if no node is further from its plane than a
    // share of the sizes of surface and mesh together, nor than a share of the
    // thickness of the cell behind it, and if no face is tilted by much.
    constexpr double flat_share_of_size = 2e-3, flat_share_of_cell = 0.15;
    constexpr double flat_tilt = degrees(8);

    /// Distances below this share of the coordinates are rounding.
    constexpr double rounding_share = 1e-14;

    std::vector<Coordinates>
    nodes_of(const CoarseMesh &mesh, const std::vector<CellFace> &faces)
    {
      const unsigned int       n = lattice::n_nodes(mesh.dim);
      std::vector<Coordinates> nodes;
      for (const CellFace &face : faces)
        for (unsigned int i = 0; i < n; ++i)
          if (lattice::node_on_face(i, face.face))
            nodes.push_back(mesh.nodes[face.cell * n + i]);
      return nodes;
    }

    double
    distance_from(const Coordinates              &normal,
                  const double                    offset,
                  const std::vector<Coordinates> &nodes)
    {
      double greatest = 0;
      for (const Coordinates &x : nodes)
        greatest =
          std::max(greatest, std::abs(vectors::dot(normal, x) - offset));
      return greatest;
    }

    /// By least squares. A plane across an axis is preferred if it fits about
    /// as well, and of those the one through the origin: that is nearly always
    /// what the mesh's author meant, and where probes and lines are put.
    SymmetryPlane
    fit_plane(const CoarseMesh &mesh, const std::vector<CellFace> &faces)
    {
      std::vector<Coordinates>           nodes = nodes_of(mesh, faces);
      const Eigen::Map<Eigen::Matrix3Xd> points(nodes[0].data(),
                                                3,
                                                static_cast<int>(nodes.size()));
      const Eigen::Vector3d              mean = points.rowwise().mean();
      const Eigen::MatrixXd              spread =
        (points.colwise() - mean).topRows(mesh.dim);
      const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> axes(
        spread * spread.transpose());

      Coordinates normal{};
      std::copy_n(axes.eigenvectors().data(), mesh.dim, normal.begin());
      if (vectors::dot(normal, mesh.normal(faces[0])) < 0)
        normal = vectors::scaled(-1, normal);
      const double offset   = mean.dot(Eigen::Vector3d(normal.data()));
      const double least    = distance_from(normal, offset, nodes);
      const double rounding = rounding_share * points.cwiseAbs().maxCoeff();

      const auto k = std::max_element(normal.begin(),
                                      normal.end(),
                                      [](double a, double b) {
                                        return std::abs(a) < std::abs(b);
                                      }) -
                     normal.begin();
      const auto median = nodes.begin() + nodes.size() / 2;
      std::nth_element(nodes.begin(),
                       median,
                       nodes.end(),
                       [k](auto &a, auto &b) { return a[k] < b[k]; });
      Coordinates across{};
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
      vectors::Box box;
      for (const CellFace &face : plane.faces)
        {
          const std::vector<Coordinates> nodes = nodes_of(mesh, {face});
          const double                   thickness =
            vectors::distance(mesh.center(face),
                              mesh.center(CellFace{face.cell, face.face ^ 1U}));
          const double distance =
            distance_from(plane.normal, plane.offset, nodes);
          if (distance > flat_share_of_cell * thickness ||
              vectors::dot(plane.normal, mesh.normal(face)) <
                std::cos(flat_tilt))
            return false;

          // A single face may also bulge.
          const double width = vectors::distance(nodes.front(), nodes.back());
          if (distance_from(mesh.normal(face),
                            vectors::dot(mesh.normal(face), mesh.center(face)),
                            nodes) > width * flat_tilt / 4)
            return false;
          for (const Coordinates &x : nodes)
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
    Coordinates
    move_onto(const std::set<const SymmetryPlane *> &planes,
              const Coordinates                     &x)
    {
      Eigen::MatrixXd normals(planes.size(), 3);
      Eigen::VectorXd gaps(planes.size());
      int             row = 0;
      for (const SymmetryPlane *plane : planes)
        {
          normals.row(row) = Eigen::RowVector3d(plane->normal.data());
          gaps[row++]      = plane->offset - vectors::dot(plane->normal, x);
        }
      Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> solver;
      const Eigen::Vector3d                                   move =
        solver.setThreshold(1e-3).compute(normals).solve(gaps);
      return {move[0], move[1], move[2]};
    }

    /// The weight of a vertex in the multilinear interpolation to a node.
    double
    vertex_weight(const unsigned int dim,
                  const unsigned int vertex,
                  const unsigned int node)
    {
      double weight = 1;
      for (unsigned int k = 0; k < dim; ++k)
        {
          const double x = lattice::index(node, k) / 2.;
          weight *= (vertex >> k) % 2 == 1 ? x : 1 - x;
        }
      return weight;
    }

    /// The vertices round a node, which name it in every cell that has it.
    std::set<unsigned int>
    name_of_node(const CoarseMesh  &mesh,
                 const unsigned int cell,
                 const unsigned int node)
    {
      std::set<unsigned int> name;
      for (unsigned int v = 0; v < lattice::n_vertices(mesh.dim); ++v)
        if (vertex_weight(mesh.dim, v, node) > 0)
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
        if (condition.type == BoundaryCondition::Type::symmetry &&
            !same_name(name, "interface"))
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
                "'symmetry' needs a plane, but the face at " +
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
          format(
            "'symmetry' needs planes, but the surface is curved at %s, where "
            "it turns by %.2g degrees from face to face. If each of those "
            "faces is meant as a plane, give each a Boundary of its own.",
            mesh.to_string(mesh.vertices[crease->ends.first]).c_str(),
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

    const unsigned int n = lattice::n_nodes(mesh.dim);
    std::map<std::set<unsigned int>, std::set<const SymmetryPlane *>> planes_at;
    for (const SymmetryPlane &plane : planes)
      for (const CellFace &face : plane.faces)
        for (unsigned int i = 0; i < n; ++i)
          if (lattice::node_on_face(i, face.face))
            planes_at[name_of_node(mesh, face.cell, i)].insert(&plane);

    auto result = std::make_unique<CoarseMesh>(mesh);
    std::map<unsigned int, Coordinates> moves;
    for (const auto &[name, its_planes] : planes_at)
      if (const unsigned int v = *name.begin(); name.size() == 1)
        {
          moves[v]            = move_onto(its_planes, mesh.vertices[v]);
          result->vertices[v] = vectors::add(mesh.vertices[v], 1, moves[v]);
        }

    // All nodes follow the vertices first, so that straight cells stay so.
    for (unsigned int cell = 0; cell < mesh.cells.size(); ++cell)
      for (unsigned int i = 0; i < n; ++i)
        {
          Coordinates &x       = result->nodes[cell * n + i];
          bool         is_near = false;
          for (unsigned int v = 0; v < lattice::n_vertices(mesh.dim); ++v)
            if (const auto move = moves.find(mesh.cells[cell].vertices[v]);
                move != moves.end())
              {
                x =
                  vectors::add(x, vertex_weight(mesh.dim, v, i), move->second);
                is_near = true;
              }
          if (!is_near)
            break;
          if (const auto found = planes_at.find(name_of_node(mesh, cell, i));
              found != planes_at.end())
            x = vectors::add(x, 1, move_onto(found->second, x));
        }
    return result;
  }
} // namespace monofsi
