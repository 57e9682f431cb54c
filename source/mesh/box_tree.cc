#include <monofsi/mesh/box_tree.h>

#include <boost/geometry/algorithms/disjoint.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace monofsi
{
  struct BoxTree::Tree
  {
    using BoostBox = boost::geometry::model::box<
      boost::geometry::model::point<double, 3, boost::geometry::cs::cartesian>>;
    using Leaf = std::pair<BoostBox, unsigned int>;

    static BoostBox
    to_boost(const Box &box)
    {
      const auto &[a, b] = box;
      return {{a[0], a[1], a[2]}, {b[0], b[1], b[2]}};
    }

    explicit Tree(const std::vector<Box> &boxes)
    {
      std::vector<Leaf> leaves;
      leaves.reserve(boxes.size());
      for (const Box &box : boxes)
        leaves.emplace_back(to_boost(box), leaves.size());
      rtree = decltype(rtree)(leaves);
    }

    boost::geometry::index::rtree<Leaf, boost::geometry::index::linear<16>>
      rtree;
  };

  BoxTree::BoxTree(const std::vector<Box> &boxes)
    : tree(std::make_unique<Tree>(boxes))
  {}

  BoxTree::~BoxTree() = default;

  std::vector<unsigned int>
  BoxTree::find(const Box &box) const
  {
    std::vector<Tree::Leaf> leaves;
    tree->rtree.query(boost::geometry::index::intersects(Tree::to_boost(box)),
                      std::back_inserter(leaves));

    std::vector<unsigned int> positions;
    positions.reserve(leaves.size());
    for (const Tree::Leaf &leaf : leaves)
      positions.push_back(leaf.second);
    std::sort(positions.begin(), positions.end());
    return positions;
  }
} // namespace monofsi
