// Tiles, and the other ways to partition a group.
#pragma once

namespace cooperative_groups {

template <unsigned Size, bool = (Size <= 32)> class __tile;

// A tile within one warp.
template <unsigned Size> class __tile<Size, true> : public coalesced_group {
 public:
  template <class Parent>
  __WARPSCOPE_DEVICE __tile(const Parent &parent, unsigned metaRank, unsigned metaSize)
      : coalesced_group(~0u >> (32 - Size) << (__lane() & -Size), metaRank, metaSize) {}

  static __WARPSCOPE_DEVICE constexpr unsigned num_threads() { return Size; }
  static __WARPSCOPE_DEVICE constexpr unsigned size() { return Size; }
  static __WARPSCOPE_DEVICE unsigned thread_rank() { return __lane() % Size; }

  template <class T> __WARPSCOPE_DEVICE T shfl(T value, int rank) const {
    return __exchange(__warpscope_shuffle_index, __mask, value, rank, Size);
  }
  template <class T> __WARPSCOPE_DEVICE T shfl_up(T value, unsigned delta) const {
    return __exchange(__warpscope_shuffle_up, __mask, value, delta, Size);
  }
  template <class T> __WARPSCOPE_DEVICE T shfl_down(T value, unsigned delta) const {
    return __exchange(__warpscope_shuffle_down, __mask, value, delta, Size);
  }
  template <class T> __WARPSCOPE_DEVICE T shfl_xor(T value, unsigned laneMask) const {
    return __exchange(__warpscope_shuffle_xor, __mask, value, laneMask, Size);
  }
  __WARPSCOPE_DEVICE unsigned ballot(int predicate) const {
    return __ballot_sync(__mask, predicate) >> (__lane() & -Size);
  }
};

// A tile of several warps, which meet at a counter in shared memory.
template <unsigned Size> class __tile<Size, false> {
 public:
  template <class Parent>
  __WARPSCOPE_DEVICE __tile(const Parent &parent, unsigned metaRank, unsigned metaSize)
      : __meta_rank(metaRank), __meta_size(metaSize) {
    parent.sync();
    if (thread_rank() == 0) *__arrivals() = 0;
    parent.sync();
  }

  static __WARPSCOPE_DEVICE constexpr unsigned num_threads() { return Size; }
  static __WARPSCOPE_DEVICE constexpr unsigned size() { return Size; }
  static __WARPSCOPE_DEVICE unsigned thread_rank() { return __rank_in_block() % Size; }
  __WARPSCOPE_DEVICE unsigned meta_group_rank() const { return __meta_rank; }
  __WARPSCOPE_DEVICE unsigned meta_group_size() const { return __meta_size; }

  static __WARPSCOPE_DEVICE void sync() {
    __syncwarp();
    if (__lane() == 0) {
      __threadfence_block();
      const unsigned warps = Size / 32, goal = (atomicAdd(__arrivals(), 1u) / warps + 1) * warps;
      while (atomicOr(__arrivals(), 0u) < goal) {
      }
      __threadfence_block();
    }
    __syncwarp();
  }

  // Each warp's lane `lane` offers its value. Returns the values of the first `warps` warps, combined in order.
  template <class T, class Operation>
  static __WARPSCOPE_DEVICE T __across_warps(T value, unsigned lane, unsigned warps, Operation &&operation) {
    __shared__ __align__(alignof(T)) char storage[32 * sizeof(T)];
    T *offers = (T *)storage + __rank_in_block() / Size * (Size / 32);
    if (__lane() == lane) offers[thread_rank() / 32] = value;
    sync();
    T result = offers[0];
    for (unsigned warp = 1; warp < warps; ++warp) result = operation(result, offers[warp]);
    sync();
    return result;
  }

  template <class T> static __WARPSCOPE_DEVICE T shfl(T value, unsigned rank) {
    return __across_warps(value, rank % 32, rank % Size / 32 + 1, [](T, T later) { return later; });
  }
  static __WARPSCOPE_DEVICE int any(int predicate) {
    return __across_warps(__any_sync(~0u, predicate), 0, Size / 32, [](int a, int b) { return a | b; });
  }
  static __WARPSCOPE_DEVICE int all(int predicate) { return !any(!predicate); }

 private:
  unsigned __meta_rank, __meta_size;

  static __WARPSCOPE_DEVICE unsigned *__arrivals() {
    __shared__ unsigned counters[1024 / Size];
    return &counters[__rank_in_block() / Size];
  }
};

template <unsigned Size, class Parent = void> class thread_block_tile;

template <unsigned Size> class thread_block_tile<Size, void> : public __tile<Size> {
  static_assert(Size >= 1 && Size <= 1024 && (Size & (Size - 1)) == 0, "a tile's size is a power of two up to 1024");

 public:
  template <class Group>
  __WARPSCOPE_DEVICE thread_block_tile(const Group &parent, unsigned metaRank, unsigned metaSize)
      : __tile<Size>(parent, metaRank, metaSize) {}
};

template <unsigned Size, class Parent> class thread_block_tile : public thread_block_tile<Size, void> {
 public:
  __WARPSCOPE_DEVICE explicit thread_block_tile(const Parent &parent)
      : thread_block_tile<Size, void>(parent, parent.thread_rank() / Size, (parent.size() + Size - 1) / Size) {}
};

template <unsigned Size, class Parent>
__WARPSCOPE_DEVICE thread_block_tile<Size, Parent> tiled_partition(const Parent &parent) {
  return thread_block_tile<Size, Parent>(parent);
}

__WARPSCOPE_DEVICE thread_block_tile<1> this_thread() { return {thread_block(), 0, 1}; }

// Runs of `size` ranks, which is a power of two up to 32.
__WARPSCOPE_DEVICE coalesced_group tiled_partition(const thread_group &parent, unsigned size) {
  const unsigned inWarp = __block_size() - (__rank_in_block() - __lane());
  const unsigned lanes = parent.__kind == thread_group::__lanes ? parent.__mask
                         : inWarp < 32                          ? (1u << inWarp) - 1
                                                                : ~0u;
  const unsigned tile = __popc(lanes & ((1u << __lane()) - 1)) / size;
  unsigned mask = 0, rank = 0;
  for (unsigned rest = lanes; rest; rest &= rest - 1)
    if (rank++ / size == tile) mask |= rest & -rest;
  return coalesced_group(mask, parent.thread_rank() / size, (parent.size() + size - 1) / size);
}

template <class Label>
__WARPSCOPE_DEVICE coalesced_group labeled_partition(const coalesced_group &parent, Label label) {
  const unsigned mask = parent.__lanes_with(label), first = mask & -mask;
  const unsigned firsts = __ballot_sync(parent.__mask, first == 1u << __lane());
  return coalesced_group(mask, __popc(firsts & (first - 1)), __popc(firsts));
}

__WARPSCOPE_DEVICE coalesced_group binary_partition(const coalesced_group &parent, bool predicate) {
  const unsigned chosen = __ballot_sync(parent.__mask, predicate);
  if (chosen == 0 || chosen == parent.__mask) return coalesced_group(parent.__mask);
  return coalesced_group(predicate ? chosen : parent.__mask & ~chosen, predicate, 2);
}

// Where CUDA 11 had the tiles of several warps.
namespace experimental {
template <unsigned BytesPerWarp = 8, unsigned MaxBlockSize = 1024>
using block_tile_memory = cooperative_groups::block_tile_memory<MaxBlockSize>;
using cooperative_groups::this_thread_block;
using cooperative_groups::tiled_partition;
}  // namespace experimental

}  // namespace cooperative_groups
