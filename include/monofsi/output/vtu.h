#pragma once

#include <monofsi/mesh/coarse_mesh.h>

#include <cstdint>
#include <string>
#include <vector>

namespace monofsi
{
  /// An unstructured grid for ParaView, in which each cell has its own points.
  /// deal.II's DataOut cannot mix cells and faces in one file, holds every
  /// value three times, and loses the cause of a failed write.
  struct VtuFile
  {
    struct Array
    {
      std::string        name;
      unsigned int       n_components;
      std::vector<float> values;

      void
      add(const double value)
      {
        values.push_back(static_cast<float>(value));
      }

      void
      add(const Coordinates &vector)
      {
        for (const double component : vector)
          add(component);
      }
    };

    /// Adds a cell that is drawn as its children, each with straight edges.
    /// Returns how many of its nodes they need: these must be the next points.
    unsigned int
    add_quadratic_cell(const UnitCell &unit);

    std::string
    text() const;

    /// The `.pvtu` file that joins pieces like this one.
    std::string
    index_text(const std::vector<std::string> &pieces) const;

    Array              points = {"points", 3, {}};
    std::vector<Array> point_data;

  private:
    std::int32_t              n_points = 0;
    std::vector<std::int32_t> connectivity, offsets;
    std::vector<std::uint8_t> types;
  };

  /// A time and a file, relative to the collection.
  using Frame = std::pair<double, std::string>;

  /// The `.pvd` file that lists a run's fields.
  std::string
  collection_text(const std::vector<Frame> &frames);
} // namespace monofsi
