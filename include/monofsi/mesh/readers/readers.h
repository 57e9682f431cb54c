#pragma once

#include <monofsi/mesh/readers/raw_mesh.h>

#include <string_view>

/// One function for each file format. Each turns the text that it is given into
/// a RawMesh. None runs anything, and only that for Abaqus opens further files.
namespace monofsi::readers
{
  /// Whether these are the bytes of a binary Gmsh file, which unlike all other
  /// files must not be decoded as text.
  bool
  is_binary_gmsh(std::string_view bytes);

  /// The text of any other file.
  std::string
  mesh_text(std::string bytes);

  /// Gmsh's .msh, versions 1, 2.2, 4.0 and 4.1, ASCII and binary.
  void
  read_gmsh(std::string_view text, RawMesh &mesh);

  /// Gambit's neutral file, .neu.
  void
  read_gambit(std::string_view text, RawMesh &mesh);

  /// AVS's unstructured cell data, .inp or .ucd.
  void
  read_ucd(std::string_view text, RawMesh &mesh);

  /// The input file of Abaqus and CalculiX, .inp.
  void
  read_abaqus(std::string_view text, RawMesh &mesh);

  /// I-DEAS's universal file, .unv.
  void
  read_unv(std::string_view text, RawMesh &mesh);
} // namespace monofsi::readers
