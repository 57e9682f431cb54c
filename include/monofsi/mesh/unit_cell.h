#pragma once

#include <monofsi/base/geometry.h>

#include <boost/container/static_vector.hpp>

#include <optional>
#include <vector>

namespace monofsi
{
  /// The most nodes that a cell has in @p dim dimensions. No cell has more
  /// quadrature points either.
  template <int dim>
  inline constexpr unsigned int max_nodes = 3 * max_nodes<dim - 1>;

  template <>
  inline constexpr unsigned int max_nodes<0> = 1;

  inline constexpr unsigned int max_vertices = 8, max_faces = 6;

  /// One @p T for each node, or each quadrature point, of a cell.
  template <int dim, typename T>
  using PerNode = boost::container::static_vector<T, max_nodes<dim>>;

  /// Some nodes of a cell, each with a weight.
  struct Stencil
  {
    struct Term
    {
      unsigned int node;
      double       weight;
    };

    /// The weighted sum of `value(node)`.
    template <typename Value>
    auto
    apply(const Value &value) const
    {
      std::decay_t<decltype(value(0U))> sum{};
      for (const Term &term : terms)
        sum += term.weight * value(term.node);
      return sum;
    }

    std::vector<Term> terms;
  };

  /// The cell of which all cells of a mesh are images, with its nodes, faces,
  /// shape functions and quadrature. The rest of the program learns from this
  /// class what a cell looks like, and so works for every family of cells.
  ///
  /// There is one node in the middle of each *part* of the cell: on each
  /// vertex, edge and face, and in the cell itself. So a node can be named by
  /// the set of vertices round it.
  class UnitCell
  {
  public:
    /// The unit line, square or cube, with deal.II's numbers for vertices,
    /// faces and children. Node i + 3 j + 9 k lies at (i, j, k)/2:
    ///
    ///     6 7 8                  2 --- 3
    ///     3 4 5    has vertices  |     |
    ///     0 1 2                  0 --- 1
    static const UnitCell &
    cube(unsigned int dim);

    /// The unit triangle or tetrahedron: vertex 0 is the origin, and vertex k +
    /// 1 ends axis k. The nodes of the vertices come first, then those of the
    /// edges, of the faces, and the centre. Face f lies across from vertex f.
    static const UnitCell &
    simplex(unsigned int dim);

    /// Bit v says whether vertex v belongs to the set.
    using VertexSet = unsigned int;

    struct Node
    {
      Vector3   position;
      VertexSet vertices;

      /// The vertices, with the equal weights that give the node's position in
      /// a cell with straight edges.
      Stencil between;

      /// Gives its position from the nodes on the rim of its part, for files
      /// that leave it out.
      Stencil blend;

      /// Its share of the cell's mass, if that is lumped at the nodes.
      double share;
    };

    /// The map x -> origin + axes x. It places a face or a child in the cell.
    struct Placement
    {
      Vector3      origin;
      Tensor<2, 3> axes;

      Vector3
      operator()(const Vector3 &x) const
      {
        return origin + axes * x;
      }
    };

    struct Face
    {
      /// The cell's vertices and nodes, in the order in which face_cell has
      /// them.
      std::vector<unsigned int> vertices, nodes;

      /// The node in its middle, and the one across the cell from there.
      unsigned int center, far_node;

      /// The face round `far_node`, if that is the middle of one.
      std::optional<unsigned int> opposite;

      Placement placement;

      /// Points outwards. Its length is the face's area over that of face_cell.
      Vector3 normal;

      /// 1 if the cross product of the face's axes points outwards, and
      /// otherwise -1. In 2D the second axis is that of z.
      double orientation;

      bool
      has_node(unsigned int node) const;
    };

    /// One of the 2^dim cells into which refinement divides the cell.
    struct Child
    {
      /// The cell's nodes on which it has its vertices.
      std::vector<unsigned int> corners;

      Placement placement;

      /// For each of its faces, the cell's face that it is part of, or -1.
      std::array<signed char, max_faces> parent_faces;

      /// For each of its nodes, the cell's shape functions there.
      std::vector<Stencil> interpolation;
    };

    /// The shape functions at one point. The one of a node is 1 there, and 0 at
    /// the other nodes.
    struct Shapes
    {
      std::array<double, max_nodes<3>>  values;
      std::array<Vector3, max_nodes<3>> gradients;
    };

    struct QuadraturePoint
    {
      Vector3 position;
      double  weight;
      Shapes  shapes;
    };

    /// The derivative along each axis at one point.
    using Slopes = std::array<Stencil, 3>;

    virtual ~UnitCell() = default;

    virtual Shapes
    shapes(const Vector3 &x) const = 0;

    /// The values alone, which is faster.
    virtual std::array<double, max_nodes<3>>
    values(const Vector3 &x) const = 0;

    /// A point near @p x that is no further outside the cell than @p margin.
    virtual Vector3
    clamp(const Vector3 &x, double margin) const = 0;

    /// The Jacobian over the product of the lengths of the edges at a corner,
    /// for a map with these @p tangents as its rows. It is 1 at best, 0 for a
    /// flat cell, and negative for a mirrored one.
    virtual double
    scaled_jacobian(const Tensor<2, 3> &tangents) const = 0;

    /// The volume of the cell.
    double
    measure() const;

    /// Whether refinement divides the cell along axes, into a block of cells.
    bool
    has_axes() const
    {
      return faces[0].opposite.has_value();
    }

    /// How far inside a face a point lies: 0 on the face, 1 at its far node.
    double
    depth(unsigned int face, const Vector3 &x) const;

    /// The least depth over all faces. It is negative outside the cell.
    double
    depth(const Vector3 &x) const;

    unsigned int
    node_with(VertexSet vertices) const;

    Slopes
    slopes_at(const Vector3 &x) const;

    bool
    is_vertex(const unsigned int node) const
    {
      return nodes[node].between.terms.size() == 1;
    }

    unsigned int                 dim = 0;
    std::vector<Node>            nodes;
    std::vector<Face>            faces;
    std::vector<Child>           children;
    std::vector<QuadraturePoint> quadrature;

    /// The node on each vertex, and the one in the cell's middle.
    std::vector<unsigned int> vertex_nodes;
    unsigned int              center = 0;

    /// The unit cell of the faces.
    const UnitCell *face_cell = nullptr;

    /// The order of the vertices that makes a cell's mirror image.
    std::vector<unsigned int> mirror;

    /// Maps the cell onto one with equal edges, whose nodes are as dense as
    /// those of the unit cube. Lengths measured there do not depend on the
    /// order of a cell's vertices.
    Tensor<2, 3> to_regular;

    Slopes slopes_at_center;

    /// At points all over the cell, its rim included, for checks of a cell's
    /// shape.
    std::vector<Slopes> slopes_at_samples;

  protected:
    /// What a family of cells has to say. Everything else follows from it.
    struct Description
    {
      unsigned int              dim;
      std::vector<Vector3>      vertices;
      std::vector<VertexSet>    nodes, faces;
      const UnitCell           *face_cell;
      std::vector<unsigned int> mirror;

      /// The nodes on which each child has its vertices.
      std::vector<std::vector<unsigned int>> children;

      std::vector<std::pair<Vector3, double>> quadrature;
      std::vector<Vector3>                    samples;

      /// In Node::blend of a part with so many vertices, the weight of a part
      /// of its rim with so many.
      double (*blend_weight)(unsigned int n_vertices,
                             unsigned int n_rim_vertices);

      /// Proportional to Node::share of a part with so many vertices.
      double (*share)(unsigned int n_vertices);

      Tensor<2, 3> to_regular;
    };

    /// To be called by the constructor of a family.
    void
    set_up(const Description &description);

  private:
    void
    add_node(const Description &description, VertexSet vertices);

    void
    add_face(VertexSet vertices);

    void
    add_child(const std::vector<unsigned int> &corners);

    /// The map that takes the vertices of @p part to these nodes.
    Placement
    place(const UnitCell &part, const std::vector<unsigned int> &corners) const;

    unsigned int
    node_at(const Vector3 &position) const;
  };
} // namespace monofsi
