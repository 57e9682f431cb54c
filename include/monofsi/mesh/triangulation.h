#pragma once

#include <monofsi/mesh/coarse_mesh.h>

#include <deal.II/distributed/tria.h>

namespace monofsi
{
  /// Fills an empty triangulation with the mesh, refined to @p n_levels levels.
  /// It serves for topology only: geometry comes from CoarseMesh::position().
  ///
  /// deal.II dictates the order of each cell's vertices, so @p mesh is turned
  /// to match, and face numbers taken from it earlier become void. Afterwards
  /// a coarse cell is `mesh.cells[cell->index()]`, with the same axes.
  template <int dim>
  void
  make_triangulation(
    CoarseMesh                                             &mesh,
    unsigned int                                            n_levels,
    dealii::parallel::distributed::Triangulation<dim, dim> &triangulation);

  /// Turns the cells as make_triangulation() does, so that a checkpoint means
  /// the same with and without a triangulation.
  template <int dim>
  void
  orient_cells(CoarseMesh &mesh);
} // namespace monofsi
