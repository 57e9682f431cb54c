#include <monofsi/mesh/division.h>

namespace monofsi
{
  namespace
  {
    using VertexSet = ElementShape::VertexSet;

    /// The vertices of a set, in ascending order.
    std::vector<unsigned int>
    members_of(const VertexSet set)
    {
      std::vector<unsigned int> list;
      for (unsigned int v = 0; v < max_vertices; ++v)
        if ((set >> v) % 2 == 1)
          list.push_back(v);
      return list;
    }

    /// Sets Piece::element_faces of a piece whose corners lie in the middle of
    /// the given @p parts of the whole.
    void
    find_faces(const Piece                  &whole,
               const std::vector<VertexSet> &parts,
               Piece                        &piece)
    {
      piece.element_faces.fill(-1);
      for (unsigned int f = 0; f < piece.shape->faces.size(); ++f)
        {
          VertexSet spanned = 0;
          for (const unsigned int v : members_of(piece.shape->faces[f]))
            spanned |= parts[v];
          if (const int face = whole.shape->face_with(spanned); face >= 0)
            piece.element_faces[f] = whole.element_faces[face];
        }
    }

    /// The vertex from which a part is cut.
    unsigned int
    apex_of(const Piece &whole, const VertexSet part, const CutRule &rule)
    {
      const auto rank = [&](const unsigned int v) {
        return rule.ranks.empty() ? 0 : rule.ranks[whole.corners[v]];
      };

      // No neighbour depends on how a quadrilateral is cut in 2D, so it takes
      // its shorter diagonal unless the ranks say otherwise.
      const ElementShape &shape = *whole.shape;
      const auto          at    = [&](const unsigned int v) {
        return whole.nodes[shape.part_round(1U << v)];
      };
      if (shape.dim == 2 && ElementShape::size_of(part) == 4 &&
          std::min(rank(0), rank(3)) == std::min(rank(1), rank(2)))
        return distance(at(1), at(2)) < 0.999 * distance(at(0), at(3)) ? 1 : 0;

      const std::vector<unsigned int> list = members_of(part);
      return *std::min_element(list.begin(),
                               list.end(),
                               [&](unsigned int a, unsigned int b) {
                                 return std::pair(rank(a), whole.corners[a]) <
                                        std::pair(rank(b), whole.corners[b]);
                               });
    }

    /// Whether some vertices of a @p shape, in ascending order, span a simplex
    /// with a negative volume in the shape's own coordinates.
    bool
    is_mirrored(const ElementShape &shape, const VertexSet simplex)
    {
      const std::vector<unsigned int> list = members_of(simplex);
      Tensor<2, 3>                    edges;
      for (unsigned int k = 0; k < 3; ++k)
        edges[k] =
          k < shape.dim ?
            Vector3(shape.vertices[list[k + 1]] - shape.vertices[list[0]]) :
            Vector3::axis(k);
      return determinant(edges) < 0;
    }

    /// Joins a part's apex to the simplices of each of its sides that the apex
    /// does not lie on.
    std::vector<VertexSet>
    simplices_of(const Piece &whole, const VertexSet part, const CutRule &rule)
    {
      const ElementShape &shape = *whole.shape;
      if (ElementShape::size_of(part) == shape.dimension_of(part) + 1)
        return {part};

      const VertexSet        apex = 1U << apex_of(whole, part, rule);
      std::vector<VertexSet> result;
      for (const VertexSet side : shape.parts)
        if ((side | part) == part && (side & apex) == 0 &&
            shape.dimension_of(side) + 1 == shape.dimension_of(part))
          for (const VertexSet simplex : simplices_of(whole, side, rule))
            result.push_back(simplex | apex);
      return result;
    }

    /// Of the entries of @p nodes that belong to a set of vertices.
    Vector3
    mean_of(const ElementShape        &shape,
            const ElementShape::Nodes &nodes,
            const VertexSet            set)
    {
      Vector3 sum;
      for (const unsigned int v : members_of(set))
        sum += nodes[shape.part_round(1U << v)];
      return sum / (1. * ElementShape::size_of(set));
    }

    /// The node on an edge of a simplex. If that is a diagonal, it bulges as
    /// the face or the element does. It is moved along them to the middle
    /// between its ends, since they need be no parallelograms.
    Vector3
    middle_of_edge(const Piece    &whole,
                   const VertexSet ends,
                   const bool      keep_warp)
    {
      const ElementShape &shape = *whole.shape;
      const auto          mean  = [&](const VertexSet set) {
        return mean_of(shape, whole.nodes, set);
      };
      const unsigned int node = shape.part_round(ends);
      if (keep_warp)
        return whole.nodes[node];

      const VertexSet part  = shape.parts[node];
      Vector3         shift = mean(ends) - mean(part);
      const bool      bulges =
        distance(whole.nodes[node], mean(part)) > 1e-3 * shift.norm();
      if (part != ends && shape.dimension_of(part) < shape.dim && bulges)
        {
          const auto diagonal = [&](const VertexSet set) {
            return mean(set) - mean(set & (set - 1));
          };
          const Vector3 normal =
            cross_product_3d(diagonal(ends), diagonal(part ^ ends));
          shift -= shift * normal / (normal.norm_square() + 1e-300) * normal;
        }
      return whole.nodes[node] + shift;
    }

    /// The same for data, such that linear ones stay so.
    Vector3
    data_on_edge(const ElementShape        &shape,
                 const ElementShape::Nodes &data,
                 const VertexSet            ends,
                 const bool                 keep_warp)
    {
      const unsigned int node = shape.part_round(ends);
      if (keep_warp)
        return data[node];
      return data[node] + mean_of(shape, data, ends) -
             mean_of(shape, data, shape.parts[node]);
    }
  } // namespace

  std::vector<Piece>
  cut_into_simplices(const Piece &whole, const CutRule &rule)
  {
    const ElementShape &shape = ElementShape::simplex(whole.shape->dim);
    if (whole.shape == &shape)
      return {whole};

    std::vector<Piece> pieces;
    for (const VertexSet simplex :
         simplices_of(whole, (1U << whole.shape->vertices.size()) - 1, rule))
      {
        Piece &piece      = pieces.emplace_back(Piece{&shape, {}, {}, {}});
        piece.is_mirrored = is_mirrored(*whole.shape, simplex);
        std::vector<VertexSet> corners;
        for (const unsigned int v : members_of(simplex))
          {
            piece.corners[corners.size()] = whole.corners[v];
            corners.push_back(1U << v);
          }

        std::bitset<max_nodes<3>> given;
        piece.data.resize(whole.data.size());
        for (unsigned int i = 0; i < shape.parts.size(); ++i)
          if (const auto ends = members_of(shape.parts[i]); ends.size() <= 2)
            {
              const VertexSet edge =
                corners[ends.front()] | corners[ends.back()];
              piece.nodes[i] = middle_of_edge(whole, edge, rule.keeps_warp);
              for (std::size_t k = 0; k < piece.data.size(); ++k)
                piece.data[k][i] = data_on_edge(
                  *whole.shape, whole.data[k], edge, rule.keeps_warp);
              given.set(i);
            }
        shape.fill(given, piece.nodes);
        for (ElementShape::Nodes &data : piece.data)
          shape.fill(given, data);
        find_faces(whole, corners, piece);
      }
    return pieces;
  }

  std::vector<Piece>
  split_into_cubes(const Piece &whole, const VertexAt &vertex_at)
  {
    const ElementShape &from = *whole.shape,
                       &cube = ElementShape::cube(from.dim);
    std::vector<Piece> pieces;
    for (unsigned int v = 0; v < from.vertices.size(); ++v)
      {
        // The piece's axes run along the edges that meet in the vertex.
        std::vector<VertexSet> corners = {1U << v};
        for (const VertexSet edge : from.parts)
          if (ElementShape::size_of(edge) == 2 && (edge & corners[0]) != 0)
            for (std::size_t w = 0, n = corners.size(); w < n; ++w)
              corners.push_back(from.parts[from.part_round(corners[w] | edge)]);

        Piece &piece = pieces.emplace_back(Piece{&cube, {}, {}, {}});
        for (unsigned int w = 0; w < corners.size(); ++w)
          piece.corners[w] = w == 0 ? whole.corners[v] : vertex_at(corners[w]);
        piece.data.resize(whole.data.size());
        for (unsigned int i = 0; i < cube.parts.size(); ++i)
          {
            Vector3 x;
            for (const unsigned int w : members_of(cube.parts[i]))
              x += from.middle_of(corners[w]) /
                   (1. * ElementShape::size_of(cube.parts[i]));
            piece.nodes[i] = from.position(whole.nodes, x);
            for (std::size_t k = 0; k < piece.data.size(); ++k)
              piece.data[k][i] = from.position(whole.data[k], x);
          }
        find_faces(whole, corners, piece);
      }
    return pieces;
  }
} // namespace monofsi
