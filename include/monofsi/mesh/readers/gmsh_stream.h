#pragma once

#include <monofsi/mesh/readers/element_types.h>
#include <monofsi/mesh/readers/raw_mesh.h>
#include <monofsi/mesh/readers/scanner.h>

namespace monofsi::readers
{
  /// The values of a Gmsh file. Its ASCII and binary forms hold nearly the same
  /// values in the same order, so one reader serves both.
  class GmshStream : public Scanner
  {
  public:
    using Scanner::Scanner;

    /// Reads the body of $MeshFormat, which decides how all else is read.
    void
    read_format();

    /// What the format's description calls `int`, `size_t` and `double`.
    long
    int_value(const char *what);

    long
    size_value(const char *what);

    double
    double_value(const char *what);

    /// The number of a node or element, which only version 4.1 stores as a
    /// `size_t`.
    long
    id_value(const char *what)
    {
      return is_version_4_0 ? int_value(what) : size_value(what);
    }

    /// The type that Gmsh gives this number.
    const ElementType &
    element_type(long number) const;

    unsigned int major_version = 0;
    bool         is_binary = false, is_version_4_0 = false;

  private:
    template <typename Value>
    Value
    binary_value(const char *what);

    bool swaps_bytes = false;
    bool wide_sizes  = false;
  };

  /// A section such as $NodeData, with a stream that stands at its start.
  struct GmshDataSection
  {
    std::string          name;
    RawMesh::Data::Place place;
    GmshStream           in;
  };

  /// In gmsh_data.cc: names the data of all @p sections of a file, and reads
  /// those that are wanted.
  void
  read_gmsh_data(const std::vector<GmshDataSection> &sections, RawMesh &mesh);
} // namespace monofsi::readers
