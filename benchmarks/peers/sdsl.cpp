// sdsl's compressed bit vectors behind a C interface. `chain` is `ranks` of rank_chains.pyx.
#include <cstring>
#include <sdsl/hyb_vector.hpp>
#include <sdsl/rrr_vector.hpp>
#include <sdsl/sd_vector.hpp>

struct Peer {
    virtual ~Peer() {}
    virtual uint64_t size() const = 0;
    virtual uint64_t chain(const uint64_t *xs, uint64_t count) const = 0;
};

template <class Vector> struct PeerOf : Peer {
    Vector vector;
    typename Vector::rank_1_type rank;
    PeerOf(const sdsl::bit_vector &bits) : vector(bits), rank(&vector) {}
    uint64_t size() const { return sdsl::size_in_bytes(vector) + sdsl::size_in_bytes(rank); }
    uint64_t chain(const uint64_t *xs, uint64_t count) const {
        uint64_t answer = 0, total = 0;
        for (uint64_t i = 0; i < count; i++) total += answer = rank(xs[i] + (answer & 1));
        return total;
    }
};

extern "C" {
Peer *peer_of(int kind, const uint8_t *lowest_first, uint64_t length) {
    sdsl::bit_vector bits(length, 0);
    std::memcpy(bits.data(), lowest_first, (length + 7) / 8);
    if (kind == 0) return new PeerOf<sdsl::rrr_vector<63>>(bits);
    if (kind == 1) return new PeerOf<sdsl::rrr_vector<127>>(bits);
    if (kind == 2) return new PeerOf<sdsl::hyb_vector<>>(bits);
    return new PeerOf<sdsl::sd_vector<>>(bits);
}
uint64_t peer_size(const Peer *peer) { return peer->size(); }
uint64_t peer_chain(const Peer *peer, const uint64_t *xs, uint64_t n) { return peer->chain(xs, n); }
void peer_free(Peer *peer) { delete peer; }
}
