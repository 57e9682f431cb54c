#pragma once

#include <monofsi/mesh/smoothing/mesh_edges.h>

namespace monofsi
{
  /// Changes the @p bulges of the edges until they crush no element. First the
  /// edges that are @p free give way. Where that is not enough, the bulges of
  /// all edges of the element are made smaller.
  ///
  /// Each step treats all elements at once, and no direction is preferred, so
  /// the result depends neither on the numbering nor on the axes.
  std::vector<Vector3>
  limit_bulges(const MeshEdges         &edges,
               std::vector<Vector3>     bulges,
               const std::vector<bool> &free);

  /// How the nodes of an element move if the edges get these @p bulges.
  ElementShape::Nodes
  node_shifts(const MeshEdges            &edges,
              unsigned int                element,
              const std::vector<Vector3> &bulges);
} // namespace monofsi
