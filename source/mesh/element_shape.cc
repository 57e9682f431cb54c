#include <monofsi/mesh/element_shape.h>

#include <numeric>
#include <set>

namespace monofsi
{
  const ElementShape &
  ElementShape::of(const Kind kind)
  {
    static const std::array<ElementShape, 8> all = {
      {{point, "points", UnitCell::cube(0)},
       {line, "lines", UnitCell::cube(1)},
       {triangle, "triangles", UnitCell::simplex(2)},
       {quadrilateral, "quadrilaterals", UnitCell::cube(2)},
       {tetrahedron, "tetrahedra", UnitCell::simplex(3)},
       {pyramid,
        "pyramids",
        {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}},
        {"0123", "014", "124", "234", "034"}},
       {prism,
        "prisms",
        {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
        {"012", "345", "0134", "1245", "0235"}},
       {hexahedron, "hexahedra", UnitCell::cube(3)}}};
    return all[kind];
  }

  ElementShape::ElementShape(const Kind      kind,
                             const char     *plural,
                             const UnitCell &unit)
    : kind(kind)
    , plural(plural)
    , dim(unit.dim)
    , unit(&unit)
  {
    for (const unsigned int node : unit.vertex_nodes)
      vertices.push_back(unit.nodes[node].position);
    for (const UnitCell::Node &node : unit.nodes)
      {
        parts.push_back(node.vertices);
        blends.push_back(node.blend);
      }
    for (const UnitCell::Face &face : unit.faces)
      faces.push_back(parts[face.center]);
    index_parts();
  }

  ElementShape::ElementShape(
    const Kind                                    kind,
    const char                                   *plural,
    std::vector<Vector3>                          corners,
    const std::initializer_list<std::string_view> face_digits)
    : kind(kind)
    , plural(plural)
    , vertices(std::move(corners))
  {
    for (const std::string_view digits : face_digits)
      faces.push_back(set_of(digits));

    // Every part but the whole is where up to three faces meet.
    std::set<VertexSet> found = {(1U << vertices.size()) - 1};
    for (const VertexSet a : faces)
      for (const VertexSet b : faces)
        for (const VertexSet c : faces)
          found.insert(a & b & c);
    parts.assign(found.upper_bound(0), found.end());
    index_parts();

    // An edge or a face is filled as its own unit cell is. The centre of a
    // prism is that of the triangle halfway up; a pyramid's is never used.
    for (const VertexSet part : parts)
      {
        Stencil           &blend = blends.emplace_back();
        const unsigned int n     = size_of(part);
        for (unsigned int i = 0; i < parts.size(); ++i)
          if (const VertexSet rim = parts[i];
              rim != part && (rim | part) == part)
            {
              const unsigned int n_rim = size_of(rim);
              if (n == 2)
                blend.terms.push_back({i, 0.5});
              else if (n == 3)
                blend.terms.push_back({i, n_rim == 1 ? -1 / 9. : 4 / 9.});
              else if (n == 4)
                blend.terms.push_back({i, n_rim == 1 ? -0.25 : 0.5});
              else if (n == 6 && rim % 8 == rim / 8)
                blend.terms.push_back({i, n_rim == 2 ? -1 / 9. : 4 / 9.});
            }
      }
  }

  void
  ElementShape::index_parts()
  {
    std::vector<unsigned int> by_size(parts.size());
    std::iota(by_size.begin(), by_size.end(), 0);
    std::stable_sort(by_size.begin(),
                     by_size.end(),
                     [&](unsigned int a, unsigned int b) {
                       return size_of(parts[a]) < size_of(parts[b]);
                     });
    for (VertexSet set = 1; set < 1U << vertices.size(); ++set)
      smallest_parts[set] =
        *std::find_if(by_size.begin(), by_size.end(), [&](unsigned int i) {
          return (parts[i] & set) == set;
        });
    fill_order.assign(by_size.begin() + static_cast<int>(vertices.size()),
                      by_size.end());

    for (unsigned int v = 0; v < vertices.size(); ++v)
      for (unsigned int w = 0; w < v; ++w)
        if (size_of(parts[part_round(1U << v | 1U << w)]) == 2)
          edges.emplace_back(w, v);
  }

  ElementShape::VertexSet
  ElementShape::set_of(const std::string_view digits)
  {
    VertexSet set = 0;
    for (const char digit : digits)
      set |= 1U << (digit - '0');
    return set;
  }

  int
  ElementShape::face_with(const VertexSet set) const
  {
    for (unsigned int f = 0; f < faces.size(); ++f)
      if ((faces[f] & set) == set)
        return static_cast<int>(f);
    return -1;
  }

  unsigned int
  ElementShape::dimension_of(const VertexSet part) const
  {
    return size_of(part) == vertices.size() ? dim :
                                              std::min(size_of(part) - 1, 2U);
  }

  void
  ElementShape::fill(const std::bitset<max_nodes<3>> given, Nodes &nodes) const
  {
    for (const unsigned int i : fill_order)
      if (!given[i])
        nodes[i] =
          blends[i].apply([&](const unsigned int rim) { return nodes[rim]; });
  }

  ElementShape::Nodes
  ElementShape::bend(
    const std::function<Vector3(unsigned int, unsigned int)> &bulge) const
  {
    Nodes                     shifts;
    std::bitset<max_nodes<3>> given;
    for (const auto &[v, w] : edges)
      {
        const unsigned int node = part_round(1U << v | 1U << w);
        shifts[node]            = bulge(v, w);
        given.set(node);
      }
    fill(given, shifts);
    return shifts;
  }

  Vector3
  ElementShape::middle_of(const VertexSet part) const
  {
    Vector3 sum;
    for (unsigned int v = 0; v < vertices.size(); ++v)
      if ((part >> v) % 2 == 1)
        sum += vertices[v];
    return sum / (1. * size_of(part));
  }

  Vector3
  ElementShape::position(const Nodes &nodes, const Vector3 &x) const
  {
    Vector3 sum;
    if (unit != nullptr)
      {
        const auto values = unit->values(x);
        for (unsigned int i = 0; i < parts.size(); ++i)
          sum += values[i] * nodes[i];
        return sum;
      }

    // A prism is the product of a triangle and a line.
    Assert(kind == prism, dealii::ExcNotImplemented());
    const UnitCell &base   = UnitCell::simplex(2);
    const auto      across = base.values({x[0], x[1], 0}),
               along       = UnitCell::cube(1).values({x[2], 0, 0});
    for (unsigned int i = 0; i < base.nodes.size(); ++i)
      {
        const VertexSet low = base.nodes[i].vertices, high = low << 3;
        sum += across[i] * (along[0] * nodes[part_round(low)] +
                            along[1] * nodes[part_round(low | high)] +
                            along[2] * nodes[part_round(high)]);
      }
    return sum;
  }
} // namespace monofsi
