// What is too slow for Valgrind: threads, a fork, and the bound on a large input.
#include <sys/wait.h>
#include <unistd.h>

#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "check.h"

template <class T> using Owned = std::unique_ptr<T, void (*)(T *)>;

static std::string walk(size_t length, uint64_t seed) {
    std::string data(length, 0);
    fill_with_walk(data.data(), length, seed);
    return data;
}

static std::string round_trip(const std::string &data, const hc_encoder *encoder,
                              const hc_decoder *decoder) {
    std::string frame(hc_compress_bound(data.size()), 0), back(data.size(), 0);
    size_t size, length;
    OK(hc_encoder_compress(encoder, data.data(), data.size(), frame.data(), frame.size(), &size));
    OK(hc_decoder_decompress(decoder, frame.data(), size, back.data(), back.size(), &length));
    CHECK(back == data);
    return frame.substr(0, size);
}

static std::string round_trip(const std::string &data, int threads) {
    Owned<hc_options> options(hc_options_new(), hc_options_free);
    OK(hc_options_set_threads(options.get(), threads));
    Owned<hc_encoder> encoder(hc_encoder_new(options.get()), hc_encoder_free);
    Owned<hc_decoder> decoder(hc_decoder_new(options.get()), hc_decoder_free);
    return round_trip(data, encoder.get(), decoder.get());
}

static void threads_share_contexts(const std::string &data, const std::string &frame) {
    Owned<hc_encoder> encoder(hc_encoder_new(nullptr), hc_encoder_free);
    Owned<hc_decoder> decoder(hc_decoder_new(nullptr), hc_decoder_free);
    hc_reader *reader;
    OK(hc_reader_open(frame.data(), frame.size(), nullptr, &reader));
    std::vector<std::thread> threads;
    for (int level : {20, 21, 22, 23}) {
        threads.emplace_back([&, level] {
            Owned<hc_options> options(hc_options_new(), hc_options_free);
            CHECK(hc_options_set_level(options.get(), level) == HC_ERROR_ARGUMENT);
            for (uint64_t turn = 0, seed = level; turn < 30; turn++) {
                round_trip(walk(next_random(&seed) % 100000, turn), encoder.get(), decoder.get());
                std::string part(5000, 0);
                size_t offset = next_random(&seed) % (data.size() - part.size());
                OK(hc_reader_read(reader, offset, part.data(), part.size()));
                CHECK(part == data.substr(offset, part.size()));
            }
            CHECK(strstr(hc_last_error(), std::to_string(level).c_str()));
        });
    }
    for (std::thread &thread : threads) thread.join();
    hc_reader_free(reader);
}

static void a_forked_child_does_not_wait_for_threads(const std::string &data) {
    pid_t child = fork();
    if (child == 0) {
        alarm(120);
        round_trip(data, 0);
        _exit(0);
    }
    int status;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

// Joined .npy files of noise, each just large enough to get a segment of its own.
static void many_arrays_stay_within_the_bound() {
    std::string data;
    uint64_t seed = 1;
    for (int index = 0; index < 200; index++) {
        std::string header = "{'descr':'<u2','fortran_order':False,'shape':(8192,)}\n";
        data += std::string("\x93NUMPY\1\0", 8) + char(header.size()) + '\0' + header;
        for (int at = 0; at < 16384; at++) data += char(next_random(&seed));
    }
    CHECK(round_trip(data, 1).size() > data.size());
}

int main() {
    const std::string data = walk(9 << 20, 1), frame = round_trip(data, 1);
    CHECK(round_trip(data, 2) == frame);
    threads_share_contexts(data, frame);
    a_forked_child_does_not_wait_for_threads(data);
    many_arrays_stay_within_the_bound();
}
