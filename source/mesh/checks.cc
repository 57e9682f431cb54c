#include <monofsi/base/errors.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/checks.h>
#include <monofsi/mesh/jacobian_bound.h>
#include <monofsi/mesh/readers/raw_mesh.h>
#include <monofsi/mesh/reordering.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// The mean of a face's nodes, which is the same in any orientation.
    Vector3
    mean_node(const CoarseMesh &mesh, const CellFace &face)
    {
      const std::vector<unsigned int> &nodes =
        mesh.unit->faces[face.face].nodes;
      Vector3 sum;
      for (const unsigned int i : nodes)
        sum += mesh.node(face.cell, i);
      return sum / static_cast<double>(nodes.size());
    }

    /// Whether the Jacobian vanishes anywhere in a cell, which samples alone
    /// cannot tell.
    template <int dim>
    bool
    folds(const CoarseMesh &mesh, const unsigned int cell, const bool mirrored)
    {
      PerNode<dim, Tensor<1, dim>> nodes;
      for (unsigned int i = 0; i < mesh.unit->nodes.size(); ++i)
        {
          nodes.push_back(to_tensor<dim>(mesh.node(cell, i)));
          nodes.back()[0] *= mirrored ? -1 : 1;
        }
      return JacobianBound::on(*mesh.unit).is_folded(nodes.data());
    }
  } // namespace

  void
  check_coordinates(CoarseMesh &mesh, const MeshAdvice &advice)
  {
    const char *const file    = mesh.file.c_str();
    const std::size_t n_nodes = mesh.unit->nodes.size();

    for (std::size_t n = 0; n < mesh.nodes.size(); ++n)
      for (const double x : Coordinates(mesh.nodes[n]))
        if (!(std::abs(x) <= mesh_limits::largest_coordinate))
          throw InputError(
            fmt::format("{}: element {} has the coordinate {:g}, and "
                        "the limit is {:g}. Check the file and "
                        "Mesh/Scale.",
                        file,
                        mesh.element_ids[n / n_nodes],
                        x,
                        mesh_limits::largest_coordinate));

    const double diameter = mesh.diameter();
    if (diameter < mesh_limits::least_diameter)
      throw InputError(
        fmt::format("{}: the mesh is {:g} across, and the least is {:g}. "
                    "Check the file and Mesh/Scale.",
                    file,
                    diameter,
                    mesh_limits::least_diameter));
    if (mesh.dim == 3)
      return;

    const double plane = mesh.nodes[0][2];
    for (std::size_t n = 0; n < mesh.nodes.size(); ++n)
      {
        Vector3 &x = mesh.nodes[n];
        if (std::abs(x[2] - plane) > 1e-6 * diameter)
          throw InputError(fmt::format(
            "{}: a 2D mesh must lie in a plane z = const, but this one "
            "begins at z = {:g} and element {} reaches ({:g}, {:g}, {:g}). "
            "Turn it into the x-y plane. If it is the skin of a 3D "
            "mesh, {}.",
            file,
            plane,
            mesh.element_ids[n / n_nodes],
            x[0],
            x[1],
            x[2],
            advice.no_volumes));
        x[2] = 0;
      }
    for (Vector3 &vertex : mesh.vertices)
      vertex[2] = 0;
  }

  void
  orient_cells(CoarseMesh &mesh)
  {
    constexpr double flat = 1e-8;

    std::vector<std::array<unsigned int, max_vertices>> vertices(
      mesh.cells.size());
    bool any_mirrored = false;
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      {
        const auto [least, greatest] =
          CellShape(mesh, c).scaled_jacobian_range();
        const bool mirrored = least + greatest < 0;
        double     worst    = mirrored ? -greatest : least;

        // A cell with the same shape at all samples is straight.
        if (worst >= flat && greatest - least > flat &&
            (mesh.dim == 2 ? folds<2> : folds<3>)(mesh, c, mirrored))
          worst = 0;
        if (worst < flat)
          throw InputError(fmt::format(
            "{}: element {} at {} is {} (its scaled Jacobian falls to "
            "{:.2g}). Move its nodes or mesh that part again, with "
            "smaller cells if it lies on a curved boundary.",
            mesh.file.c_str(),
            mesh.element_ids[c],
            mesh.to_string(mesh.center(c)),
            worst < -flat ? "inverted: it is not convex, or it folds "
                            "over itself" :
                            "degenerate: it is flat, or has a corner of "
                            "0 or 180 degrees",
            worst < -flat ? worst : 0.));

        for (unsigned int v = 0; v < mesh.unit->vertex_nodes.size(); ++v)
          vertices[c][v] =
            mesh.cells[c].vertices[mirrored ? mesh.unit->mirror[v] : v];
        any_mirrored |= mirrored;
      }
    if (any_mirrored)
      reorient_cells(mesh, vertices);
  }

  void
  check_neighbors(const CoarseMesh &mesh)
  {
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int f = 0; f < mesh.n_faces(); ++f)
        {
          const CellFace here{c, f};
          const auto     beyond = mesh.cells[c].neighbors[f];
          if (!beyond || *beyond < here)
            continue;

          const char *fault = nullptr;
          if (distance(mean_node(mesh, here), mean_node(mesh, *beyond)) >
              1e-5 * CellShape(mesh, c).width_range().second)
            fault = "share its corners but not its curved shape. Give all "
                    "cells the same order, and let them share all their nodes";
          else if (mesh.normal(here) * mesh.normal(*beyond) > 0)
            fault = "lie on the same side of it, so one is inverted or they "
                    "overlap. Move their nodes or mesh that part again";
          if (fault && mesh.element_ids[c] == mesh.element_ids[beyond->cell])
            throw InputError(
              fmt::format("{}: element {} at {} is too distorted to be divided "
                          "into {}. Move its nodes or mesh that part again.",
                          mesh.file.c_str(),
                          mesh.element_ids[c],
                          mesh.to_string(mesh.center(here)),
                          mesh.cell_name()));
          if (fault)
            throw InputError(
              fmt::format("{}: elements {} and {} meet in the face "
                          "at {}, and {}.",
                          mesh.file.c_str(),
                          mesh.element_ids[c],
                          mesh.element_ids[beyond->cell],
                          mesh.to_string(mesh.center(here)),
                          fault));
        }
  }

  std::vector<std::array<bool, max_faces>>
  tagged_faces(const CoarseMesh &mesh)
  {
    std::vector<std::array<bool, max_faces>> tagged(mesh.cells.size());
    for (const Group<CellFace> &surface : mesh.surfaces)
      for (const auto &[cell, face] : surface.members)
        tagged[cell][face] = true;
    return tagged;
  }
} // namespace monofsi
