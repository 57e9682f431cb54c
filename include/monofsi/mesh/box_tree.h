#pragma once

#include <monofsi/mesh/box.h>

#include <memory>
#include <vector>

namespace monofsi
{
  /// An R-tree. It finds those of many boxes that meet another box, in
  /// logarithmic time unless many of them overlap.
  class BoxTree
  {
  public:
    explicit BoxTree(const std::vector<Box> &boxes);
    ~BoxTree();

    /// The positions in the list of the boxes that meet @p box, in ascending
    /// order.
    std::vector<unsigned int>
    find(const Box &box) const;

  private:
    struct Tree;
    const std::unique_ptr<const Tree> tree;
  };
} // namespace monofsi
