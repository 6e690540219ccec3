/* Every call, with good arguments and bad. It runs under Valgrind, so each buffer is allocated to
 * the byte, and none is cleared. */
#include "check.h"

enum { LENGTH = 80000 };

typedef struct {
    unsigned char *bytes;
    size_t size;
} buffer;

static buffer allocate(size_t size) {
    buffer made = {size ? malloc(size) : NULL, size};
    return made;
}

static buffer copy_of(const void *bytes, size_t size) {
    buffer copy = allocate(size);
    if (size) memcpy(copy.bytes, bytes, size);
    return copy;
}

static buffer compress(buffer data, const hc_options *options) {
    buffer room = allocate(hc_compress_bound(data.size));
    OK(hc_compress(data.bytes, data.size, room.bytes, room.size, &room.size, options));
    buffer frame = copy_of(room.bytes, room.size);
    free(room.bytes);
    return frame;
}

/* The size of the frame, which must give the data back. */
static size_t round_trip(buffer data, const hc_options *options) {
    buffer frame = compress(data, options), back = allocate(data.size);
    uint64_t length;
    OK(hc_decompressed_length(frame.bytes, frame.size, &length));
    OK(hc_decompress(frame.bytes, frame.size, back.bytes, back.size, &back.size));
    CHECK(length == data.size && back.size == data.size);
    CHECK(!data.size || !memcmp(back.bytes, data.bytes, data.size));
    free(frame.bytes);
    free(back.bytes);
    return frame.size;
}

static void any_length_comes_back_within_the_bound(buffer walk) {
    static const size_t lengths[] = {0, 1, 7, 255, 4097, 70001};
    hc_options *records = hc_options_new();
    OK(hc_options_set_dtype(records, "float16,32int8,>i2"));
    for (size_t index = 0; index < sizeof lengths / sizeof *lengths; index++) {
        buffer data = copy_of(walk.bytes, lengths[index]);
        uint64_t seed = index;
        round_trip(data, NULL);
        for (size_t at = 0; at < data.size; at++) data.bytes[at] = next_random(&seed) & 255;
        CHECK(round_trip(data, NULL) > data.size && round_trip(data, records) > data.size);
        free(data.bytes);
    }
    CHECK(hc_compress_bound(SIZE_MAX - 1) == SIZE_MAX);
    hc_options_free(records);
}

static void options_change_the_frame(buffer walk) {
    const uint64_t shape[] = {100, LENGTH / 400}, huge[] = {1ull << 62, 1ull << 62};
    const uint64_t rows_of_7[] = {HC_ANY_LENGTH, 7}, open_rows[] = {7, HC_ANY_LENGTH};
    buffer room = allocate(LENGTH);
    size_t written, plain = round_trip(walk, NULL);
    hc_options *options = hc_options_new();
    CHECK(plain < LENGTH / 7 && round_trip(walk, options) == plain);
    OK(hc_options_set_checksums(options, 0));
    CHECK(round_trip(walk, options) < plain);
    OK(hc_options_set_checksums(options, 1));
    OK(hc_options_set_dtype(options, "float8_e5m2"));
    CHECK(round_trip(walk, options) > 2 * plain);

    OK(hc_options_set_shape(options, shape, 2));
    CHECK(hc_compress(walk.bytes, LENGTH, room.bytes, LENGTH, &written, options) == HC_ERROR_ARGUMENT);
    CHECK(strstr(hc_last_error(), "80000 bytes of float8_e5m2 do not have the shape"));
    OK(hc_options_set_dtype(options, NULL));
    CHECK(hc_compress(walk.bytes, LENGTH, room.bytes, LENGTH, &written, options) == HC_ERROR_ARGUMENT);
    OK(hc_options_set_dtype(options, "uint32"));
    size_t shaped = round_trip(walk, options);
    CHECK(shaped < LENGTH / 7);

    CHECK(hc_options_set_dtype(options, "float33") == HC_ERROR_ARGUMENT);
    CHECK(strstr(hc_last_error(), "float33") && strstr(hc_last_error(), "bfloat16"));
    CHECK(hc_options_set_dtype(options, "\xff") == HC_ERROR_ARGUMENT);
    CHECK(hc_options_set_level(options, 20) == HC_ERROR_ARGUMENT);
    CHECK(hc_options_set_level(options, -1) == HC_ERROR_ARGUMENT);
    CHECK(hc_options_set_threads(options, -1) == HC_ERROR_ARGUMENT);
    CHECK(hc_options_set_shape(options, shape, 65) == HC_ERROR_ARGUMENT);
    CHECK(hc_options_set_shape(options, NULL, 1) == HC_ERROR_ARGUMENT);
    CHECK(hc_options_set_shape(options, open_rows, 2) == HC_ERROR_ARGUMENT);
    CHECK(round_trip(walk, options) == shaped);

    OK(hc_options_set_shape(options, huge, 2));
    CHECK(hc_compress(walk.bytes, LENGTH, room.bytes, LENGTH, &written, options) == HC_ERROR_ARGUMENT);
    OK(hc_options_set_shape(options, rows_of_7, 2));
    CHECK(hc_compress(walk.bytes, LENGTH, room.bytes, LENGTH, &written, options) == HC_ERROR_ARGUMENT);
    OK(hc_compress(walk.bytes, 3 * 28, room.bytes, LENGTH, &written, options));
    OK(hc_options_set_shape(options, NULL, 0));
    CHECK(round_trip(walk, options) != shaped);
    hc_options_free(options);
    free(room.bytes);
}

static void contexts_give_the_same_and_outlast_failures(buffer walk, buffer frame) {
    hc_options *options = hc_options_new();
    OK(hc_options_set_max_output(options, LENGTH));
    hc_encoder *encoder = hc_encoder_new(NULL);
    hc_decoder *decoder = hc_decoder_new(options);
    hc_options_free(options);
    for (int turn = 0; turn < 2; turn++) {
        buffer again = allocate(frame.size), back = allocate(LENGTH);
        size_t written = 1;
        CHECK(hc_encoder_compress(encoder, walk.bytes, LENGTH, again.bytes + 1, frame.size - 1,
                                  &written) == HC_ERROR_NO_ROOM && written == 0);
        OK(hc_encoder_compress(encoder, walk.bytes, LENGTH, again.bytes, again.size, &written));
        CHECK(written == frame.size && !memcmp(again.bytes, frame.bytes, written));
        CHECK(hc_decoder_decompress(decoder, frame.bytes, frame.size, back.bytes + 1, LENGTH - 1,
                                    &written) == HC_ERROR_NO_ROOM && written == 0);
        OK(hc_decoder_decompress(decoder, frame.bytes, frame.size, back.bytes, LENGTH, &written));
        CHECK(written == LENGTH && !memcmp(back.bytes, walk.bytes, LENGTH));
        free(again.bytes);
        free(back.bytes);
    }
    hc_encoder_free(encoder);
    hc_decoder_free(decoder);
}

static void the_limit_holds(buffer frame) {
    buffer back = allocate(LENGTH);
    hc_options *options = hc_options_new();
    OK(hc_options_set_max_output(options, LENGTH - 1));
    hc_decoder *strict = hc_decoder_new(options), *lax = hc_decoder_new(NULL);
    hc_reader *reader;
    uint64_t length;
    size_t written;
    CHECK(hc_decoder_length(strict, frame.bytes, frame.size, &length) == HC_ERROR_LIMIT && !length);
    CHECK(hc_decoder_length(lax, frame.bytes, frame.size, &length) == HC_OK && length == LENGTH);
    CHECK(hc_decoder_decompress(strict, frame.bytes, frame.size, back.bytes, LENGTH, &written) ==
          HC_ERROR_LIMIT);
    OK(hc_reader_open(frame.bytes, frame.size, options, &reader));
    CHECK(hc_reader_read(reader, 0, back.bytes, LENGTH) == HC_ERROR_LIMIT);
    OK(hc_reader_read(reader, 1, back.bytes, LENGTH - 1));
    hc_reader_free(reader);
    hc_decoder_free(strict);
    hc_decoder_free(lax);
    hc_options_free(options);
    free(back.bytes);
}

static void ranges_cross_from_frame_to_frame(buffer walk, buffer frame) {
    buffer two = allocate(2 * frame.size);
    memcpy(two.bytes, frame.bytes, frame.size);
    memcpy(two.bytes + frame.size, frame.bytes, frame.size);
    hc_reader *reader;
    uint64_t length, seed = 1;
    unsigned char seam[6];
    OK(hc_reader_open(two.bytes, two.size, NULL, &reader));
    CHECK(hc_reader_length(reader, &length) == HC_OK && length == 2 * LENGTH);
    for (int turn = 0; turn < 20; turn++) {
        size_t offset = next_random(&seed) % (2 * LENGTH - 3000);
        buffer part = allocate(next_random(&seed) % 3000);
        OK(hc_reader_read(reader, offset, part.bytes, part.size));
        for (size_t at = 0; at < part.size; at++) {
            CHECK(part.bytes[at] == walk.bytes[(offset + at) % LENGTH]);
        }
        free(part.bytes);
    }
    OK(hc_decompress_range(two.bytes, two.size, LENGTH - 3, seam, 6));
    CHECK(!memcmp(seam, walk.bytes + LENGTH - 3, 3) && !memcmp(seam + 3, walk.bytes, 3));
    OK(hc_reader_read(reader, length, NULL, 0));
    CHECK(hc_reader_read(reader, length - 5, seam, 6) == HC_ERROR_RANGE);
    CHECK(hc_decompress_range(two.bytes, two.size, UINT64_MAX, seam, 6) == HC_ERROR_RANGE);
    CHECK(hc_reader_read(reader, 0, two.bytes + 9, 6) == HC_ERROR_ARGUMENT);
    hc_reader_free(reader);
    free(two.bytes);
}

static int blames_the_frame(int status) {
    return status >= HC_ERROR_NOT_A_FRAME && status <= HC_ERROR_UNSUPPORTED;
}

static void all_damage_is_an_error(buffer walk) {
    buffer data = {walk.bytes, 1000}, frame = compress(data, NULL), back = allocate(data.size);
    size_t written;
    for (size_t at = 0; at < frame.size; at++) {
        buffer cut = copy_of(frame.bytes, at);
        int status = hc_decompress(cut.bytes, at, back.bytes, back.size, &written);
        CHECK(status == (at ? HC_ERROR_TRUNCATED : HC_ERROR_NOT_A_FRAME));
        CHECK(blames_the_frame(hc_decompress_range(cut.bytes, at, 0, back.bytes, back.size)));
        free(cut.bytes);
        frame.bytes[at] ^= 1 << at % 8;
        CHECK(blames_the_frame(hc_decompress(frame.bytes, frame.size, back.bytes, back.size, &written)));
        status = hc_decompress_range(frame.bytes, frame.size, 0, back.bytes, back.size);
        CHECK(status ? blames_the_frame(status) : !memcmp(back.bytes, data.bytes, data.size));
        frame.bytes[at] ^= 1 << at % 8;
    }
    frame.bytes[frame.size / 2] ^= 1;
    CHECK(hc_decompress(frame.bytes, frame.size, back.bytes, back.size, &written) == HC_ERROR_DAMAGED);
    CHECK(strstr(hc_last_error(), "checksum"));
    CHECK(hc_decompress("plain text", 10, back.bytes, back.size, &written) == HC_ERROR_NOT_A_FRAME);
    free(frame.bytes);
    free(back.bytes);
}

static void bad_pointers_are_refused(buffer frame) {
    char out[99];
    size_t written;
    uint64_t length;
    hc_reader *reader, *unopened = (hc_reader *)out;
    hc_encoder *encoder = hc_encoder_new(NULL);
    hc_decoder *decoder = hc_decoder_new(NULL);
    OK(hc_reader_open(frame.bytes, frame.size, NULL, &reader));
    const int statuses[] = {
        hc_compress(NULL, 1, out, 99, &written, NULL),
        hc_compress("a", 1, NULL, 99, &written, NULL),
        hc_compress("a", 1, out, 99, NULL, NULL),
        hc_compress("a", SIZE_MAX, out, 99, &written, NULL),
        hc_compress(frame.bytes + 98, 1, frame.bytes, 99, &written, NULL),
        hc_decompressed_length(NULL, 1, &length),
        hc_decompressed_length(frame.bytes, frame.size, NULL),
        hc_decompress(NULL, 1, out, 99, &written),
        hc_decompress(frame.bytes, frame.size, NULL, 99, &written),
        hc_decompress(frame.bytes, frame.size, out, 99, NULL),
        hc_decompress(frame.bytes, frame.size, frame.bytes + 1, 9, &written),
        hc_decompress_range(NULL, 1, 0, out, 1),
        hc_decompress_range(frame.bytes, frame.size, 0, NULL, 1),
        hc_encoder_compress(NULL, "a", 1, out, 99, &written),
        hc_encoder_compress(encoder, NULL, 1, out, 99, &written),
        hc_decoder_length(NULL, frame.bytes, frame.size, &length),
        hc_decoder_length(decoder, NULL, 1, &length),
        hc_decoder_decompress(NULL, frame.bytes, frame.size, out, 99, &written),
        hc_decoder_decompress(decoder, frame.bytes, frame.size, NULL, 99, &written),
        hc_reader_open(NULL, 1, NULL, &unopened),
        hc_reader_open(frame.bytes, frame.size, NULL, NULL),
        hc_reader_length(NULL, &length),
        hc_reader_length(reader, NULL),
        hc_reader_read(NULL, 0, out, 1),
        hc_reader_read(reader, 0, NULL, 1),
        hc_options_set_level(NULL, 1),
        hc_options_set_dtype(NULL, "int8"),
        hc_options_set_shape(NULL, NULL, 0),
        hc_options_set_repeats(NULL, 1),
        hc_options_set_threads(NULL, 1),
        hc_options_set_checksums(NULL, 1),
        hc_options_set_small_blocks(NULL, 1),
        hc_options_set_max_output(NULL, 1),
    };
    for (size_t index = 0; index < sizeof statuses / sizeof *statuses; index++) {
        CHECK(statuses[index] == HC_ERROR_ARGUMENT);
    }
    CHECK(unopened == NULL);
    hc_options_free(NULL);
    hc_encoder_free(NULL);
    hc_decoder_free(NULL);
    hc_reader_free(NULL);
    hc_encoder_free(encoder);
    hc_decoder_free(decoder);
    hc_reader_free(reader);
}

static void each_status_has_its_own_message(void) {
    for (int status = HC_OK; status <= HC_ERROR_INTERNAL; status++) {
        for (int other = -1; other < status; other++) {
            CHECK(strcmp(hc_error_message(status), hc_error_message(other)));
        }
    }
    CHECK(!strcmp(hc_error_message(1000), hc_error_message(-1)));
}

/* A later library must serve this program too. */
static long number_of(const char *version) {
    long major, minor, patch;
    CHECK(sscanf(version, "%ld.%ld.%ld", &major, &minor, &patch) == 3);
    return (major * 1000 + minor) * 1000 + patch;
}

int main(void) {
    CHECK(number_of(hc_version()) >= number_of(HC_VERSION) && !*hc_last_error());
    buffer walk = allocate(LENGTH);
    fill_with_walk(walk.bytes, LENGTH, 1);
    buffer frame = compress(walk, NULL);
    any_length_comes_back_within_the_bound(walk);
    options_change_the_frame(walk);
    contexts_give_the_same_and_outlast_failures(walk, frame);
    the_limit_holds(frame);
    ranges_cross_from_frame_to_frame(walk, frame);
    all_damage_is_an_error(walk);
    bad_pointers_are_refused(frame);
    each_status_has_its_own_message();
    free(walk.bytes);
    free(frame.bytes);
    return 0;
}
