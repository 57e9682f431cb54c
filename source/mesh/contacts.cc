#include <monofsi/base/errors.h>
#include <monofsi/mesh/box_tree.h>
#include <monofsi/mesh/cell_shape.h>
#include <monofsi/mesh/checks.h>

#include <fmt/core.h>

namespace monofsi
{
  namespace
  {
    /// Nearer than this fraction of a cell's width counts as touching.
    constexpr double nearness = 1e-3;

    std::vector<Box>
    boxes_of_cells(const CoarseMesh &mesh)
    {
      std::vector<Box> boxes(mesh.cells.size());
      for (unsigned int c = 0; c < boxes.size(); ++c)
        boxes[c] = CellShape(mesh, c).bounding_box();
      return boxes;
    }

    class ContactCheck
    {
    public:
      ContactCheck(const CoarseMesh                &mesh,
                   const std::vector<unsigned int> &classes,
                   const MeshAdvice                &advice)
        : mesh(mesh)
        , classes(classes)
        , advice(advice)
        , tagged(tagged_faces(mesh))
        , tree(boxes_of_cells(mesh))
        , tests_left(100'000 + 100 * mesh.cells.size())
      {}

      void
      run()
      {
        // Centres find faces that coincide. Vertices find the rest, such as a
        // curve that two regions divide differently.
        std::vector<bool> seen(mesh.vertices.size());
        for (unsigned int c = 0; c < mesh.cells.size(); ++c)
          for (unsigned int f = 0; f < mesh.n_faces(); ++f)
            if (!mesh.cells[c].neighbors[f])
              {
                check({c, f}, mesh.center({c, f}), {});
                for (const unsigned int vertex : mesh.vertices_of({c, f}))
                  if (!seen[vertex])
                    {
                      seen[vertex] = true;
                      check({c, f}, mesh.vertices[vertex], vertex);
                    }
              }
      }

    private:
      /// A point of a boundary face may lie only in the face's cell or, if it
      /// is a @p vertex, in the cells that have that vertex.
      void
      check(const CellFace                   &face,
            const Vector3                    &point,
            const std::optional<unsigned int> vertex)
      {
        if (tests_left == 0)
          return;

        const double  width = CellShape(mesh, face.cell).width_range().first;
        const Vector3 reach = nearness * Vector3(width, width, width);
        for (const unsigned int other :
             tree.find({point - reach, point + reach}))
          {
            tests_left -= tests_left > 0;
            const auto corners = mesh.vertices_of(other);
            if (other == face.cell ||
                (vertex &&
                 std::count(corners.begin(), corners.end(), *vertex) > 0))
              continue;

            const CellShape shape(mesh, other);
            const Vector3   reference = shape.invert(point);
            const double    gap = distance(shape.position(reference), point);
            if (gap < nearness * std::min(width, shape.width_range().first) &&
                gap <
                  nearness * std::min(height_of(face.cell), height_of(other)))
              judge(face, other, reference, vertex.has_value());
          }
      }

      /// The least height of a cell above one of its faces. A flat simplex is
      /// much lower than it is wide, since its far vertex lies off to the side.
      double
      height_of(const unsigned int cell) const
      {
        double least = Box::far;
        for (unsigned int f = 0; f < mesh.n_faces(); ++f)
          {
            const Vector3 across =
              mesh.center(CellFace{cell, f}) -
              mesh.node(cell, mesh.unit->faces[f].far_node);
            least = std::min(least, std::abs(across * mesh.normal({cell, f})));
          }
        return least;
      }

      void
      judge(const CellFace    &face,
            const unsigned int other,
            const Vector3     &reference,
            const bool         at_vertex) const
      {
        bool on_surface = false, on_tagged_face = false;
        for (unsigned int f = 0; f < mesh.n_faces(); ++f)
          if (mesh.unit->depth(f, reference) < 0.1)
            {
              on_surface = true;
              on_tagged_face |= tagged[other][f];
            }

        // Within one region, only the centre of a face is judged strictly. A
        // vertex of a baffle also belongs to faces that are no part of the
        // baffle.
        const bool is_baffle = tagged[face.cell][face.face] && on_tagged_face;
        if (classes[face.cell] == classes[other] &&
            (at_vertex ? on_surface : is_baffle))
          return;

        throw InputError(fmt::format(
          "{}: {} and {} {} at {}. Cells must meet face to face, with the same "
          "nodes and no hanging ones. {}",
          mesh.file.c_str(),
          describe(face.cell),
          describe(other),
          on_surface ? "touch without sharing their nodes" : "overlap",
          mesh.to_string(mesh.position(other, reference)),
          advice.not_joined));
      }

      std::string
      describe(const unsigned int cell) const
      {
        for (const auto &[name, number, members, aliases] : mesh.regions)
          if (std::find(members.begin(), members.end(), cell) != members.end())
            return fmt::format("element {} of '{}'",
                               mesh.element_ids[cell],
                               name);
        return fmt::format("element {}", mesh.element_ids[cell]);
      }

      const CoarseMesh &mesh;

      const std::vector<unsigned int>               &classes;
      const MeshAdvice                              &advice;
      const std::vector<std::array<bool, max_faces>> tagged;
      const BoxTree                                  tree;

      /// Long slanted cells have boxes that all overlap. The search gives up
      /// on such a mesh before its time grows with the square of the size.
      std::size_t tests_left;
    };
  } // namespace

  void
  check_contacts(const CoarseMesh                &mesh,
                 const std::vector<unsigned int> &classes,
                 const MeshAdvice                &advice)
  {
    ContactCheck(mesh, classes, advice).run();
  }
} // namespace monofsi
