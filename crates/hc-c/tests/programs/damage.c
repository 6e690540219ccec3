/* Reads the golden frames whose paths, without ".hc", are its arguments: whole, cut, and with a
 * flipped bit. With checksums no wrong byte may come back, and without them nothing may crash. */
#include "check.h"

enum { ROUNDS = 12, PARTS = 3 };

typedef struct {
    unsigned char *bytes;
    size_t size;
} file;

/* Of just that size, so that Valgrind sees any access beyond it. */
static file copy_of(const unsigned char *bytes, size_t size) {
    file copy = {malloc(size ? size : 1), size};
    memcpy(copy.bytes, bytes, size);
    return copy;
}

static file read_file(const char *stem, const char *extension) {
    static unsigned char bytes[4 << 20];
    char path[4096];
    snprintf(path, sizeof path, "%s.%s", stem, extension);
    FILE *stream = fopen(path, "rb");
    CHECK(stream);
    size_t size = fread(bytes, 1, sizeof bytes, stream);
    CHECK(feof(stream) && !fclose(stream));
    return copy_of(bytes, size);
}

/* Reads `frames` by ranges and then whole, frees them, and returns the status of the whole. */
static int read_frames(file frames, file original, int must_be_right) {
    file out = copy_of(original.bytes, original.size);
    for (size_t part = 0, length = original.size / PARTS; part < PARTS; part++) {
        int status = hc_decompress_range(frames.bytes, frames.size, part * length, out.bytes, length);
        CHECK(status != HC_ERROR_INTERNAL);
        CHECK(status || !must_be_right || !memcmp(out.bytes, original.bytes + part * length, length));
    }
    size_t written;
    int status = hc_decompress(frames.bytes, frames.size, out.bytes, out.size, &written);
    CHECK(status != HC_ERROR_INTERNAL);
    CHECK(status || !must_be_right || (written == out.size && !memcmp(out.bytes, original.bytes, written)));
    free(out.bytes);
    free(frames.bytes);
    return status;
}

static file flipped(file frames, uint64_t *state) {
    file copy = copy_of(frames.bytes, frames.size);
    uint32_t bit = next_random(state) % (8 * frames.size);
    copy.bytes[bit / 8] ^= 1 << bit % 8;
    return copy;
}

int main(int count, char **stems) {
    uint64_t state = 1;
    int opened = 0;
    for (int index = 1; index < count; index++) {
        file frames = read_file(stems[index], "hc"), unchecked = read_file(stems[index], "unchecked");
        file original = read_file(stems[index], "original");
        int status = read_frames(copy_of(frames.bytes, frames.size), original, 1);
        CHECK(status == HC_OK || status == HC_ERROR_NOT_SELF_CONTAINED);
        opened += status == HC_OK;
        int has_checksums = frames.bytes[5] & 1 && !strstr(stems[index], "frames-in-a-row");
        for (int round = 0; has_checksums && round < (original.size < 99999 ? ROUNDS : 2); round++) {
            /* Not between two frames, which would leave a sound file. */
            size_t cut = 1 + next_random(&state) % (frames.size - 1);
            cut -= frames.bytes[cut] == frames.bytes[0];
            CHECK(read_frames(copy_of(frames.bytes, cut), original, 1) != HC_OK);
            CHECK(read_frames(flipped(frames, &state), original, 1) != HC_OK);
            read_frames(flipped(unchecked, &state), original, 0);
        }
        free(frames.bytes);
        free(unchecked.bytes);
        free(original.bytes);
    }
    CHECK(opened >= 45);
    return 0;
}
