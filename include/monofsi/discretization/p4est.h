#pragma once

#include <p4est_bits.h>
#include <p4est_extended.h>
#include <p4est_lnodes.h>
#include <p8est_bits.h>
#include <p8est_extended.h>
#include <p8est_lnodes.h>

#include <memory>

namespace monofsi
{
  /// p4est has one set of names for 2D and another for 3D. This gives them the
  /// dimension as a template argument.
  template <int dim>
  struct P4est;

#define MONOFSI_P4EST(dim, p, P)                                               \
  template <>                                                                  \
  struct P4est<dim>                                                            \
  {                                                                            \
    using Connectivity = p##_connectivity_t;                                   \
    using Forest       = p##_t;                                                \
    using Tree         = p##_tree_t;                                           \
    using Quadrant     = p##_quadrant_t;                                       \
    using Ghosts       = p##_ghost_t;                                          \
    using Nodes        = p##_lnodes_t;                                         \
                                                                               \
    static constexpr auto all_neighbors  = P##_CONNECT_FULL;                   \
    static constexpr int  greatest_depth = P##_QMAXLEVEL;                      \
                                                                               \
    static constexpr auto connect              = p##_connectivity_complete;    \
    static constexpr auto destroy_connectivity = p##_connectivity_destroy;     \
    static constexpr auto make                 = p##_new_ext;                  \
    static constexpr auto copy                 = p##_copy;                     \
    static constexpr auto destroy              = p##_destroy;                  \
    static constexpr auto refine               = p##_refine;                   \
    static constexpr auto coarsen              = p##_coarsen;                  \
    static constexpr auto balance              = p##_balance;                  \
    static constexpr auto partition            = p##_partition;                \
    static constexpr auto path_of              = p##_quadrant_linear_id;       \
    static constexpr auto make_ghosts          = p##_ghost_new;                \
    static constexpr auto widen_ghosts         = p##_ghost_support_lnodes;     \
    static constexpr auto exchange             = p##_ghost_exchange_custom;    \
    static constexpr auto destroy_ghosts       = p##_ghost_destroy;            \
    static constexpr auto make_nodes           = p##_lnodes_new;               \
    static constexpr auto destroy_nodes        = p##_lnodes_destroy;           \
  }

  MONOFSI_P4EST(2, p4est, P4EST);
  MONOFSI_P4EST(3, p8est, P8EST);
#undef MONOFSI_P4EST

  /// One of p4est's objects, with the function that destroys it.
  template <typename Object>
  using Owned = std::unique_ptr<Object, void (*)(Object *)>;

  /// Entry @p k of one of p4est's arrays.
  template <typename Entry>
  Entry &
  entry_of(const sc_array_t &array, const std::size_t k)
  {
    return reinterpret_cast<Entry *>(array.array)[k];
  }
} // namespace monofsi
