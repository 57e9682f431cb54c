#include <monofsi/output/vtu.h>

#include <deal.II/base/utilities.h>

#include <fmt/core.h>
#include <zlib.h>

namespace monofsi
{
  namespace
  {
    std::string
    open_file(const char *type)
    {
      return fmt::format(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"{}\" version=\"0.1\" "
        "byte_order=\"LittleEndian\" compressor=\"vtkZLibDataCompressor\">\n",
        type);
    }

    /// One compressed block in base 64, after a header with its sizes.
    template <typename Number>
    std::string
    data_array(const std::string &attributes, const std::vector<Number> &values)
    {
      const uLong                size = values.size() * sizeof(Number);
      uLong                      compressed_size = compressBound(size);
      std::vector<unsigned char> compressed(compressed_size);
      if (compress2(compressed.data(),
                    &compressed_size,
                    reinterpret_cast<const Bytef *>(values.data()),
                    size,
                    Z_BEST_SPEED) != Z_OK)
        throw std::bad_alloc();
      compressed.resize(compressed_size);

      const std::array<std::uint32_t, 4> header = {1,
                                                   std::uint32_t(size),
                                                   std::uint32_t(size),
                                                   std::uint32_t(
                                                     compressed_size)};
      const auto                        *bytes =
        reinterpret_cast<const unsigned char *>(header.data());
      return "<DataArray " + attributes + " format=\"binary\">\n" +
             dealii::Utilities::encode_base64({bytes, bytes + sizeof(header)}) +
             dealii::Utilities::encode_base64(compressed) + "\n</DataArray>\n";
    }

    std::string
    attributes(const VtuFile::Array &array)
    {
      return fmt::format(R"(type="Float32" Name="{}" NumberOfComponents="{}")",
                         array.name,
                         array.n_components);
    }
  } // namespace

  unsigned int
  VtuFile::add_quadratic_cell(const UnitCell &unit)
  {
    // VTK goes round each face, and has its own numbers for the shapes.
    using Order = std::array<unsigned int, 8>;
    const Order order =
      unit.has_axes() ? Order{0, 1, 3, 2, 4, 5, 7, 6} : Order{0, 1, 2, 3};
    const std::uint8_t shape =
      unit.has_axes() ? std::array{3, 9, 12}[unit.dim - 1] : 5 * (unit.dim - 1);

    const std::size_t start = connectivity.size();
    for (const UnitCell::Child &child : unit.children)
      {
        for (unsigned int v = 0; v < unit.vertex_nodes.size(); ++v)
          connectivity.push_back(
            n_points + static_cast<std::int32_t>(child.corners[order[v]]));
        offsets.push_back(static_cast<std::int32_t>(connectivity.size()));
        types.push_back(shape);
      }
    const unsigned int count =
      1 +
      *std::max_element(connectivity.begin() + static_cast<long>(start),
                        connectivity.end()) -
      n_points;
    n_points += static_cast<std::int32_t>(count);
    return count;
  }

  std::string
  VtuFile::text() const
  {
    std::string text = open_file("UnstructuredGrid");
    text += fmt::format("<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" "
                        "NumberOfCells=\"{}\">\n",
                        n_points,
                        types.size());
    text += "<Points>\n" + data_array(attributes(points), points.values);
    text += "</Points>\n<Cells>\n";
    text += data_array(R"(type="Int32" Name="connectivity")", connectivity);
    text += data_array(R"(type="Int32" Name="offsets")", offsets);
    text += data_array(R"(type="UInt8" Name="types")", types);
    text += "</Cells>\n<PointData>\n";
    for (const Array &array : point_data)
      text += data_array(attributes(array), array.values);
    return text + "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  }

  std::string
  VtuFile::index_text(const std::vector<std::string> &pieces) const
  {
    std::string text = open_file("PUnstructuredGrid") +
                       "<PUnstructuredGrid GhostLevel=\"0\">\n<PPointData>\n";
    for (const Array &array : point_data)
      text += "<PDataArray " + attributes(array) + "/>\n";
    text += "</PPointData>\n<PPoints>\n<PDataArray " + attributes(points) +
            "/>\n</PPoints>\n";
    for (const std::string &piece : pieces)
      text += "<Piece Source=\"" + piece + "\"/>\n";
    return text + "</PUnstructuredGrid>\n</VTKFile>\n";
  }

  std::string
  collection_text(const std::vector<Frame> &frames)
  {
    std::string text = open_file("Collection") + "<Collection>\n";
    for (const auto &[time, file] : frames)
      text +=
        fmt::format("<DataSet timestep=\"{:.12g}\" part=\"0\" file=\"{}\"/>\n",
                    time,
                    file.c_str());
    return text + "</Collection>\n</VTKFile>\n";
  }
} // namespace monofsi
