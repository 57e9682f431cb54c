// The instances of an assembly each have nodes of their own, even where they
// meet face to face.

#include <monofsi/mesh/box.h>
#include <monofsi/mesh/mesh_builder.h>

#include <fmt/core.h>

#include <map>
#include <numeric>

namespace monofsi
{
  void
  MeshBuilder::join_bodies()
  {
    // Only the nodes of cells count, and the shortest distance within a cell
    // tells what is close.
    std::vector<bool> is_used(raw.nodes.size());
    bool              has_bodies = false;
    double            shortest   = Box::far;
    Box               box;
    for (const RawMesh::Node &node : raw.nodes)
      has_bodies |= node.body > 0;
    if (!has_bodies)
      return;

    for (const RawMesh::Element &element : raw.elements)
      for (unsigned int n = 0;
           element.type->dim == mesh.dim && n < element.type->n_nodes;
           ++n)
        {
          const unsigned int node = node_of(element, n);
          is_used[node]           = true;
          box.include(raw.nodes[node].position);
          if (const double gap =
                n == 0 ? 0 :
                         distance(raw.nodes[node].position,
                                  raw.nodes[node_of(element, n - 1)].position);
              gap > 0)
            shortest = std::min(shortest, gap);
        }

    // Abaqus/CAE keeps coordinates in single precision.
    const double reach =
      std::min(1e-6 *
                 std::max({box.diagonal(), box.lower.norm(), box.upper.norm()}),
               1e-2 * shortest);
    if (!(reach > 1e-15 * box.diagonal() && reach < Box::far))
      return;

    // Each node looks for an earlier one in the bins that its reach touches.
    using Bin         = std::array<long, 3>;
    const auto bin_of = [&](const Vector3 &x) {
      Bin bin;
      for (unsigned int k = 0; k < 3; ++k)
        bin[k] = std::lround((x[k] - box.lower[k]) / (4 * reach));
      return bin;
    };
    std::multimap<Bin, unsigned int> bins;
    joined_nodes.resize(raw.nodes.size());
    std::iota(joined_nodes.begin(), joined_nodes.end(), 0);
    std::size_t n_joined = 0;

    for (unsigned int node = 0; node < raw.nodes.size(); ++node)
      {
        if (!is_used[node])
          continue;
        const Vector3 x = raw.nodes[node].position, corner(reach, reach, reach);
        const Bin     low = bin_of(x - corner), high = bin_of(x + corner);
        for (Bin bin = low; bin[0] <= high[0]; ++bin[0])
          for (bin[1] = low[1]; bin[1] <= high[1]; ++bin[1])
            for (bin[2] = low[2]; bin[2] <= high[2]; ++bin[2])
              for (auto [other, end] = bins.equal_range(bin); other != end;
                   ++other)
                if (const RawMesh::Node &earlier = raw.nodes[other->second];
                    earlier.body != raw.nodes[node].body &&
                    distance(earlier.position, x) <= reach)
                  joined_nodes[node] = other->second;

        if (joined_nodes[node] != node)
          ++n_joined;
        else if (bins.count(bin_of(x)) < 8)
          bins.emplace(bin_of(x), node);
      }

    if (n_joined > 0)
      mesh.warnings.push_back(fmt::format(
        "{}: {} nodes coincide with nodes of other instances, and are joined "
        "to them. The instances then stick together there.",
        raw.file.string(),
        n_joined));
  }
} // namespace monofsi
