/* What the test programs share. */
#include <hc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                          \
    do {                                                                                          \
        if (!(condition)) {                                                                       \
            fprintf(stderr, "%s:%d: %s (%s)\n", __FILE__, __LINE__, #condition, hc_last_error()); \
            exit(100);                                                                            \
        }                                                                                         \
    } while (0)

#define OK(call) CHECK((call) == HC_OK)

static inline uint32_t next_random(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(*state >> 33);
}

/* A random walk of 32-bit numbers, each step of which has 4 bits. */
static inline void fill_with_walk(void *data, size_t length, uint64_t seed) {
    uint32_t value = 1000000;
    for (size_t at = 0; at < length; at += 4) {
        value += next_random(&seed) % 16;
        memcpy((char *)data + at, &value, length - at < 4 ? length - at : 4);
    }
}
