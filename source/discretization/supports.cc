#include <monofsi/discretization/element.h>
#include <monofsi/discretization/supports.h>
#include <monofsi/mesh/vectors.h>

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <map>

namespace monofsi
{
  namespace
  {
    using Type = BoundaryCondition::Type;

    Eigen::Vector3d
    to_eigen(const Coordinates &x)
    {
      return {x[0], x[1], x[2]};
    }

  } // namespace

  std::vector<Coordinates>
  restrained_directions(const Domain::BoundaryFace &face,
                        const unsigned int          dim)
  {
    const BoundaryCondition &condition = *face.condition;
    // A load that changes as the surface moves may be a spring, as buoyancy is.
    const bool follows = condition.value.depends_on_moved_point();
    if (condition.type == Type::symmetry ||
        (condition.type == Type::pressure && follows))
      return face.normals;

    std::vector<Coordinates> directions;
    for (unsigned int i = 0; i < dim; ++i)
      if (condition.type == Type::wall || condition.stiffness > 0 || follows ||
          (condition.type == Type::displacement && !condition.value.is_free(i)))
        directions.push_back(vectors::axis(i));
    return directions;
  }

  bool
  extend_basis(std::vector<Coordinates> &directions, Coordinates vector)
  {
    Eigen::Map<Eigen::Vector3d> v(vector.data());
    for (const Coordinates &e : directions)
      v -= v.dot(to_eigen(e)) * to_eigen(e);

    // Mesh files round their coordinates to as few as six digits.
    if (v.norm() < 1e-3)
      return false;
    v.normalize();
    directions.push_back(vector);
    return true;
  }

  std::vector<Coordinates>
  normals_of(const CoarseMesh &mesh, const CellFace &face)
  {
    std::vector<Coordinates> normals = {mesh.normal(face)};
    for (unsigned int i = 0; i < power(3, mesh.dim - 1); ++i)
      {
        // A central difference of a parabola is exact. In 2D the second
        // tangent is the z axis.
        std::vector<Eigen::Vector3d> tangents;
        for (unsigned int k = 0; k < mesh.dim; ++k)
          if (k != face.face / 2)
            {
              Coordinates ahead{};
              for (unsigned int j = 0; j < mesh.dim; ++j)
                ahead[j] = line::nodes[digit(face_node(face.face, i), j)];
              Coordinates behind = ahead;
              ahead[k] += 0.5;
              behind[k] -= 0.5;
              tangents.emplace_back(to_eigen(mesh.position(face.cell, ahead)) -
                                    to_eigen(mesh.position(face.cell, behind)));
            }
        tangents.emplace_back(0, 0, 1);
        const Eigen::Vector3d n = tangents[0].cross(tangents[1]).normalized();
        extend_basis(normals, {n[0], n[1], n[2]});
      }
    return normals;
  }

  std::vector<unsigned int>
  loose_solids(const Domain &domain)
  {
    // A restraint along e at x stops the rigid motions (translation, rotation)
    // with a part along (e, x cross e). Together they must stop all six.
    using Matrix                = Eigen::Matrix<double, 6, 6>;
    const CoarseMesh      &mesh = domain.mesh;
    const std::vector<int> body =
      domain.components(std::mem_fn(&Material::is_solid));

    std::map<int, Matrix> restraints;
    for (const int b : body)
      if (b >= 0 && restraints.count(b) == 0)
        {
          restraints[b].setZero();
          if (mesh.dim == 2)
            restraints[b].diagonal().segment<3>(2).setOnes();
        }

    for (const auto &face : domain.boundary)
      if (const int b = body[face.face.cell]; b >= 0)
        for (const unsigned int v : domain.vertices_of(face.face))
          for (const Coordinates &e : restrained_directions(face, mesh.dim))
            {
              const Eigen::Vector3d x =
                (to_eigen(mesh.vertices[v]) - to_eigen(mesh.center(b))) /
                domain.diameter;
              Eigen::Matrix<double, 6, 1> motion;
              motion.head<3>() = to_eigen(e);
              motion.tail<3>() = x.cross(to_eigen(e));
              restraints[b] += motion * motion.transpose();
            }

    std::vector<unsigned int> loose;
    for (const auto &[b, matrix] : restraints)
      {
        const Eigen::SelfAdjointEigenSolver<Matrix> solver(
          matrix, Eigen::EigenvaluesOnly);
        if (solver.eigenvalues()[0] <= 1e-13 * solver.eigenvalues()[5] &&
            !domain.material(b).body_force_follows_motion())
          loose.push_back(b);
      }
    return loose;
  }

  void
  check_solids_are_held(const Domain &domain)
  {
    for (const unsigned int cell : loose_solids(domain))
      domain.material(cell).section.fail(
        "",
        "nothing holds the solid '" + domain.material(cell).section.label() +
          "' at " + domain.mesh.to_string(domain.mesh.center(cell)) +
          ": it can shift or turn freely, so it has no steady state. Give "
          "it a 'wall', 'displacement' or 'support' boundary, or solve in "
          "time.");
  }
} // namespace monofsi
