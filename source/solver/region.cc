#include <monofsi/base/parallel.h>
#include <monofsi/solver/region.h>

namespace monofsi
{
  template <int dim>
  Region::Region(const Level<dim> &level, const Transfer &transfer)
  {
    constexpr unsigned char far = 3;
    distances.assign(level.cells.size(), far);
    unsigned int n_others = 0;
    for (unsigned int c = 0; c < level.n_owned_cells; ++c)
      if (transfer.is_refined(c))
        distances[c] = 0;
      else
        ++n_others;
    whole = parallel::max(n_others) == 0;

    // Each round marks the nodes of the cells so far, on all ranks, and adds
    // the cells that have such a node.
    for (unsigned char distance = 1; !is_whole() && distance < far; ++distance)
      {
        Vector marks = level.make_vector();
        for (unsigned int c = 0; c < level.n_owned_cells; ++c)
          for (const unsigned int node : level.cells[c].nodes)
            marks.local_element(level.offsets[node]) += distances[c] < far;
        marks.compress(dealii::VectorOperation::add);
        import_ghosts(marks);

        row_nodes.resize(level.offsets.size());
        for (unsigned int node = 0; node < row_nodes.size(); ++node)
          row_nodes[node] = marks.local_element(level.offsets[node]) > 0;
        for (unsigned int c = 0; c < level.cells.size(); ++c)
          for (const unsigned int node : level.cells[c].nodes)
            if (row_nodes[node])
              distances[c] = std::min(distances[c], distance);
      }
  }

  template Region::Region(const Level<2> &, const Transfer &);
  template Region::Region(const Level<3> &, const Transfer &);
} // namespace monofsi
