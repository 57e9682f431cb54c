#include <monofsi/base/errors.h>
#include <monofsi/mesh/reordering.h>
#include <monofsi/mesh/triangulation.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

namespace monofsi
{
  using namespace dealii;

  template <int dim>
  void
  make_triangulation(
    CoarseMesh                                             &mesh,
    const unsigned int                                      n_levels,
    dealii::parallel::distributed::Triangulation<dim, dim> &triangulation)
  {
    constexpr unsigned int n_vertices = GeometryInfo<dim>::vertices_per_cell;

    std::vector<Point<dim>> points(mesh.vertices.size());
    for (std::size_t v = 0; v < points.size(); ++v)
      for (unsigned int d = 0; d < dim; ++d)
        points[v][d] = mesh.vertices[v][d];

    std::vector<CellData<dim>> cells(mesh.cells.size());
    for (std::size_t c = 0; c < cells.size(); ++c)
      std::copy_n(mesh.cells[c].vertices.begin(),
                  n_vertices,
                  cells[c].vertices.begin());

    try
      {
        // Some 3D meshes, such as a twisted ring, have no order in which all
        // cells agree on the direction of their edges. deal.II leaves those as
        // they are and records each face's orientation, which does not matter
        // to an element with at most one node on each edge and face.
        GridTools::consistently_order_cells(cells);
        triangulation.create_triangulation(points, cells, SubCellData());
      }
    catch (const ExceptionBase &error)
      {
        throw InputError(mesh.file.string() +
                         ": deal.II cannot connect these cells (" +
                         error.get_exc_name() +
                         "). Look for cells that are strongly curved or "
                         "twisted, and divide them.");
      }

    std::vector<std::array<unsigned int, max_vertices>> vertices(cells.size());
    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      for (unsigned int v = 0; v < n_vertices; ++v)
        vertices[cell->index()][v] = cell->vertex_index(v);
    reorient_cells(mesh, vertices);

    triangulation.refine_global(n_levels - 1);
  }

  template <int dim>
  void
  orient_cells(CoarseMesh &mesh)
  {
    dealii::parallel::distributed::Triangulation<dim> triangulation(
      MPI_COMM_WORLD);
    make_triangulation(mesh, 1, triangulation);
  }

  template void
  orient_cells<2>(CoarseMesh &);
  template void
  orient_cells<3>(CoarseMesh &);
  template void
  make_triangulation(CoarseMesh &,
                     unsigned int,
                     dealii::parallel::distributed::Triangulation<2> &);
  template void
  make_triangulation(CoarseMesh &,
                     unsigned int,
                     dealii::parallel::distributed::Triangulation<3> &);
} // namespace monofsi
