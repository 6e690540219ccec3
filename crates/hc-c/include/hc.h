/* hc.h: the C interface of the hc codec. C99, or C++. MIT OR Apache-2.0.
 *
 * Link with `pkg-config --libs hccodec`. Later releases only add to this file.
 *
 * - A function that returns an int returns a status, and HC_OK is 0. After a failure, its results
 *   are 0 or NULL, its output buffer holds nothing of use, and its context can be used again.
 * - `length` counts original bytes, `size` compressed ones, and `room` those of an output buffer.
 * - A buffer may be NULL if it is empty, and `options` may be NULL for the defaults. Any other NULL
 *   is HC_ERROR_ARGUMENT, and so is an output that overlaps the input. Freeing NULL does nothing.
 * - Buffers need no alignment. Nothing is written past `room`, but all up to it may be.
 * - Any thread may call any function. Only a call that frees an object or sets an option must be
 *   the one call on that object.
 */
#ifndef HC_H
#define HC_H

#include <stddef.h>
#include <stdint.h>

#define HC_VERSION "0.1.0"

/* For the first axis of a shape: as long as each input makes it, like NumPy's -1. */
#define HC_ANY_LENGTH UINT64_MAX

#ifdef __cplusplus
extern "C" {
#endif

/* The numbers never change. A later release may add some. */
enum hc_status {
    HC_OK = 0,
    /* A NULL pointer, buffers that overlap, or a value that an option does not take. */
    HC_ERROR_ARGUMENT = 1,
    /* The output does not fit in `room`. */
    HC_ERROR_NO_ROOM = 2,
    /* The input is empty, or does not start as a frame does. */
    HC_ERROR_NOT_A_FRAME = 3,
    /* The input ends inside a frame. */
    HC_ERROR_TRUNCATED = 4,
    /* A checksum fails, a rule of the format is broken, or other bytes follow the last frame. */
    HC_ERROR_DAMAGED = 5,
    /* The frame needs a newer release, unless it is damaged. */
    HC_ERROR_UNSUPPORTED = 6,
    /* The frame was written against a base or with a codebook, which this interface cannot take. */
    HC_ERROR_NOT_SELF_CONTAINED = 7,
    /* The range ends past the original. */
    HC_ERROR_RANGE = 8,
    /* The output is longer than hc_options_set_max_output allows. */
    HC_ERROR_LIMIT = 9,
    /* The allocator refused. */
    HC_ERROR_MEMORY = 10,
    /* A bug in the library. */
    HC_ERROR_INTERNAL = 11
};

/* The release of the library that runs, which HC_VERSION gives of this header. */
const char *hc_version(void);

/* What a status means, in English. It is never NULL, and lasts for ever. */
const char *hc_error_message(int status);

/* The particulars of this thread's last failure, such as where the damage lies; "" if there was
 * none. It lasts until the thread's next failure, or its end. */
const char *hc_last_error(void);

/* ---- Options ---- */

/* A call or a context copies what it needs of them. A setter that fails changes nothing. */
typedef struct hc_options hc_options;

/* The defaults, which give the frames that the `hc` command gives: a header such as that of .npy
 * or safetensors says what the bytes are, or else samples of them do. */
hc_options *hc_options_new(void);
void hc_options_free(hc_options *options);

/* How hard to look for repeats, from 1 to 19. 0 is the default, which is 3. */
int hc_options_set_level(hc_options *options, int level);

/* 1 uses repeats wherever they pay, and 0 nowhere, so that ranges stay quick. The default, -1, is as
 * 1, but at levels 1 to 3 an array gets them only where they save a third. Small blocks have none. */
int hc_options_set_repeats(hc_options *options, int repeats);

/* Says that the input is one bare array of this type, by NumPy's name: "float32", "bfloat16",
 * ">i2", or a record such as "float16,32int8,>i2". A wrong one costs only size. NULL unsays it. */
int hc_options_set_dtype(hc_options *options, const char *dtype);

/* The array's elements along each of up to 64 axes, in C's order; no axes unsay it. Without a dtype
 * they are bytes. Compressing an input of another size fails with HC_ERROR_ARGUMENT. */
int hc_options_set_shape(hc_options *options, const uint64_t *shape, size_t axes);

/* The most threads that a call on several MiB uses, or 0 for every core. The default, 1, starts
 * none. A fork does not copy them: the child must not use its parent's contexts that have threads,
 * and if the parent has started any, the child's own calls run on one. */
int hc_options_set_threads(hc_options *options, int threads);

/* Whether blocks carry checksums, as they do by default. Without them, damage may give wrong bytes. */
int hc_options_set_checksums(hc_options *options, int enabled);

/* Whether to code in blocks of 16 KiB without repeats: larger, but quicker to read by ranges. */
int hc_options_set_small_blocks(hc_options *options, int enabled);

/* The most bytes that one call may decompress, or hc_decoder_length report. A frame can stand for
 * 40,000 times its size, so set this for input that you do not trust. The default is no limit. */
int hc_options_set_max_output(hc_options *options, uint64_t length);

/* ---- One call ---- */

/* Room that is enough for any `length` bytes, under any options. SIZE_MAX if that is more. */
size_t hc_compress_bound(size_t length);

/* Writes one frame, and its size to `written`. */
int hc_compress(const void *data, size_t length, void *frame, size_t room, size_t *written,
                const hc_options *options);

/* The length of the original. Here and below, `frame` may be several frames in a row. It checks
 * their structure, and decodes nothing. */
int hc_decompressed_length(const void *frame, size_t size, uint64_t *length);

/* Writes the original, and its length to `written`. To give options, take a decoder. */
int hc_decompress(const void *frame, size_t size, void *data, size_t room, size_t *written);

/* Writes the `length` bytes of the original from `offset` on. For many ranges, take a reader. */
int hc_decompress_range(const void *frame, size_t size, uint64_t offset, void *data, size_t length);

/* ---- Contexts ---- */

/* An encoder and a decoder keep their buffers from call to call. Threads that share one take turns,
 * so give each its own for speed. */
typedef struct hc_encoder hc_encoder;
typedef struct hc_decoder hc_decoder;

hc_encoder *hc_encoder_new(const hc_options *options);
void hc_encoder_free(hc_encoder *encoder);

/* As hc_compress, and the same frame. */
int hc_encoder_compress(const hc_encoder *encoder, const void *data, size_t length, void *frame,
                        size_t room, size_t *written);

hc_decoder *hc_decoder_new(const hc_options *options);
void hc_decoder_free(hc_decoder *decoder);

/* As hc_decompressed_length and hc_decompress, or HC_ERROR_LIMIT. */
int hc_decoder_length(const hc_decoder *decoder, const void *frame, size_t size, uint64_t *length);
int hc_decoder_decompress(const hc_decoder *decoder, const void *frame, size_t size, void *data,
                          size_t room, size_t *written);

/* A reader gives ranges of one original, to any number of threads at once. It decodes the blocks
 * that a range touches, or with repeats their segment up to there, and notices damage only there. */
typedef struct hc_reader hc_reader;

/* `frame` is not copied. It must stay, unchanged, until the reader is freed. */
int hc_reader_open(const void *frame, size_t size, const hc_options *options, hc_reader **reader);
void hc_reader_free(hc_reader *reader);

/* The length of the original. */
int hc_reader_length(const hc_reader *reader, uint64_t *length);

/* As hc_decompress_range, or HC_ERROR_LIMIT. */
int hc_reader_read(const hc_reader *reader, uint64_t offset, void *data, size_t length);

#ifdef __cplusplus
}
#endif

#endif
