#pragma once

#include <monofsi/discretization/prestress_settings.h>
#include <monofsi/discretization/symmetry_planes.h>
#include <monofsi/physics/boundary_condition.h>
#include <monofsi/physics/materials.h>

#include <vector>

namespace monofsi
{
  /// The coarse mesh with a material in each cell and a condition on each
  /// boundary face. Finer cells inherit both. Every rank holds all of it.
  class Domain
  {
  public:
    /// How the mesh may move on a face of the fluid's boundary.
    enum class MeshRule
    {
      held,
      sliding,
      loose
    };

    struct BoundaryFace
    {
      CellFace                 face;
      const BoundaryCondition *condition = nullptr;
      MeshRule                 mesh_rule = MeshRule::held;

      /// Orthonormal directions that span the face's normals: one if it is
      /// flat, and then it points outwards.
      std::vector<Vector3> normals;

      /// Whether the fluid sticks to it or rubs against it, so that it has a
      /// wall shear stress. That includes a face whose prescribed `velocity`
      /// runs along it.
      bool is_wall = false;
    };

    /// Refuses a cell or face with no owner, or with two. Boundary values are
    /// examined from time zero to @p end_time.
    Domain(const CoarseMesh                     &file_mesh,
           const std::vector<Material>          &materials,
           const std::vector<BoundaryCondition> &conditions,
           double                                end_time,
           const PrestressSettings              &prestress);

    const Material &
    material(const unsigned int cell) const
    {
      return *cell_materials[cell];
    }

    /// Of the solid in a cell, at a point of the unit cell.
    Material::Properties
    properties(unsigned int cell, const Vector3 &reference) const;

    /// Roughly, the stress per strain in a solid's cell, if the strain changes
    /// at this @p rate.
    double
    shear_modulus(const unsigned int cell, const double rate = 0) const
    {
      return shear_moduli[cell] + rate * material(cell).solid_viscosity;
    }

    /// A solid cell's inertia over its stiffness, in a motion at this @p rate.
    double
    inertia_ratio(unsigned int cell, double rate) const;

    bool
    has_viscous_solid() const;

    /// Null inside the domain.
    const BoundaryFace *
    boundary_face(const CellFace &face) const;

    std::vector<CellFace>
    faces_of(const BoundaryCondition &condition) const;

    /// The faces that a user's list names, each once. Faces between fluid and
    /// solid are seen from the fluid, and `interface` names them all.
    std::vector<CellFace>
    faces_of(const std::vector<std::string> &names,
             const std::string              &where) const;

    /// Labels each cell with the lowest cell that it can reach through faces
    /// without leaving the materials that are @p inside, and others with -1.
    std::vector<int>
    components(const std::function<bool(const Material &)> &inside) const;

    /// False for a fluid alone between walls at rest.
    bool
    mesh_moves() const;

    /// Flattening a plane of symmetry may leave a user's point just outside the
    /// mesh. This moves such a point onto the plane, and returns any other
    /// unchanged.
    Vector3
    onto_planes(Vector3 point) const;

    const CoarseMesh                &file_mesh;
    const std::vector<SymmetryPlane> planes;

  private:
    const std::unique_ptr<const CoarseMesh> flattened_mesh;

  public:
    /// The file's mesh, with its planes of symmetry made flat.
    const CoarseMesh &mesh;
    const double      diameter;

    /// The geometric mean of the coarse cells' widths.
    const double cell_width;

    const std::vector<Material>          &materials;
    const std::vector<BoundaryCondition> &conditions;
    std::vector<BoundaryFace>             boundary;

    /// The centre of the fluid's undeformed volume, roughly.
    Vector3 fluid_center{};

    /// The solids have the mesh's shape while this pressure acts on these
    /// faces. There are none if the mesh is unloaded.
    const double          prestress;
    std::vector<CellFace> prestressed_faces;

  private:
    void
    assign_materials();

    void
    assign_conditions();

    void
    find_fluid_center();

    void
    find_prestressed_faces(const PrestressSettings &settings);

    std::vector<const Material *> cell_materials;
    std::vector<int>              boundary_index;
    std::vector<double>           shear_moduli;
  };
} // namespace monofsi
