#include <monofsi/mesh/readers/gmsh_stream.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <map>

namespace monofsi::readers
{
  template <typename Value>
  Value
  GmshStream::binary_value(const char *what)
  {
    std::array<char, sizeof(Value)> buffer{};
    bytes(buffer.size(), what).copy(buffer.data(), buffer.size());
    if (swaps_bytes)
      std::reverse(buffer.begin(), buffer.end());
    Value value{};
    std::memcpy(&value, buffer.data(), buffer.size());
    return value;
  }

  void
  GmshStream::read_format()
  {
    const double version = real("the format's version");
    is_binary            = integer("0 for ASCII or 1 for binary") != 0;
    const long size      = integer("the size of a number");

    if (version >= 2 && version < 3)
      major_version = 2;
    else if (version == 4 || version == 4.1)
      major_version = 4;
    else
      fail(fmt::format(
        "this is version {:g} of Gmsh's format, and monofsi reads 1, 2.2, 4.0 "
        "and 4.1. Convert it with 'gmsh OLD.msh -save -format msh41 "
        "-o NEW.msh'.",
        version));
    is_version_4_0 = version == 4;
    wide_sizes     = is_binary && major_version == 4 && size == 8;
    if (!is_binary)
      return;

    if (size != 8 && (major_version == 2 || size != 4))
      fail(fmt::format("numbers of {} bytes cannot be read. Save the mesh as "
                       "ASCII.",
                       size));

    // The file holds a 1 in the byte order of the machine that wrote it.
    rest_of_line();
    swaps_bytes    = false;
    const long one = int_value("the number 1");
    swaps_bytes    = one == 0x01000000;
    if (one != 1 && !swaps_bytes)
      fail("the binary data are damaged, as by a transfer in text mode. Copy "
           "the file again, or save the mesh as ASCII.");
  }

  long
  GmshStream::int_value(const char *what)
  {
    return is_binary ? binary_value<std::int32_t>(what) : integer(what);
  }

  long
  GmshStream::size_value(const char *what)
  {
    const long value =
      wide_sizes ? binary_value<std::int64_t>(what) : int_value(what);
    if (value < 0)
      fail(fmt::format("expected {}, but found {}.", what, value));
    return value;
  }

  double
  GmshStream::double_value(const char *what)
  {
    return is_binary ? binary_value<double>(what) : real(what);
  }

  const ElementType &
  GmshStream::element_type(const long number) const
  {
    using namespace element_types;

    // clang-format off
    static const std::map<long, ElementType> types{
      {15, point}, {1, line2}, {8, line3},
      {3, quad4}, {16, quad8}, {10, quad9},
      {5, hex8}, {17, gmsh_hex20}, {12, gmsh_hex27},
      {2, triangle3}, {9, triangle6}, {4, tetrahedron4}, {11, gmsh_tetrahedron10},
      {6, prism6}, {18, gmsh_prism15}, {13, gmsh_prism18},
      {7, pyramid5}, {19, gmsh_pyramid13}, {14, gmsh_pyramid14}};
    // clang-format on

    const auto type = types.find(number);
    if (type == types.end())
      fail(fmt::format("elements of Gmsh's type {} cannot be used. monofsi "
                       "needs cells of order 1 or 2: set "
                       "'Mesh.ElementOrder = 2;'.",
                       number));
    return type->second;
  }
} // namespace monofsi::readers
