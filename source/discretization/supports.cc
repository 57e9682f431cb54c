#include <monofsi/discretization/supports.h>

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <map>

namespace monofsi
{
  namespace
  {
    Eigen::Vector3d
    to_eigen(const Vector3 &x)
    {
      return {x[0], x[1], x[2]};
    }

  } // namespace

  std::vector<Vector3>
  restrained_directions(const Domain::BoundaryFace &face,
                        const unsigned int          dim)
  {
    const BoundaryCondition &condition = *face.condition;
    // A load that changes as the surface moves may be a spring, as buoyancy is.
    const bool follows = condition.value.depends_on_moved_point();
    if (condition.is_plane() ||
        (condition.load == BoundaryCondition::Load::pressure && follows))
      return face.normals;

    std::vector<Vector3> directions;
    for (unsigned int i = 0; i < dim; ++i)
      if (condition.is_fixed() || condition.is_spring || follows ||
          (condition.is_driven() && !condition.value.is_free(i)))
        directions.push_back(Vector3::axis(i));
    return directions;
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
        for (const unsigned int v : domain.mesh.vertices_of(face.face))
          for (const Vector3 &e : restrained_directions(face, mesh.dim))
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
