#include <monofsi/mesh/unit_cell.h>

#include <algorithm>
#include <bitset>
#include <limits>
#include <numeric>

namespace monofsi
{
  namespace
  {
    /// Positions and weights in a unit cell are simple fractions, so anything
    /// this small is zero.
    constexpr double rounding = 1e-12;

    unsigned int
    count(const UnitCell::VertexSet vertices)
    {
      return std::bitset<max_vertices>(vertices).count();
    }

    template <typename Weight>
    Stencil
    nonzero_terms(const unsigned int n_nodes, const Weight &weight)
    {
      Stencil stencil;
      for (unsigned int i = 0; i < n_nodes; ++i)
        if (std::abs(weight(i)) > rounding)
          stencil.terms.push_back({i, weight(i)});
      return stencil;
    }
  } // namespace

  bool
  UnitCell::Face::has_node(const unsigned int node) const
  {
    return std::count(nodes.begin(), nodes.end(), node) > 0;
  }

  double
  UnitCell::depth(const unsigned int number, const Vector3 &x) const
  {
    const Face    &face   = faces[number];
    const Vector3 &origin = face.placement.origin;
    return (x - origin) * face.normal /
           ((nodes[face.far_node].position - origin) * face.normal);
  }

  double
  UnitCell::depth(const Vector3 &x) const
  {
    double least = std::numeric_limits<double>::max();
    for (unsigned int f = 0; f < faces.size(); ++f)
      least = std::min(least, depth(f, x));
    return least;
  }

  double
  UnitCell::measure() const
  {
    double sum = 0;
    for (const QuadraturePoint &q : quadrature)
      sum += q.weight;
    return sum;
  }

  unsigned int
  UnitCell::node_with(const VertexSet vertices) const
  {
    return std::find_if(nodes.begin(),
                        nodes.end(),
                        [&](const Node &node) {
                          return node.vertices == vertices;
                        }) -
           nodes.begin();
  }

  unsigned int
  UnitCell::node_at(const Vector3 &position) const
  {
    return std::find_if(nodes.begin(),
                        nodes.end(),
                        [&](const Node &node) {
                          return distance(node.position, position) < rounding;
                        }) -
           nodes.begin();
  }

  UnitCell::Slopes
  UnitCell::slopes_at(const Vector3 &x) const
  {
    const Shapes at = shapes(x);
    Slopes       slopes;
    for (unsigned int k = 0; k < dim; ++k)
      slopes[k] = nonzero_terms(nodes.size(), [&](unsigned int i) {
        return at.gradients[i][k];
      });
    return slopes;
  }

  UnitCell::Placement
  UnitCell::place(const UnitCell                  &part,
                  const std::vector<unsigned int> &corners) const
  {
    // Vertex 0 is the origin, and each axis ends in another vertex.
    Placement placement{nodes[corners[0]].position, {}};
    for (unsigned int k = 0; k < part.dim; ++k)
      {
        const auto    end = std::find(part.vertex_nodes.begin(),
                                   part.vertex_nodes.end(),
                                   part.node_at(Vector3::axis(k)));
        const Vector3 axis =
          nodes[corners[end - part.vertex_nodes.begin()]].position -
          placement.origin;
        placement.axes += outer_product(axis, Vector3::axis(k));
      }
    return placement;
  }

  void
  UnitCell::add_node(const Description &description, const VertexSet vertices)
  {
    Node node{{}, vertices, {}, {}, description.share(count(vertices))};
    node.share /=
      std::accumulate(description.nodes.begin(),
                      description.nodes.end(),
                      0.,
                      [&](const double sum, const VertexSet other) {
                        return sum + description.share(count(other));
                      });
    for (unsigned int v = 0; v < vertex_nodes.size(); ++v)
      if ((vertices >> v) % 2 == 1)
        {
          node.between.terms.push_back({vertex_nodes[v], 1. / count(vertices)});
          node.position += description.vertices[v] / count(vertices);
        }
    node.blend =
      nonzero_terms(description.nodes.size(), [&](const unsigned int i) {
        const VertexSet other = description.nodes[i];
        const bool      is_on_rim =
          other != vertices && (other | vertices) == vertices;
        return is_on_rim ?
                 description.blend_weight(count(vertices), count(other)) :
                 0;
      });
    nodes.push_back(node);
  }

  void
  UnitCell::add_face(const VertexSet vertices)
  {
    Face                      face{};
    std::vector<unsigned int> corners;
    for (unsigned int v = 0; v < vertex_nodes.size(); ++v)
      if ((vertices >> v) % 2 == 1)
        {
          face.vertices.push_back(v);
          corners.push_back(vertex_nodes[v]);
        }
    face.center    = node_with(vertices);
    face.far_node  = node_with(nodes[center].vertices & ~vertices);
    face.placement = place(*face_cell, corners);
    for (const Node &node : face_cell->nodes)
      face.nodes.push_back(node_at(face.placement(node.position)));

    // The axes of space that the cell lacks complete those of the face.
    const auto axis = [&](const unsigned int k) -> Vector3 {
      if (k + 1 < dim)
        return face.placement.axes * Vector3::axis(k);
      return Vector3::axis(k + 1);
    };
    face.normal = cross_product_3d(axis(0), axis(1));
    face.orientation =
      face.normal * (nodes[face.center].position - nodes[center].position) > 0 ?
        1 :
        -1;
    face.normal *= face.orientation;
    faces.push_back(face);
  }

  void
  UnitCell::add_child(const std::vector<unsigned int> &corners)
  {
    Child child{corners, place(*this, corners), {}, {}};
    child.parent_faces.fill(-1);
    for (unsigned int f = 0; f < faces.size(); ++f)
      for (unsigned int mine = 0; mine < faces.size(); ++mine)
        if (depth(mine, child.placement(nodes[faces[f].center].position)) <
            rounding)
          child.parent_faces[f] = static_cast<signed char>(mine);

    for (const Node &node : nodes)
      {
        const auto at = values(child.placement(node.position));
        child.interpolation.push_back(
          nonzero_terms(nodes.size(), [&](unsigned int i) { return at[i]; }));
      }
    children.push_back(child);
  }

  void
  UnitCell::set_up(const Description &description)
  {
    dim        = description.dim;
    face_cell  = description.face_cell;
    mirror     = description.mirror;
    to_regular = description.to_regular;

    const auto &sets = description.nodes;
    for (unsigned int v = 0; v < description.vertices.size(); ++v)
      vertex_nodes.push_back(std::find(sets.begin(), sets.end(), 1U << v) -
                             sets.begin());
    for (const VertexSet vertices : sets)
      add_node(description, vertices);
    center = node_with((1U << vertex_nodes.size()) - 1);

    for (const VertexSet vertices : description.faces)
      add_face(vertices);
    for (Face &face : faces)
      for (unsigned int f = 0; f < faces.size(); ++f)
        if (faces[f].center == face.far_node)
          face.opposite = f;

    for (const std::vector<unsigned int> &corners : description.children)
      add_child(corners);
    for (const auto &[position, weight] : description.quadrature)
      quadrature.push_back({position, weight, shapes(position)});
    slopes_at_center = slopes_at(nodes[center].position);
    for (const Vector3 &x : description.samples)
      slopes_at_samples.push_back(slopes_at(x));
  }
} // namespace monofsi
